"""CVs from resampling sets, or clusters of sets, within year."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats
from cpue_lib.errors import refuse, some
from cpue_lib.index.estimate import Estimate, correlation, known_cv
from cpue_lib.index.held_levels import HeldLevels
from cpue_lib.index.refitting import Refitter
from cpue_lib.models.algebra import FitFailure
from cpue_lib.progress import track
from cpue_lib.survey.labels import combine


@dataclass(frozen=True)
class Resampling:
    replicates: int
    failed: int  # replicates left out: their models had no fit, or averaged other levels
    fewest: int  # usable replicates in the year with the fewest
    units: int  # sets or clusters
    restored: int = 0  # replicates in which a level's only catches, or only zeros, were put back


def bootstrap(
    refitter: Refitter, point: Estimate, replicates: int, place: str
) -> tuple[Estimate, Resampling]:
    """The point estimate with its CV replaced by the replicates' SD over the estimate."""
    survey, known = refitter.survey, np.isfinite(point.index)
    unit = np.arange(len(survey))
    if survey.cluster is not None:
        unit = combine([survey.year, survey.source, survey.cluster])
    year = np.zeros(unit.max() + 1, np.intp)
    year[unit] = survey.year
    sizes, by_year = np.bincount(year), np.argsort(year, kind="stable")
    if (lone := survey.years[(sizes == 1) & known]).size:
        cause = f"there is only one unit to resample in {some(lone.tolist())}"
        raise refuse(place, cause, "Use smaller clusters, remove those years, or remove 'bootstrap'.")
    first, size = np.repeat(np.cumsum(sizes) - sizes, sizes), np.repeat(sizes, sizes)
    random = np.random.RandomState(refitter.model.seed)  # its stream is frozen, so archives keep verifying
    draws = np.full((replicates, len(sizes)), np.nan)
    held = None if refitter.frame else HeldLevels(refitter)  # a frame fixes the quantity by itself
    restored = 0
    for replicate in track(range(replicates), "Bootstrap"):
        drawn = by_year[first + (random.random_sample(len(year)) * size).astype(np.intp)]
        times = np.bincount(drawn, minlength=len(year))[unit].astype(float)
        put_back = held is not None and held.restore(times)
        with suppress(FitFailure):
            finals = refitter.fits(times)
            if held is None or held.are_those_of(finals):
                draws[replicate] = refitter.index_of(finals, times)
                restored += put_back
    fewest = int(np.isfinite(draws[:, known]).sum(axis=0).min())
    if fewest < replicates / 2:
        cause = f"only {fewest} of {replicates} bootstrap replicates could be fitted"
        remedy = "Use fewer terms or levels, or 'average: predictions', or remove 'bootstrap'."
        raise refuse(place, cause, remedy)
    if refitter.model.bootstrap and refitter.model.bootstrap.scaled:
        draws = _on_one_scale(draws, point.index)
    covariance = np.nan_to_num(pd.DataFrame(draws).cov().to_numpy())
    cv = known_cv(np.sqrt(np.diag(covariance)) / point.index)
    spread = replace(point, cv=cv, log_correlation=correlation(covariance), r=0.0)
    failed = int(np.isnan(draws).all(axis=1).sum())
    return spread, Resampling(replicates, failed, fewest, len(year), restored)


def _on_one_scale(draws: Floats, index: Floats) -> Floats:
    """Each resample with the mean that the index has over the same years. The CVs are then of the trend."""
    shared = np.isfinite(draws * index)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.asarray(
            draws * (np.where(shared, index, 0).sum(axis=1) / np.where(shared, draws, 0).sum(axis=1))[:, None]
        )
