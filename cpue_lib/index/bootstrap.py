"""CVs from resampling sets, or clusters of sets, within year."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cpue_lib.errors import refuse, some
from cpue_lib.index.estimate import Estimate, correlation, known_cv
from cpue_lib.index.refitting import Refitter
from cpue_lib.models.algebra import FitFailure
from cpue_lib.progress import track
from cpue_lib.survey.labels import combine


@dataclass(frozen=True)
class Resampling:
    replicates: int
    failed: int  # replicates whose models had no fit
    fewest: int  # usable replicates in the year with the fewest
    units: int  # sets or clusters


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
    for replicate in track(range(replicates), "Bootstrap"):
        drawn = by_year[first + (random.random_sample(len(year)) * size).astype(np.intp)]
        with suppress(FitFailure):
            draws[replicate] = refitter.index(np.bincount(drawn, minlength=len(year))[unit].astype(float))
    fewest = int(np.isfinite(draws[:, known]).sum(axis=0).min())
    if fewest < replicates / 2:
        cause = f"only {fewest} of {replicates} bootstrap replicates could be fitted"
        raise refuse(place, cause, "Use fewer terms or levels, or remove 'bootstrap'.")
    covariance = np.nan_to_num(pd.DataFrame(draws).cov().to_numpy())
    cv = known_cv(np.sqrt(np.diag(covariance)) / point.index)
    spread = replace(point, cv=cv, log_correlation=correlation(covariance), r=0.0)
    return spread, Resampling(replicates, int(np.isnan(draws).all(axis=1).sum()), fewest, len(year))
