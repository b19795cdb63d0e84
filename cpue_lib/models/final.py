"""A component's final fit, with its smooths and random effects, and its Type 3 tests."""

import math
from collections.abc import Sequence

from cpue_lib.arrays import Floats
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.fixed import fit_fixed
from cpue_lib.models.laplace import with_effects
from cpue_lib.models.pure_levels import always_positive_share
from cpue_lib.models.result import ComponentResult, Final, Fit, RandomTrial, Selection, TypeThree
from cpue_lib.models.rows import Term, variables_of
from cpue_lib.models.type_three import type_three
from cpue_lib.models.year_interactions import fit_year_interaction


def finish(component: Component, selection: Selection) -> ComponentResult:
    """Fit the selected terms, and choose among the random year interactions if asked."""
    model, terms = component.model, selection.terms
    final = fit_terms(component, terms, model.terms.random_of(component.name))
    trials = _trials(component, terms, final.fit) if model.random and final.fit else []
    best = trials[0] if trials else None
    for trial in trials:
        if best and not trial.failure and _aic(trial) < _aic(best) - 1e-4:  # a tie goes to the simpler model
            best = trial
    if best and best.factor:
        final = fit_terms(component, terms, best.factor)
    return ComponentResult(component.name, selection, final, tuple(trials), tests_of(final))


def tests_of(final: Final) -> tuple[TypeThree, ...]:
    return tuple(type_three(final.fit, term) for term in final.terms) if final.fit else ()


def _trials(component: Component, terms: Sequence[Term], fixed: Fit) -> list[RandomTrial]:
    rows, _ = component.set_aside(terms, component.connected(terms, component.rows(variables_of(terms))))
    trials = [RandomTrial(None, fixed.criteria)]
    for factor in variables_of(terms):
        if factor == "year" or not component.variables[factor].is_factor:
            continue
        try:
            tried = fit_year_interaction(component, rows, fixed, factor, None, rough=True)
            trials.append(RandomTrial(factor, tried.criteria, tried.variance))
        except FitFailure as failure:
            trials.append(RandomTrial(factor, None, failure=str(failure)))
    return trials


def _aic(trial: RandomTrial) -> float:
    return trial.criteria.aic if trial.criteria else -math.inf


def fit_terms(component: Component, terms: Sequence[Term], random: str | None = None) -> Final:
    """`random` is the factor of a random year interaction."""
    return _fit(component, terms, random, None, None, mixed=True)


def refit(
    component: Component, terms: Sequence[Term], times: Floats | None, like: Final | None, mixed: bool
) -> Final:
    """A fit without fit statistics, to a resample or with other terms. Unless `mixed`, no term is random.

    The variances and penalties that the fit `like` has are held.
    """
    near = like.fit if like else None
    random = near.random if near and near.ratio and mixed else None
    return _fit(component, terms, random, times, near, mixed, rough=True)


def _fit(
    component: Component,
    terms: Sequence[Term],
    random: str | None,
    times: Floats | None,
    near: Fit | None,
    mixed: bool,
    rough: bool = False,
) -> Final:
    effects = component.effects(terms, mixed)
    names = variables_of([*terms, *(effect.variables for effect in effects)])
    every = component.connected(terms, component.rows(names, times))
    rows, aside = component.set_aside(terms, every)
    fit = fit_fixed(component, terms, rows, not (rough or effects), near) if len(rows) else None
    if fit and random:
        fit = fit_year_interaction(component, rows, fit, random, near.ratio if near else None)
    elif fit and effects and fit.scale:  # an exact fit leaves no variation for them
        model = with_effects(fit, rows, effects)
        if near:
            model.begin_near([near], hold=True)
        else:
            model.require_identified()
        (fit,) = model.fits(model.solve(rough))
    return Final(tuple(terms), fit, aside, always_positive_share(every, aside), component.detached(terms))
