"""Influence and coefficient-distribution-influence plots (Bentley et al. 2012)."""

from functools import partial

import numpy as np

from cpue_lib.paper.figures.data import bubbles
from cpue_lib.paper.figures.figure import Figure
from cpue_lib.paper.figures.index import extremes
from cpue_lib.paper.figures.sheet import DARK, GREY, LEFT, WIDTH, Sheet, series_style, with_gaps
from cpue_lib.paper.labels import component_label
from cpue_lib.paper.words import capital
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.influence import InfluenceView
from cpue_lib.spec.families import BINOMIAL, ZERO

_ON_ODDS = (BINOMIAL, ZERO)
_TERMS_IN_A_FIGURE = 2  # side by side, so that two figures fit on a page


def influence(view: IndexView) -> list[Figure]:
    years, label = view.years, view.analysis.label
    found = {}
    for name, influences in view.diagnostics.influences.items():
        if shown := [each for each in influences if np.isfinite(each.annual).any()]:
            found[name] = shown
    variables = list(dict.fromkeys(each.variable for influences in found.values() for each in influences))

    def draw(sheet: Sheet) -> None:
        lines = {}
        titles = [f"{capital(component_label(view, name))} model" if len(found) > 1 else "" for name in found]
        for axes, (name, influences) in zip(sheet.row(titles, 1.9), found.items(), strict=True):
            axes.axhline(1, color=GREY, linewidth=0.5)
            for each in influences:
                style = series_style(variables.index(each.variable))
                style.update(markersize=2.5, linewidth=1)
                (lines[each.variable],) = axes.plot(*with_gaps(years, each.annual), **style)
            sheet.years(axes, years)
            sheet.label(
                axes,
                "Year",
                "Influence on the odds" if name in _ON_ODDS else "Influence on CPUE",
            )
        sheet.legend(list(lines.values()), [capital(label(name)) for name in lines])

    ranges = [
        (component_label(view, name), label(each.variable), extremes(years, each.annual))
        for name, influences in found.items()
        for each in influences
    ]
    return [Figure(draw, facts={"ranges": ranges})] if found else []


def cdi(view: IndexView) -> list[Figure]:
    figures, label = [], view.analysis.label
    for name, every in view.diagnostics.influences.items():
        influences = [each for each in every if each.variable in view.described.factors]
        for page, start in enumerate(range(0, len(influences), _TERMS_IN_A_FIGURE), 1):
            shown = influences[start : start + _TERMS_IN_A_FIGURE]
            facts = {"component": name, "overall": {label(each.variable): each.overall for each in shown}}
            figures.append(Figure(partial(_cdi, view, name, shown), f"{name}{page if start else ''}", facts))
    return figures


def _cdi(view: IndexView, name: str, influences: list[InfluenceView], sheet: Sheet) -> None:
    across = len(influences)
    height = float(np.clip(0.085 * np.ptp(view.years), 1.2, 1.8))
    side = 0.75 if across > 1 else 1.6
    titles = [capital(view.analysis.label(each.variable)) if across > 1 else "" for each in influences]
    tops = sheet.row(titles, 0.8, 0.06, right=side + 0.2)
    start = sheet.height
    for number, (top, each) in enumerate(zip(tops, influences, strict=True)):
        width, left = sheet.width_of(top), number * WIDTH / across + LEFT
        names = view.described.factors[each.variable].groups
        effect, at = each.effect, np.arange(len(names))
        top.axhline(1, color=GREY, linewidth=0.5)
        top.vlines(at, np.exp(effect - each.effect_se), np.exp(effect + each.effect_se), color=DARK, lw=0.9)
        top.plot(at, np.exp(effect), "o", color=DARK)
        sheet.ratios(top.yaxis, 3)
        top.set(xticks=[], xlim=(-0.6, len(names) - 0.4))
        sheet.label(top, y="Odds ratio" if name in _ON_ODDS else "Multiplier")

        middle = sheet.panel(left, start, width, height)
        pitch = min(1.3 * height / (np.ptp(view.years) + 1.4), width / len(names))
        bubbles(middle, view.years, each.shares, pitch, upright=True)
        sheet.years(middle, view.years, vertical=True)
        sheet.levels(middle, names)

        right = sheet.panel(left + width + 0.08, start, side, height)
        right.axvline(1, color=GREY, linewidth=0.5)
        right.plot(*with_gaps(view.years, each.annual)[::-1], "o-", color=DARK, ms=2, lw=0.8)
        right.set(yticks=[], ylim=middle.get_ylim())
        sheet.ratios(right.xaxis, 2 if across > 1 else 3)
        sheet.label(right, x="Influence")
    sheet.height = max(sheet.height, start + height + 0.42)
