"""The residual diagnostics of each component."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.diagnostics.description import groups_of, running_means
from cpue_lib.diagnostics.disclosure import too_few_vessels
from cpue_lib.diagnostics.evidence import Evidence
from cpue_lib.diagnostics.residuals import Residuals
from cpue_lib.diagnostics.significance import normal_quantiles
from cpue_lib.paper.figures.data import MOST_PANELS, level_names, panel_rows
from cpue_lib.paper.figures.figure import Figure
from cpue_lib.paper.figures.sheet import ACCENT, DARK, GREY, LIGHT, Sheet, boxes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HEIGHT = 1.08


def residuals(evidence: Evidence) -> list[Figure]:
    figures = []
    for name, own in evidence.residuals.items():
        quantiles = np.quantile(own.residual, [0.025, 0.5, 0.975]).tolist()
        facts = {"count": len(own.sets), "quantiles": quantiles, "by_factor": bool(_factors(evidence))}
        figures.append(Figure(partial(_draw, evidence, name, own), name, facts))
    return figures


def _factors(evidence: Evidence) -> list[str]:
    result = evidence.result
    return [name for name in list(result.survey.variables)[1:] if name not in result.excluded][:MOST_PANELS]


def _cloud(axes: Axes, x: Floats, y: Floats) -> None:
    """A picture, so that no output carries the values of single sets."""
    size, alpha = (3.5, 0.7) if len(x) < 300 else (2.5, 0.35) if len(x) < 3000 else (1.6, 0.2)
    axes.plot(x, y, ".", color=DARK, markersize=size * 1.4, markeredgewidth=0, alpha=alpha, rasterized=True)


def _means(axes: Axes, x: Floats, y: Floats) -> None:
    axes.plot(*running_means(x, y), "s-", color=ACCENT, markerfacecolor="white", markersize=3, linewidth=1)


def _draw(evidence: Evidence, name: str, own: Residuals, sheet: Sheet) -> None:
    analysis, survey, residual = evidence.result.analysis, evidence.result.survey, own.residual
    logged = name == "positive" and analysis.model.family == "delta-lognormal"
    fitted = "Fitted " + (
        "ln CPUE" if logged else {"binomial": "logit", "positive": "ln CPUE"}.get(name, "ln catch")
    )
    histogram, qq, scatter = sheet.row(["Distribution", "Normal QQ plot", "Against the fit"], _HEIGHT, 0.36)
    density, edges = np.histogram(residual, int(np.clip(np.sqrt(len(residual)), 6, 30)), density=True)
    histogram.stairs(density, edges, fill=True, facecolor=LIGHT, edgecolor=DARK, linewidth=0.6)
    grid = np.linspace(min(edges[0], -3), max(edges[-1], 3), 80)
    histogram.plot(grid, np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi), color=ACCENT, linewidth=1)
    sheet.label(histogram, "Residual", "Density")
    expected = normal_quantiles(len(residual))
    qq.plot(expected[[0, -1]], expected[[0, -1]], color=ACCENT, linewidth=1)
    qq.plot(expected, np.sort(residual), ".", color=DARK, markeredgewidth=0, markersize=4, rasterized=True)
    sheet.label(qq, "Normal quantile", "Residual")
    _cloud(scatter, own.linear, residual)
    _means(scatter, own.linear, residual)
    sheet.label(scatter, fitted, "Residual")

    variance, link = sheet.row(["Variance check", "Link check"], _HEIGHT, 0.36)
    _cloud(variance, own.linear, np.abs(residual))
    _means(variance, own.linear, np.abs(residual))
    sheet.label(variance, fitted, "Absolute residual")
    order = np.argsort(own.linear)[np.linspace(0, len(residual) - 1, 200).astype(int)]
    link.plot(own.linear[order], own.fitted[order], color=DARK, linewidth=1)
    link.plot(*running_means(own.linear, own.response), "s", color=ACCENT, markerfacecolor="white")
    observed = {"binomial": "Proportion positive", "positive": "Mean CPUE"}.get(name, "Mean catch")
    sheet.label(link, fitted, "Mean ln CPUE" if logged else observed)

    def by_level(axes: Axes, variable: str) -> None:
        level, names = groups_of(survey.variables[variable])
        hidden = too_few_vessels(survey, level[own.sets], len(names), own.sets).tolist()
        axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)
        boxes(
            axes,
            survey.years if variable == "year" else np.arange(len(names)),
            level[own.sets],
            residual,
            hidden,
        )
        sheet.label(axes, y="Residual")

    (years,) = sheet.row(["By year"], 0.9, 0.22)
    by_level(years, "year")
    sheet.years(years, survey.years)
    rows = panel_rows(_factors(evidence))
    for row in rows:
        panels = sheet.row([f"By {analysis.label(factor)}" for factor in row], 0.8, 0.2, len(rows[0]))
        for axes, factor in zip(panels, row, strict=True):
            by_level(axes, factor)
            sheet.levels(axes, level_names(evidence, factor))
