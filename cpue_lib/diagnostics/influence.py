"""How each term moves the index: step series, and the influence measures of Bentley et al. (2012)."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.diagnostics.description import groups_of
from cpue_lib.index.estimate import estimate
from cpue_lib.index.refitting import Refitter
from cpue_lib.models.algebra import FitFailure, group_sums, row_variances
from cpue_lib.models.final import refit
from cpue_lib.models.result import Fit
from cpue_lib.models.rows import YEAR, Term
from cpue_lib.survey.result import Survey


@dataclass(frozen=True)
class Influence:
    """Of one variable in one component. A covariate's levels are groups of its values."""

    variable: str
    annual: Floats  # exp δ(y); NaN for a year outside the fit
    overall: float
    effect: Floats  # each level's contribution to the linear predictor, less the mean over all sets
    effect_se: Floats
    sets: Ints  # the fit's sets, as positions in the survey


def influences(survey: Survey, fit: Fit, sets: Ints) -> list[Influence]:
    """For the variables in no interaction: only their contribution is free of the coding."""
    terms = fit.design.terms
    crossed = {name for term in terms if len(term) > 1 for name in term}
    x = fit.design.at({name: variable.codes[sets] for name, variable in survey.variables.items()})
    found = []
    for term in terms:
        if term == YEAR or crossed.intersection(term) or not (own := fit.design.columns_of(term)).any():
            continue
        level, names = groups_of(survey.variables[term[0]])
        columns = x[:, np.flatnonzero(own)]
        by_year = _centred_means(columns, survey.year[sets], len(survey.years))
        by_level = _centred_means(columns, level[sets], len(names))
        delta = by_year @ fit.beta[own]
        variances = row_variances(by_level, fit.covariance[np.ix_(own, own)])
        overall = float(np.expm1(np.nanmean(np.abs(delta))))
        effect, se = by_level @ fit.beta[own], np.sqrt(np.maximum(variances, 0))
        found.append(Influence(term[0], np.exp(delta), overall, effect, se, sets))
    return found


def _centred_means(columns: Floats, group: Ints, groups: int) -> Floats:
    sums = np.zeros((groups, columns.shape[1]))
    sums[: group.max() + 1] = group_sums(columns, np.ones(len(group)), group)
    sizes = np.bincount(group, minlength=groups)[:, None]
    means = np.divide(sums, sizes, out=np.full_like(sums, np.nan), where=sizes > 0)
    return np.asarray(means - sums.sum(axis=0) / len(group))


def step_series(refitter: Refitter) -> dict[Term, Floats]:
    """The index with year alone, and again as each fixed term joins the components that have it."""
    every = [term for final in refitter.finals.values() for term in final.terms]
    order = sorted(dict.fromkeys([YEAR, *every]), key=len)
    series = {}
    for count, last in enumerate(order, 1):
        with suppress(FitFailure):
            finals = {
                name: refit(
                    refitter.components[name], final, None, [t for t in final.terms if t in order[:count]]
                )
                for name, final in refitter.finals.items()
            }
            series[last] = estimate(finals, refitter.model, len(refitter.survey.years)).index
    return series
