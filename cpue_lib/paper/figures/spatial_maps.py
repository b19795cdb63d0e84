"""The maps of a spatio-temporal index: its mesh, and its density, uncertainty and residuals by year."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.coast import Box
from cpue_lib.paper.figures.chart import degrees, land
from cpue_lib.paper.figures.figure import Figure
from cpue_lib.paper.figures.sheet import ACCENT, GREY, LIGHT, WIDTH, Sheet, wrapped
from cpue_lib.paper.labels import set_name
from cpue_lib.paper.numbers import given
from cpue_lib.paper.words import capital, plural
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.spatial_maps import Layer, Maps

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LAND = (0.80, 0.78, 0.73, 1.0)
DENSITY_SPAN = 1000  # the most that the top of the colour scale is above its foot
LARGEST_RESIDUAL = 3
_LEFT, _GAP, _TITLE, _TALLEST = 0.5, 0.06, 0.2, 6.2  # inches
_MOST_ACROSS = 6


@dataclass(frozen=True)
class Scale:
    label: str
    colours: str
    low: float
    high: float
    logarithmic: bool = False


def _ticks(low: float, high: float, most: int) -> Floats:
    """Round values, away from the ends, where a label would meet that of the next panel."""
    from matplotlib.ticker import MaxNLocator

    margin = (high - low) / (2 * most + 2)
    ticks = np.asarray(MaxNLocator(most + 1, steps=[1, 2, 5, 10]).tick_values(low + margin, high - margin))
    ticks = ticks[(ticks >= low + margin) & (ticks <= high - margin)]
    return ticks[:: math.ceil(len(ticks) / most)]


def _frame(axes: Axes, maps: Maps, box: Box, most: int) -> None:
    axes.set(xlim=box[:2], ylim=box[2:], xticks=_ticks(*box[:2], most), yticks=_ticks(*box[2:], most + 1))
    axes.spines[["top", "right"]].set_visible(True)
    if maps.in_degrees:
        axes.xaxis.set_major_formatter(lambda value, _: degrees(value, "EW"))
        axes.yaxis.set_major_formatter(lambda value, _: degrees(value, "NS"))


def _paint(axes: Axes, maps: Maps, image: Floats) -> None:
    axes.imshow(image, origin="lower", extent=maps.box, aspect="auto", interpolation="none", zorder=1.2)


def mesh(view: IndexView) -> list[Figure]:
    maps: Maps | None = view.parts["spatial"].maps
    if maps is None or not len(maps.triangles):
        return []
    return [Figure(partial(_draw_mesh, maps, capital(plural(set_name(view)))))]


def _draw_mesh(maps: Maps, sets: str, sheet: Sheet) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Patch

    box, shape = maps.around_mesh
    height = min(3.8, (WIDTH - 1.2) * shape)
    margin = (WIDTH - height / shape) / 2
    (axes,) = sheet.row(
        [""], height, 0.3 if maps.in_degrees else 0.42, left=margin + 0.15, right=margin - 0.15
    )
    _paint(axes, maps, maps.covered[:, :, None] * np.array(to_rgba(LIGHT)))
    if maps.in_degrees:
        land(axes, box)
    else:
        sheet.label(axes, "x (km)", "y (km)")
    triangles = PolyCollection(list(maps.triangles), facecolor="none", edgecolor=GREY, linewidth=0.3)
    axes.add_collection(triangles).set_zorder(3.5)
    shaded = "Squares shown" if maps.sets is None else "Grid"
    keys: dict[str, Any] = {"Mesh": Patch(facecolor="none", edgecolor=GREY), shaded: Patch(color=LIGHT)}
    if maps.sets is not None:
        size = np.clip(80 / math.sqrt(len(maps.sets)), 0.7, 3)
        style: dict[str, Any] = {"color": ACCENT, "markeredgewidth": 0, "linestyle": "", "marker": "o"}
        axes.plot(*maps.sets.T, markersize=size, zorder=4, rasterized=True, **style)
        (keys[sets],) = axes.plot([], [], **style)
    _frame(axes, maps, box, 4)
    sheet.legend(list(keys.values()), list(keys))


def _pages(years: Ints, shape: float) -> tuple[int, list[Ints]]:
    """How many panels stand across, so that the fewest places are empty, and the years of each page."""

    def room(across: int) -> int:
        return across * max(int(_TALLEST / (_width(across) * shape + _TITLE)), 1)

    options = range(2 if shape < 0.6 else 3, _MOST_ACROSS + 1)
    if fitting := [across for across in options if room(across) >= len(years)][:3]:
        return min(fitting, key=lambda across: -len(years) % across), [years]
    across, pages = _MOST_ACROSS, math.ceil(len(years) / room(_MOST_ACROSS))
    size = across * math.ceil(len(years) / pages / across)
    return across, [years[first : first + size] for first in range(0, len(years), size)]


def _width(across: int) -> float:
    return (WIDTH - _LEFT - 0.05) / across - _GAP


def _by_year(view: IndexView, layer: Layer, scale: Scale, variant: str = "") -> list[Figure]:
    maps: Maps = view.parts["spatial"].maps
    across, pages = _pages(np.flatnonzero(np.isfinite(layer.values).any(axis=1)), maps.shape)
    figures = []
    for number, codes in enumerate(pages, 1):
        panels = dict(zip(view.years[codes].tolist(), layer.values[codes], strict=True))
        facts = {"shown": list(panels), "scale": scale, "component": variant}
        facts |= {"lowest": np.nanmin(layer.values[codes]), "highest": np.nanmax(layer.values[codes])}
        name = "-".join(filter(None, [variant, str(number) if number > 1 else ""]))
        figures.append(Figure(partial(_draw_years, maps, layer, panels, scale, across), name, facts))
    return figures


def _draw_years(
    maps: Maps, layer: Layer, panels: dict[int, Floats], scale: Scale, across: int, sheet: Sheet
) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LogNorm, Normalize

    colours = ScalarMappable(
        (LogNorm if scale.logarithmic else Normalize)(scale.low, scale.high), scale.colours
    )
    width, height = _width(across), _width(across) * maps.shape
    for number, (year, values) in enumerate(panels.items()):
        row, column = divmod(number, across)
        top = (row + 1) * _TITLE + row * height
        axes = sheet.panel(_LEFT + column * (width + _GAP), top, width, height)
        image = colours.to_rgba(np.append(np.clip(values, scale.low, scale.high), np.nan))[
            layer.area_of_pixel
        ]
        image[maps.land] = LAND
        _paint(axes, maps, image)
        _frame(axes, maps, maps.box, 2 if width < 1.3 else 3)
        axes.set_title(str(year), pad=2.5)
        if column:
            axes.set_yticks([])
        if number + across < len(panels):
            axes.set_xticks([])
    bar = sheet.panel(WIDTH / 2 - 1.5, top + height + 0.32, 3.4, 0.09)
    sheet.height = top + height + 0.85 + 0.13 * wrapped(scale.label, 5).count("\n")
    key = sheet.figure.colorbar(colours, cax=bar, orientation="horizontal", label=wrapped(scale.label, 5))
    if scale.logarithmic:
        ticks = _log_ticks(scale.low, scale.high)
        key.set_ticks(ticks, labels=[given(tick) for tick in ticks])
        key.minorticks_off()


def _log_ticks(low: float, high: float) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1,), (1, 3), (1, 2, 5), (1, 1.5, 2, 3, 4, 5, 6, 8)):
        ticks = [tick for power in powers for step in steps if low <= (tick := step * 10.0**power) <= high]
        if len(ticks) >= 4:
            break
    return ticks


def _ends(values: Floats) -> tuple[float, float]:
    """They leave out the most extreme values, and are far enough apart for a scale."""
    low, high = np.quantile(values[values > 0], [0.002, 0.998])
    return float(min(max(low, high / DENSITY_SPAN), high / 1.5)), float(high)


def density(view: IndexView) -> list[Figure]:
    maps: Maps | None = view.parts["spatial"].maps
    if maps is None or not (maps.density.values > 0).any():
        return []
    scale = Scale(f"Density ({view.analysis.units})", "viridis", *_ends(maps.density.values), True)
    return _by_year(view, maps.density, scale)


def uncertainty(view: IndexView) -> list[Figure]:
    maps: Maps | None = view.parts["spatial"].maps
    if maps is None or view.analysis.report.brief or not (maps.cv.values > 0).any():
        return []
    return _by_year(view, maps.cv, Scale("CV of the density", "magma_r", *_ends(maps.cv.values), True))


def residuals(view: IndexView) -> list[Figure]:
    maps: Maps | None = view.parts["spatial"].maps
    if maps is None or view.analysis.report.brief:
        return []
    scale = Scale("Standardized sum of residuals", "coolwarm", -LARGEST_RESIDUAL, LARGEST_RESIDUAL)
    layers = {name: layer for name, layer in maps.residuals.items() if np.isfinite(layer.values).any()}
    return [figure for name, layer in layers.items() for figure in _by_year(view, layer, scale, name)]
