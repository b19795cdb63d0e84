"""Choosing trips by their other species (Stephens and MacCall 2004).

    logit P(target present) = a + Σ b(j) · [species j present]

The cutoff is the t at which the sets with p > t come nearest in number to the sets with the target.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import Problem, refuse, some
from cpue_lib.models.algebra import Cholesky, FitFailure, gram, independent_columns
from cpue_lib.models.families import Binomial
from cpue_lib.models.glm import fit_glm, working_weights
from cpue_lib.models.result import FAILURES
from cpue_lib.models.rows import Rows
from cpue_lib.spec.targeting import Targeting, catch_of
from cpue_lib.survey.result import Survey
from cpue_lib.survey.selecting import select

CUTOFFS = np.arange(1, 100) / 100
BECAUSE = "trip selection did not retain them"
_INFINITE_SE = 100.0  # on the logit scale; only a coefficient that runs to infinity has one so large


@dataclass(frozen=True)
class TripSelection:
    """Arrays by set are those of `before`."""

    before: Survey
    present: Mask  # by set and listed species
    species: pd.DataFrame  # name, share, coefficient, se, and status: used, rare, redundant or infinite
    intercept: float
    above: Ints  # the number of sets with p above each of CUTOFFS
    cutoff: float
    predicted: Mask  # p is above the cutoff
    kept: Mask
    warnings: tuple[Problem, ...]


def select_trips(survey: Survey, options: Targeting, place: str) -> tuple[Survey, TripSelection]:
    place, target = f"{place}, targeting", survey.catch > 0
    present = _presence(survey, options, place)
    species = pd.DataFrame({"name": list(options.species), "share": present.mean(axis=0), "status": "rare"})
    common = np.flatnonzero((species["share"] >= options.min_share) & (species["share"] > 0))
    if not common.size:
        cause = f"no listed species is found in {options.min_share:.1%} of the sets"
        raise refuse(place, cause, "Check their names, list commoner species, or lower 'min_share'.")
    species.loc[common.tolist(), "status"] = "redundant"
    used = common[_independent(present[:, common], place)]
    beta, se, p = _regression(present[:, used], target, place)
    finite = se[1:] < _INFINITE_SE
    species.loc[used.tolist(), "status"] = np.where(finite, "used", "infinite")
    species["coefficient"] = pd.Series(beta[1:][finite], used[finite], float)
    species["se"] = pd.Series(se[1:][finite], used[finite], float)
    above = len(p) - np.searchsorted(np.sort(p), CUTOFFS, side="right")
    cutoff = options.cutoff or float(CUTOFFS[np.abs(above - target.sum()).argmin()])
    kept = (p > cutoff) | (target & options.keep_positive)
    if len(np.unique(survey.year[kept])) < 2 or not target[kept].any():
        cause = f"the {kept.sum():,} sets above the cutoff of {cutoff:g} do not give two years and a catch"
        remedy = "List species that are caught with the target, or give a lower 'cutoff'."
        if absent := species["name"][species["share"] == 0].tolist():
            remedy = f"No set has {some(absent)}: check the spelling. {remedy}"
        raise refuse(place, cause, remedy)
    intercept = float(beta[0]) if se[0] < _INFINITE_SE else np.nan
    warnings = _doubts(species, np.setdiff1d(survey.years, survey.years[survey.year[kept]]), place)
    found = TripSelection(survey, present, species, intercept, above, cutoff, p > cutoff, kept, warnings)
    return select(survey, kept, BECAUSE), found


def _presence(survey: Survey, options: Targeting, place: str) -> Mask:
    target, columns = survey.catch > 0, []
    if target.all():
        remedy = "The data must also hold the trips that caught only other species."
        raise refuse(place, "every set has the target, so there is nothing to predict", remedy)
    for name in options.species:
        catch = survey.numbers[catch_of(name)]
        if np.array_equal(catch > 0, target):
            cause = f"'{name}' is found in just the sets with the target, so it is the target itself"
            raise refuse(place, cause, "Take it out of 'species'.")
        columns.append(catch > 0)
    return np.column_stack(columns)


def _independent(present: Mask, place: str) -> Ints:
    """The species that add something to an intercept and to those listed before them.

    They are tried in turn: given all at once, rounding would decide which of two equals stays.
    """
    centred = present - present.mean(axis=0)
    if not centred.any():
        raise refuse(place, "every species is found in every set", "List species that tell the sets apart.")
    cross = centred.T @ centred
    kept: list[int] = []
    for species in range(len(cross)):
        tried = [*kept, species]
        block = cross[np.ix_(tried, tried)]
        if len(independent_columns(block, np.diag(block).copy())) == len(tried):
            kept = tried
    return np.array(kept, np.intp)


def _regression(present: Mask, target: Mask, place: str) -> tuple[Floats, Floats, Floats]:
    """Coefficients and their SEs, the intercept first, and each set's probability."""
    packed = np.ascontiguousarray(np.packbits(present, axis=1))
    _, first, row = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
    x = np.column_stack([np.ones(len(first)), present[first]])
    size = np.bincount(row).astype(float)
    share = np.bincount(row, target) / size
    rows = Rows({}, share, size * share * (1 - share), size, np.ones(len(size)), np.zeros(len(size)))
    try:
        fit = fit_glm(x, rows, Binomial())
        information = Cholesky(gram(x, working_weights(fit.family, rows, fit.mu)), ridge=1e-13)
    except FitFailure as failure:
        cause = f"the regression on the other species has no usable fit: {FAILURES[str(failure)]}"
        raise refuse(place, cause, "List fewer species, or raise 'min_share'.") from None
    return fit.beta, np.sqrt(np.diag(information.inverse())), fit.mu[row]


def _doubts(species: pd.DataFrame, lost_years: Ints, place: str) -> tuple[Problem, ...]:
    doubts = []
    if absent := species["name"][species["share"] == 0].tolist():
        doubts.append(Problem(place, f"no set has {some(absent)}.", "Check the spelling."))
    if infinite := species["name"][species["status"] == "infinite"].tolist():
        cause = f"{some(infinite)} decided some sets outright, and got no finite coefficient."
        doubts.append(Problem(place, cause, "Check that none of them includes the target."))
    if lost_years.size:
        doubts.append(Problem(place, f"no set of {some(lost_years.tolist())} was retained.", ""))
    return tuple(doubts)
