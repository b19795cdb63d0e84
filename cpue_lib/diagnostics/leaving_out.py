"""How far one set, or one thin level, moves the index of any year.

Candidates are ranked by an approximation. The first few are left out in turn, with the terms held, so every
change that is reported is that of a real refit.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.residuals import Residuals
from cpue_lib.index.refitting import Refitter
from cpue_lib.index.result import IndexResult
from cpue_lib.models.absorption import information
from cpue_lib.models.algebra import FitFailure, Matrix, row_variances
from cpue_lib.models.result import Fit
from cpue_lib.models.rows import variables_of
from cpue_lib.spec.families import POSITIVE

THIN_POSITIVES = 5  # a level is thin with fewer positive sets,
THIN_SHARE = 0.1  # or with less than this share of the sets of its factor's average level
_SETS_REFITTED = 200_000  # a larger survey gets fewer refits, and approximates better
_SETS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Shift:
    """The largest change in a year's index, as a share."""

    change: float
    year: int


@dataclass(frozen=True)
class SingleSet(Shift):
    position: int  # in the survey


@dataclass(frozen=True)
class ThinLevel(Shift):
    variable: str
    level: int
    sets: int
    positive: int


def single_set(
    result: IndexResult, refitter: Refitter, residuals: Mapping[str, Residuals], disclosure: Disclosure
) -> SingleSet | None:
    """A year that is left without catch has no index, and so no change."""
    survey, refits = result.survey, _refits(refitter)
    eligible = ~disclosure.years[survey.year]
    guess = np.where(eligible, _guessed_changes(result, refitter, residuals, disclosure), -1)
    ranked = np.argsort(-guess, kind="stable")[:refits]
    pivotal = _pivotal_sets(result)
    found = []
    for position in dict.fromkeys([*ranked[eligible[ranked]], *pivotal[eligible[pivotal]][:refits]]):
        if shift := _shift(result, refitter, np.arange(len(survey)) == position, disclosure):
            found.append(SingleSet(shift.change, shift.year, int(position)))
    return max(found, key=lambda single: abs(single.change), default=None)


def thin_level(result: IndexResult, refitter: Refitter, disclosure: Disclosure) -> ThinLevel | None:
    """None where no level is thin. A level without catch is in no average, and so cannot steer one."""
    survey = result.survey
    ranked = sorted(_thin_levels(result), reverse=True)
    shown = ((name, level) for _, name, level in ranked if not disclosure.hides_level((name,), (level,)))
    found = []
    for name, level in islice(shown, _refits(refitter)):
        inside = survey.variables[name].codes == level
        if shift := _shift(result, refitter, inside, disclosure):
            sizes = int(inside.sum()), int((survey.catch[inside] > 0).sum())
            found.append(ThinLevel(shift.change, shift.year, name, level, *sizes))
    return max(found, key=lambda thin: abs(thin.change), default=None)


def _refits(refitter: Refitter) -> int:
    return int(np.clip(_SETS_REFITTED // len(refitter.survey), 1, refitter.most_refits))


def _shift(result: IndexResult, refitter: Refitter, left_out: Mask, disclosure: Disclosure) -> Shift | None:
    try:
        ratio = refitter.index((~left_out).astype(float)) / result.estimate.index
    except FitFailure:
        return None
    compared = np.flatnonzero((ratio > 0) & ~disclosure.years)
    if not compared.size:
        return None
    size = np.abs(ratio[compared] - 1).round(10)  # of equal changes, the first year's is taken
    year = compared[size.argmax()]
    return Shift(float(ratio[year] - 1), int(result.years[year]))


def _final_factors(result: IndexResult) -> list[str]:
    names = variables_of(term for part in result.components.values() for term in part.final.terms)
    return [name for name in names if name != "year" and result.survey.variables[name].is_factor]


def _thin_levels(result: IndexResult) -> Iterator[tuple[float, str, int]]:
    """Each with about how far it pulls the average over its factor's levels, on the log scale."""
    survey = result.survey
    for name in _final_factors(result):
        codes = survey.variables[name].codes
        sets, positive = np.bincount(codes), np.bincount(codes, survey.catch > 0)
        caught = np.flatnonzero(positive)
        log_rate = np.log(np.bincount(codes, survey.cpue)[caught] / sets[caught])
        pulls = np.abs(log_rate - log_rate.mean()) / max(len(caught) - 1, 1)
        for level, pull in zip(caught.tolist(), pulls.tolist(), strict=True):
            if positive[level] < THIN_POSITIVES or sets[level] < THIN_SHARE * sets.mean():
                yield pull, name, level


def _pivotal_sets(result: IndexResult) -> Ints:
    """A level's only catch or only zero, which no approximation ranks: without it the level is set aside.

    They come from the factors with the fewest levels first, since each of those levels weighs most.
    """
    survey, found = result.survey, [np.zeros(0, np.intp)]
    for name in sorted(_final_factors(result), key=lambda name: survey.variables[name].size):
        outcome = 2 * survey.variables[name].codes + (survey.catch > 0)
        found.append(np.flatnonzero(np.bincount(outcome)[outcome] == 1))
    return np.concatenate(found)


@dataclass(frozen=True)
class _OneStep:
    """Without the set in row i, the log index of year y changes by about pull[i] · x[i] · reach[:, y]."""

    sets: Ints
    x: Matrix
    pull: Floats
    reach: Floats

    @classmethod
    def of(cls, result: IndexResult, name: str, fit: Fit, own: Residuals) -> "_OneStep":
        survey, family = result.survey, fit.family
        observed = name == POSITIVE and result.analysis.model.in_force.margins == "observed"
        means = np.nan_to_num(fit.year_means(observed))
        if family.has_ceiling:
            means *= 1 - family.mean(means @ fit.beta)[:, None]
        x = fit.at({key: variable.codes[own.sets] for key, variable in survey.variables.items()})
        score = survey.weight[own.sets] * family.slope(own.fitted) / family.variance(own.fitted)
        weight = score * family.slope(own.fitted)
        inverse = information(x, weight, 1e-10).inverse()  # fit.covariance may be a sandwich
        leverage = np.minimum(weight * row_variances(x, inverse), 0.9)
        return cls(own.sets, x, score * (own.fitted - own.response) / (1 - leverage), inverse @ means.T)


def _guessed_changes(
    result: IndexResult, refitter: Refitter, residuals: Mapping[str, Residuals], disclosure: Disclosure
) -> Floats:
    """For each set, about the largest change in a year's index without it."""
    survey, steps = result.survey, []
    for name, own in residuals.items():
        if fit := refitter.finals[name].fit:
            with suppress(FitFailure):
                steps.append(_OneStep.of(result, name, fit, own))
    compared = np.isfinite(result.estimate.index) & ~disclosure.years
    only_catch = (survey.catch > 0) & (result.table["positive"].to_numpy()[survey.year] == 1)
    guess = np.zeros(len(survey))
    for start in range(0, len(survey), _SETS_AT_ONCE):
        chunk = slice(start, start + _SETS_AT_ONCE)
        change = np.zeros((len(guess[chunk]), len(compared)))
        for step in steps:
            rows = slice(*np.searchsorted(step.sets, [chunk.start, chunk.stop]))
            change[step.sets[rows] - start] += step.pull[rows, None] * (step.x[rows] @ step.reach)
        change[only_catch[chunk], survey.year[chunk][only_catch[chunk]]] = 0
        guess[chunk] = np.abs(np.expm1(np.clip(change[:, compared], -20, 20))).max(axis=1, initial=0)
    return guess
