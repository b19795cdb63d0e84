"""How each term moves the index: step series, and the influence measures of Bentley et al. (2012)."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.diagnostics.description import groups_of
from cpue_lib.index.refitting import Refitter
from cpue_lib.models.algebra import FitFailure, Matrix, row_variances
from cpue_lib.models.fitting import refit_all
from cpue_lib.models.result import Fit
from cpue_lib.models.rows import YEAR, Term, variables_of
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
    """For the variables in no interaction: only their contribution is free of the coding.

    For the same reason a nested factor's contribution includes that of the factors around it.
    """
    terms, nested = fit.design.terms, fit.nested
    crossed = {name for term in terms if len(term) > 1 for name in term}
    outer = {name for names in nested.values() for name in names}
    x = fit.at({name: variable.codes[sets] for name, variable in survey.variables.items()})
    found = []
    for name in variables_of(terms):
        together = [name, *nested.get(name, ())]
        own = fit.columns_of(*((each,) for each in together))
        if name == "year" or name in outer or crossed.intersection(together) or not own.any():
            continue
        level, names = groups_of(survey.variables[name])
        columns = x @ diags_array(own.astype(float))
        mean = np.ravel(columns.sum(axis=0)) / len(sets)
        by_year, has_year = _means(columns, survey.year[sets], len(survey.years))
        by_level, has_level = _means(columns, level[sets], len(names))
        delta = np.where(has_year, by_year @ fit.beta - mean @ fit.beta, np.nan)
        effect = np.where(has_level, by_level @ fit.beta - mean @ fit.beta, np.nan)
        reach = fit.covariance @ mean
        variances = row_variances(by_level, fit.covariance) - 2 * (by_level @ reach) + mean @ reach
        se = np.where(has_level, np.sqrt(np.maximum(variances, 0)), np.nan)
        overall = float(np.expm1(np.nanmean(np.abs(delta))))
        found.append(Influence(name, np.exp(delta), overall, effect, se, sets))
    return found


def _means(columns: Matrix, group: Ints, groups: int) -> tuple[Matrix, Mask]:
    """The columns' means in each group, and which groups have any set."""
    sizes = np.bincount(group, minlength=groups)
    shares = csr_array((1 / sizes[group], (group, np.arange(len(group)))), (groups, len(group)))
    return shares @ columns, sizes > 0


def step_series(refitter: Refitter) -> dict[Term, Floats]:
    """The index with year alone, and again as each fixed term joins the components that have it.

    Random effects are left out.
    """
    every = [term for final in refitter.finals.values() for term in final.terms]
    order = sorted(dict.fromkeys([YEAR, *every]), key=len)
    series = {}
    for count, last in enumerate(order, 1):
        with suppress(FitFailure):
            terms = {name: [t for t in f.terms if t in order[:count]] for name, f in refitter.finals.items()}
            finals = refit_all(refitter.components, terms, None, refitter.finals, mixed=False)
            series[last] = refitter.estimate(finals).index
    return series
