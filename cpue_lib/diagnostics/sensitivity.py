"""What the index would be without its last years, or without a single set. The terms are held."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.residuals import Residuals
from cpue_lib.index.refitting import Refitter
from cpue_lib.index.result import IndexResult
from cpue_lib.models.algebra import Cholesky, FitFailure, gram, row_variances
from cpue_lib.models.result import Fit

FEWEST_YEARS = 3
SETS_TRIED = 10
_SETS_AT_ONCE = 20_000


@dataclass(frozen=True)
class SingleSet:
    position: int  # in the survey
    change: float  # of its year's index when it is left out, as a share


def retrospective(refitter: Refitter, peels: int) -> dict[int, Floats]:
    """The index from the sets up to each last year, by that year. A peel without a fit is absent."""
    survey, series = refitter.survey, {}
    for last in range(len(survey.years) - 2, FEWEST_YEARS - 2, -1)[:peels]:
        with suppress(FitFailure):
            index = refitter.index((survey.year <= last).astype(float))
            series[int(survey.years[last])] = np.where(index > 0, index, np.nan)
    return series


def single_set(
    result: IndexResult, refitter: Refitter, residuals: Mapping[str, Residuals], disclosure: Disclosure
) -> SingleSet | None:
    """The sets are ranked by a one-step approximation, and the first few are left out in turn.

    Years with one positive set are passed over: without it they have no index at all.
    """
    survey, index = result.survey, result.estimate.index
    guess = np.zeros(len(survey))
    for name, own in residuals.items():
        if fit := refitter.finals[name].fit:
            guess[own.sets] += _one_step(refitter, name, fit, own)
    years = np.isfinite(index) & (result.table["positive"].to_numpy() > 1) & ~disclosure.years
    eligible = np.flatnonzero(years[survey.year])
    found = []
    for position in eligible[np.argsort(-np.abs(np.expm1(guess[eligible])), kind="stable")[:SETS_TRIED]]:
        year, times = survey.year[position], np.ones(len(survey))
        times[position] = 0
        with suppress(FitFailure):
            if np.isfinite(change := refitter.index(times)[year] / index[year] - 1):
                found.append(SingleSet(int(position), float(change)))
    return max(found, key=lambda single: abs(single.change), default=None)


def _one_step(refitter: Refitter, name: str, fit: Fit, own: Residuals) -> Floats:
    """For each set, about how much the log index of its year changes without it."""
    survey, family = refitter.survey, fit.family
    observed = name == "positive" and refitter.model.in_force.margins == "observed"
    means = fit.design.year_means(observed)
    factor = 1 - family.mean(means @ fit.beta) if family.has_ceiling else np.ones(len(means))
    x = fit.design.at({key: variable.codes[own.sets] for key, variable in survey.variables.items()})
    pull = survey.weight[own.sets] * family.slope(own.fitted) / family.variance(own.fitted)
    weight = pull * family.slope(own.fitted)
    inverse = Cholesky(gram(x, weight), 1e-10).inverse()  # fit.covariance may be a sandwich
    reach, change = (means * factor[:, None]) @ inverse, pull * (own.fitted - own.response)
    for start in range(0, len(own.sets), _SETS_AT_ONCE):
        part = slice(start, start + _SETS_AT_ONCE)
        rows = x[part] if isinstance(x, np.ndarray) else x[part].toarray()
        leverage = np.minimum(weight[part] * row_variances(rows, inverse), 0.9)
        change[part] *= (reach[survey.year[own.sets[part]]] * rows).sum(axis=1) / (1 - leverage)
    return np.clip(change, -20, 20)
