"""The stratified mean of a survey's design, with no model.

With W a stratum's share of the area, and n, mean and s² those of its observations in a year:

    I = Σ W·mean        V(I) = Σ W²·s²/n
"""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import Problem, refuse, some
from cpue_lib.index.estimate import Estimate
from cpue_lib.index.task import Task
from cpue_lib.spec.strata import CLUSTER, Strata
from cpue_lib.survey.labels import combine
from cpue_lib.survey.result import Survey
from cpue_lib.survey.strata import Design, read_design

_UNSAMPLED = {
    "blank": "Those years have no stratified mean. Merge strata, or set 'unsampled: rescale' under 'strata'.",
    "rescale": "Those years' means cover the other strata only.",
}
_SINGLE = {
    "pooled": "It takes the pooled variance of the year's other strata. See 'single' under 'strata'.",
    "zero": "It adds nothing to the variance, so the CV is too small.",
    "blank": "Those years have no CV.",
}


@dataclass(frozen=True)
class StratifiedMean:
    design: Design
    n: Ints  # the observations, by year and stratum
    mean: Floats  # the same shape; NaN without sets
    weight: Floats  # the same shape: each stratum's share of the area that the year sampled
    estimate: Estimate
    warnings: tuple[Problem, ...]


def stratified_mean(task: Task) -> StratifiedMean:
    strata, survey = task.analysis.model.strata, task.survey
    assert strata is not None
    design = read_design(task.analysis, survey, task.files, task.place)
    n, mean, squares = _by_year_and_stratum(survey, design)
    sampled = n > 0
    weight = design.areas * sampled / (design.areas * sampled).sum(axis=1, keepdims=True)
    index = np.nansum(weight * mean, axis=1)
    index[index == 0] = np.nan  # as under every method, a year without catch has no index
    if strata.unsampled == "blank":
        index[~sampled.all(axis=1)] = np.nan
    variance = (weight**2 * _variances(n, squares, strata) / np.maximum(n, 1)).sum(axis=1)
    warnings = _thin_strata(n, design, strata, survey.years, task.place)
    if np.isnan(index).all():
        cause = f"no year has a stratified mean: {warnings[0].cause.rstrip('.')}"
        raise refuse(task.place, cause, "Merge strata, or set 'unsampled: rescale' under 'strata'.")
    estimate = Estimate.of(index, np.sqrt(variance) / index, np.eye(len(index)))
    return StratifiedMean(design, n, mean, weight, estimate, design.warnings + warnings)


def _by_year_and_stratum(survey: Survey, design: Design) -> tuple[Ints, Floats, Floats]:
    """The number of observations, their mean, and their sum of squares about it."""
    shape = (len(survey.years), len(design.areas))
    cell, y = survey.year * shape[1] + design.of_set, survey.cpue
    if CLUSTER in survey.labels:
        cluster = combine([cell, survey.labels[CLUSTER].codes])
        y = np.bincount(cluster, y) / np.bincount(cluster)
        cell = cell[np.unique(cluster, return_index=True)[1]]
    n = np.bincount(cell, minlength=shape[0] * shape[1])
    mean = np.bincount(cell, y, len(n)) / np.where(n > 0, n, np.nan)
    squares = np.bincount(cell, (y - mean[cell]) ** 2, len(n)).astype(float)
    return n.reshape(shape), mean.reshape(shape), squares.reshape(shape)


def _variances(n: Ints, squares: Floats, strata: Strata) -> Floats:
    """s², with the rule for a stratum whose single observation gives none."""
    df = np.maximum(n - 1, 0)
    with np.errstate(invalid="ignore"):
        pooled = squares.sum(axis=1, keepdims=True) / df.sum(axis=1, keepdims=True)
    stand_in = {"pooled": pooled, "zero": 0.0, "blank": np.nan}[strata.single]
    return np.where(n == 1, stand_in, squares / np.maximum(df, 1))


def _thin_strata(n: Ints, design: Design, strata: Strata, years: Ints, place: str) -> tuple[Problem, ...]:
    def listed(cells: Mask) -> str:
        thin = np.flatnonzero(cells.any(axis=0))
        return some([f"'{design.names[h]}' ({some(years[cells[:, h]].tolist(), 4)})" for h in thin])

    found, unit = [], "cluster" if strata.cluster else "set"
    if (n == 0).any():
        found.append(Problem(place, f"there is no set in {listed(n == 0)}.", _UNSAMPLED[strata.unsampled]))
    if (n == 1).any():
        found.append(Problem(place, f"there is only one {unit} in {listed(n == 1)}.", _SINGLE[strata.single]))
    return tuple(found)
