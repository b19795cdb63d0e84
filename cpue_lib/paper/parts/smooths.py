"""Smooths in the paper: their effective DF, and each one's effect with its limits."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from cpue_lib.paper.figures.figure import Figure
from cpue_lib.paper.figures.sheet import DARK, GREY, LIGHT, Sheet
from cpue_lib.paper.labels import component_label
from cpue_lib.paper.numbers import WHOLE, places
from cpue_lib.paper.tables.table import Column, Row, Table
from cpue_lib.paper.words import Words, capital
from cpue_lib.results.parts.smooths import CurveView
from cpue_lib.results.view.index import IndexView
from cpue_lib.spec.families import BINOMIAL, ZERO

STRAIGHT = 1.005  # effective DF that print as 1.00
_IN_A_FIGURE = 9
_SCALES = {BINOMIAL: "Effect on log odds of a catch", ZERO: "Effect on log odds of an extra zero"}


def facts(part: Sequence[CurveView], view: IndexView) -> dict[str, Any]:
    by_model: dict[str, list[dict[str, Any]]] = {}
    for curve in part:
        by_model.setdefault(component_label(view, curve.component), []).append(
            {
                "label": view.analysis.label(curve.variable),
                "effective_df": curve.effective_df,
                "straight": curve.effective_df < STRAIGHT,
            }
        )
    offered = {name: f for name, f in view.analysis.factors.items() if f.kind == "smooth"}
    return {
        "by_model": by_model,
        "count": len(part),
        "knots": sorted({curve.knots for curve in part if curve.knots > 2}),
        "lines": list(dict.fromkeys(view.analysis.label(c.variable) for c in part if c.knots == 2)),
        "restricted": all(curve.restricted for curve in part),
        "stand_in_df": next(iter(offered.values())).df,
        "has_ticks": any(curve.percentiles.size for curve in part),
    }


def df_table(view: IndexView, words: Words) -> list[Table]:
    rows = tuple(
        Row(
            (view.analysis.label(curve.variable), curve.knots, curve.knots - 1, curve.effective_df),
            group=f"{capital(component_label(view, curve.component))} model"
            if len(view.components) > 1
            else "",
        )
        for curve in view.parts["smooths"]
    )
    columns = (
        Column("Term"),
        Column("Knots", WHOLE),
        Column("Most DF", WHOLE),
        Column("Effective DF", places(2)),
    )
    return [Table(columns, rows)] if rows else []


def curves_figure(view: IndexView) -> list[Figure]:
    curves = [curve for curve in view.parts["smooths"] if np.isfinite(curve.effect).sum() > 1]
    figures = []
    for page, start in enumerate(range(0, len(curves), _IN_A_FIGURE), 1):
        some = curves[start : start + _IN_A_FIGURE]
        known = {"curves": [_described(view, curve) for curve in some]}
        figures.append(Figure(partial(_draw, view, some), str(page) if start else "", known))
    return figures


def _described(view: IndexView, curve: CurveView) -> dict[str, Any]:
    return {
        "label": view.analysis.label(curve.variable),
        "model": component_label(view, curve.component),
        "highest": curve.values[np.nanargmax(curve.effect)],
        "lowest": curve.values[np.nanargmin(curve.effect)],
    }


def _draw(view: IndexView, curves: list[CurveView], sheet: Sheet) -> None:
    across = 2 if len(curves) == 4 else min(len(curves), 3)
    for start in range(0, len(curves), across):
        some = curves[start : start + across]
        titles = [_title(view, curve) if len(curves) > 1 else "" for curve in some]
        for axes, curve in zip(sheet.row(titles, 1.6, across=across), some, strict=True):
            reach = view.analysis.model.in_force.z * curve.se
            axes.fill_between(
                curve.values, curve.effect - reach, curve.effect + reach, color=LIGHT, linewidth=0
            )
            axes.axhline(0, color=GREY, linewidth=0.5)
            axes.plot(curve.values, curve.effect, color=DARK)
            axes.vlines(curve.percentiles, 0, 0.035, transform=axes.get_xaxis_transform(), color=GREY, lw=0.4)
            axes.locator_params(nbins=5)
            factor, label = (
                view.analysis.factors[curve.variable],
                capital(view.analysis.label(curve.variable)),
            )
            scale = _SCALES.get(curve.component, "Effect on log CPUE")
            sheet.label(axes, f"{label} ({factor.units})" if factor.units else label, scale)


def _title(view: IndexView, curve: CurveView) -> str:
    if len(view.components) > 1:
        return f"{capital(component_label(view, curve.component))} model"
    return capital(view.analysis.label(curve.variable))


TABLES = {"smooths": df_table}
FIGURES = {"smooths": curves_figure}
