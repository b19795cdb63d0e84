"""The map of effort and catch rate."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.coast import Box
from cpue_lib.paper.figures.chart import degrees, frame, land
from cpue_lib.paper.figures.figure import Figure, digest
from cpue_lib.paper.figures.sheet import ACCENT, GREY, WIDTH, Sheet, wrapped
from cpue_lib.paper.labels import set_name
from cpue_lib.paper.numbers import given
from cpue_lib.paper.words import capital, plural
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.map import MapCells

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KM_PER_DEGREE = 111.195
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85}


def effort_and_catch(view: IndexView) -> list[Figure]:
    analysis, cells = view.analysis, view.described.map
    if cells is None:
        return []
    places = [f"{degrees(y, 'NS')}, {degrees(x, 'EW')}" for x, y in cells.centre]
    facts = {
        "cells": cells,
        "impossible": cells.impossible,
        "busiest": (places[np.argmax(cells.sets)], cells.sets.max()),
        "richest": (places[np.argmax(cells.nominal)], cells.nominal.max()),
    }
    shows = digest(cells.centre, cells.sets, cells.nominal, analysis.report.outlines)
    return [Figure(partial(_draw, view, cells), facts=facts, shows=shows)]


def _draw(view: IndexView, cells: MapCells, sheet: Sheet) -> None:
    analysis = view.analysis
    outlines = {name: np.array(corners) for name, corners in analysis.report.outlines.items()}
    for corners in outlines.values():
        corners[:, 0] += 360 * np.round((cells.centre[0, 0] - corners[:, 0]) / 360)
    box, shape = frame(np.vstack([cells.centre, *outlines.values()]), cells.side)
    if shape > 0.62:
        height = (WIDTH / 2 - 0.72) * shape
        panels = sheet.row(["Effort", "Catch rate"], height, 0.82 + 0.16 * (len(analysis.units) > 28))
        bars = [(0.62 + n * WIDTH / 2, 0.55 + height, WIDTH / 2 - 0.72, 0.1) for n in range(2)]
    else:
        height, panels, bars = (WIDTH - 1.62) * shape, [], []
        for title in ("Effort", "Catch rate"):
            panels += sheet.row([title], height, 0.25, right=1.0)
            bars.append((WIDTH - 0.88, sheet.height - 0.25 - height, 0.1, height))
    labels = (capital(plural(set_name(view))), f"Nominal CPUE ({analysis.units})")
    for axes, bar, values, label in zip(
        panels, bars, (cells.sets.astype(float), cells.nominal), labels, strict=True
    ):
        land(axes, box)
        _cells(
            sheet, axes, cells, values, sheet.panel(*bar), wrapped(label, max(bar[2:]) + 0.3), bar[2] > bar[3]
        )
        for name, corners in outlines.items():
            axes.plot(*corners.T, color=ACCENT, linewidth=1, zorder=5)
            corner = (corners[:, 0].max(), corners[:, 1].max())
            axes.annotate(
                name, corner, (2, 0), va="top", textcoords="offset points", size=8.5, bbox=_BACKING, zorder=6
            )
    _scale(panels[0], box, cells)


def _cells(
    sheet: Sheet, axes: Axes, cells: MapCells, values: Floats, bar: Axes, label: str, flat: bool
) -> None:
    from matplotlib import colormaps
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import ListedColormap, Normalize
    from matplotlib.ticker import MaxNLocator

    squares = cells.centre[:, None] + cells.side / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    colours = ListedColormap(colormaps["YlGnBu"](np.linspace(0.15, 1, 64)))  # its lightness falls steadily
    filled = PolyCollection(list(squares[values > 0]), array=values[values > 0], cmap=colours, zorder=2)
    filled.set(norm=Normalize(0, values.max() or 1), edgecolor=GREY, linewidth=0.2)
    axes.add_collection(filled, autolim=False)
    empty = PolyCollection(
        list(squares[values == 0]), facecolor="none", edgecolor=GREY, linewidth=0.35, zorder=2
    )
    axes.add_collection(empty, autolim=False)
    direction: Any = "horizontal" if flat else "vertical"
    sheet.figure.colorbar(
        filled, cax=bar, orientation=direction, label=label, ticks=MaxNLocator(4, steps=[1, 2, 5, 10])
    )


def _scale(axes: Axes, box: Box, cells: MapCells) -> None:
    """A bar of a round length, in the corner that is farthest from the sampled cells."""
    west, east, south, north = box
    across = (east - west) * KM_PER_DEGREE * math.cos(math.radians((south + north) / 2))
    unit = 10 ** math.floor(math.log10(across / 4))
    km = max(step * unit for step in (1, 2, 5) if step * unit <= across / 4)
    share, at = km / across, (cells.centre - [west, south]) / [east - west, north - south]
    corners = [(x, y) for y in (0.05, 0.9) for x in (0.94 - share, 0.06)]
    x, y = max(corners, key=lambda corner: np.hypot(*(at - [corner[0] + share / 2, corner[1]]).T).min())
    axes.plot(
        [x, x + share], [y, y], color="black", linewidth=2, solid_capstyle="butt", transform=axes.transAxes
    )
    axes.annotate(
        f"{given(km)} km",
        (x + share / 2, y),
        (0, 3),
        "axes fraction",
        "offset points",
        ha="center",
        size=8.5,
        bbox=_BACKING,
    )
