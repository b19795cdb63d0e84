"""The residual diagnostics of each component."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.paper.figures.boxes import boxes
from cpue_lib.paper.figures.data import MOST_PANELS, panel_rows
from cpue_lib.paper.figures.figure import Figure
from cpue_lib.paper.figures.sheet import ACCENT, DARK, GREY, LIGHT, Sheet
from cpue_lib.paper.labels import distribution
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.residuals import Line, ResidualsView

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HEIGHT = 1.15
# By distribution: the scale of the linear predictor, and the response.
_AXES = {
    "binomial": ("Fitted logit", "Proportion positive"),
    "lognormal": ("Fitted ln CPUE", "Mean ln CPUE"),
    "gamma": ("Fitted ln CPUE", "Mean CPUE"),
}
_AXES_OF_COUNTS = ("Fitted ln catch", "Mean catch")


def residuals(view: IndexView) -> list[Figure]:
    """Two for each component, so that none takes more than half a page: overall, and by level."""
    overall, by_level = [], []
    for name, own in view.diagnostics.residuals.items():
        facts = {"count": own.count, "quantiles": own.quantiles, "by_factor": bool(_factors(own))}
        overall.append(Figure(partial(_overall, view, name, own), name, facts))
        facts = facts | {"component": name}
        by_level.append(
            Figure(partial(_by_level, view, own), f"{name}-levels", facts, entry="residual-boxes")
        )
    return overall + by_level


def _factors(own: ResidualsView) -> list[str]:
    return [name for name in own.boxes if name != "year"][:MOST_PANELS]


def _cloud(axes: Axes, x: Floats, y: Floats) -> None:
    """A picture, so that no output carries the values of single sets."""
    size, alpha = (3.5, 0.7) if len(x) < 300 else (2.5, 0.35) if len(x) < 3000 else (1.6, 0.2)
    axes.plot(x, y, ".", color=DARK, markersize=size * 1.4, markeredgewidth=0, alpha=alpha, rasterized=True)


def _means(axes: Axes, line: Line) -> None:
    axes.plot(*line, "s-", color=ACCENT, markerfacecolor="white", markersize=3, linewidth=1)


def _overall(view: IndexView, name: str, own: ResidualsView, sheet: Sheet) -> None:
    residual = own.residual
    fitted, observed = _AXES.get(distribution(view, name), _AXES_OF_COUNTS)
    histogram, qq, scatter = sheet.row(["Distribution", "Normal QQ plot", "Against the fit"], _HEIGHT, 0.42)
    density, edges = own.histogram
    histogram.stairs(density, edges, fill=True, facecolor=LIGHT, edgecolor=DARK, linewidth=0.6)
    grid = np.linspace(min(edges[0], -3), max(edges[-1], 3), 80)
    histogram.plot(grid, np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi), color=ACCENT, linewidth=1)
    sheet.label(histogram, "Residual", "Density")
    expected, ordered = own.qq
    qq.plot(expected[[0, -1]], expected[[0, -1]], color=ACCENT, linewidth=1)
    qq.plot(expected, ordered, ".", color=DARK, markeredgewidth=0, markersize=4, rasterized=True)
    sheet.label(qq, "Normal quantile", "Residual")
    _cloud(scatter, own.linear, residual)
    _means(scatter, own.mean_residual)
    sheet.label(scatter, fitted, "Residual")

    variance, link = sheet.row(["Variance check", "Link check"], _HEIGHT, 0.42)
    _cloud(variance, own.linear, np.abs(residual))
    _means(variance, own.mean_size)
    sheet.label(variance, fitted, "Absolute residual")
    link.plot(*own.fitted, color=DARK, linewidth=1)
    link.plot(*own.mean_response, "s", color=ACCENT, markerfacecolor="white")
    sheet.label(link, fitted, observed)


def _by_level(view: IndexView, own: ResidualsView, sheet: Sheet) -> None:
    def panel(axes: Axes, at: Ints, variable: str) -> None:
        axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)
        boxes(axes, at, own.boxes[variable])
        sheet.label(axes, y="Residual")

    (years,) = sheet.row(["By year"], 0.9, 0.22)
    panel(years, view.years, "year")
    sheet.years(years, view.years)
    rows = panel_rows(_factors(own))
    for row in rows:
        panels = sheet.row([f"By {view.analysis.label(factor)}" for factor in row], 0.8, 0.2, len(rows[0]))
        for axes, factor in zip(panels, row, strict=True):
            names = view.described.factors[factor].groups
            panel(axes, np.arange(len(names)), factor)
            sheet.levels(axes, names)
