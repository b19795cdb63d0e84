"""Random effects in the paper: their SDs, their levels' effects, and their influence by year."""

import math
from functools import partial
from typing import Any

import numpy as np

from cpue_lib.paper.figures.figure import Figure
from cpue_lib.paper.figures.index import extremes
from cpue_lib.paper.figures.sheet import DARK, GREY, LIGHT, Sheet, with_gaps
from cpue_lib.paper.labels import component_label, term_label
from cpue_lib.paper.numbers import WHOLE, places
from cpue_lib.paper.tables.table import Column, Row, Table
from cpue_lib.paper.words import Words, capital
from cpue_lib.results.parts.random_effects import RandomEffectsView, RandomEffectView
from cpue_lib.results.view.index import IndexView

_ACROSS = 2
_MOST_POINTS = 60  # with more levels, their effects are drawn as a line in a band
_MOST_DRAWN = 1_000


def facts(part: RandomEffectsView, view: IndexView) -> dict[str, Any]:
    model = view.analysis.model
    effects = [_facts(effect, view) for effect in part.effects]
    by_model: dict[str, list[dict[str, Any]]] = {}
    for effect in effects:
        by_model.setdefault(effect["model"], []).append(effect)
    terms = {label: [effect["label"] for effect in own] for label, own in by_model.items()}
    everywhere = len(terms) == len(view.components) and len(set(map(tuple, terms.values()))) == 1
    fitted = {effect.component for effect in part.effects}
    return {
        "effects": effects,
        "by_model": by_model,
        "terms": terms,
        "shared_terms": next(iter(terms.values())) if everywhere else None,
        "by_reml": [label for label, own in by_model.items() if own[0]["restricted"]],
        "by_approximate_reml": [
            label for label, own in by_model.items() if own[0]["restricted"] and not own[0]["normal"]
        ],
        "by_ml": [label for label, own in by_model.items() if not own[0]["restricted"]],
        "unfitted": [
            component_label(view, name)
            for name in view.components
            if model.random_effects.of(name) and name not in fitted
        ],
        "counts_sampled_levels": view.analysis.confidential,
        "without_limits": any(not math.isfinite(effect.lcl) for effect in part.effects),
        "not_in_frame": [term_label(view, term) for term in part.not_in_frame],
        "never_candidates": [view.analysis.label(name) for name in model.random_only],
    }


def _facts(effect: RandomEffectView, view: IndexView) -> dict[str, Any]:
    return {
        "label": term_label(view, effect.term),
        "model": component_label(view, effect.component),
        "restricted": effect.restricted,
        "normal": view.analysis.model.traits.components[effect.component] == "lognormal",
        "sd": effect.sd,
    }


def sd_table(view: IndexView, words: Words) -> list[Table]:
    rows = tuple(
        Row(
            (term_label(view, e.term), e.levels, e.sd**2, e.sd, e.lcl, e.ucl),
            group=f"{capital(component_label(view, e.component))} model" if len(view.components) > 1 else "",
        )
        for e in view.parts["random_effects"].effects
    )
    numbers = (Column("Variance", places(4)), *(Column(name, places(3)) for name in ("SD", "LCL", "UCL")))
    return [Table((Column("Random effect"), Column("Levels", WHOLE), *numbers), rows)] if rows else []


def _title(view: IndexView, effect: RandomEffectView) -> str:
    of_model = f", {component_label(view, effect.component)} model" if len(view.components) > 1 else ""
    return capital(term_label(view, effect.term)) + of_model


def _panels(view: IndexView, effects: list[RandomEffectView], draw: Any, sheet: Sheet) -> None:
    for start in range(0, len(effects), _ACROSS):
        some = effects[start : start + _ACROSS]
        titles = [_title(view, effect) for effect in some]
        for axes, effect in zip(sheet.row(titles, 1.5, across=min(len(effects), _ACROSS)), some, strict=True):
            draw(sheet, axes, effect)


def levels_figure(view: IndexView) -> list[Figure]:
    effects = [effect for effect in view.parts["random_effects"].effects if effect.sd and effect.modes.size]

    def draw(sheet: Sheet, axes: Any, effect: RandomEffectView) -> None:
        count = len(effect.modes)
        drawn = np.linspace(0, count - 1, min(count, _MOST_DRAWN)).astype(int)
        modes, reach = effect.modes[drawn], view.analysis.model.in_force.z * effect.mode_se[drawn]
        axes.vlines(drawn + 1, modes - reach, modes + reach, color=LIGHT, linewidth=1.2)
        axes.axhline(0, color=GREY, linewidth=0.5)
        axes.plot(drawn + 1, modes, "o" if count <= _MOST_POINTS else "-", color=DARK, markersize=2.5)
        axes.xaxis.get_major_locator().set_params(integer=True)
        sheet.label(axes, "Levels, in order of their effects", "Effect on the link scale")

    ranges = [(_title(view, effect), effect.modes[0], effect.modes[-1]) for effect in effects]
    return [Figure(partial(_panels, view, effects, draw), facts={"ranges": ranges})] if effects else []


def influence_figure(view: IndexView) -> list[Figure]:
    every = view.parts["random_effects"].effects
    effects = [e for e in every if e.sd and e.influence is not None and np.isfinite(e.influence).sum() > 1]

    def draw(sheet: Sheet, axes: Any, effect: RandomEffectView) -> None:
        assert effect.influence is not None
        axes.axhline(1, color=GREY, linewidth=0.5)
        axes.plot(*with_gaps(view.years, effect.influence), "o-", color=DARK, markersize=2.5, linewidth=1)
        sheet.years(axes, view.years)
        sheet.label(axes, "Year", "Influence")

    ranges = [(_title(view, effect), extremes(view.years, effect.influence)) for effect in effects]
    return [Figure(partial(_panels, view, effects, draw), facts={"ranges": ranges})] if effects else []


TABLES = {"random-effects": sd_table}
FIGURES = {"random-levels": levels_figure, "random-influence": influence_figure}
