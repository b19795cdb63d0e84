"""What every estimator gives: a series by year, with its covariance."""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.index.lo import log_se

SMALLEST_CV = 1e-6


@dataclass(frozen=True)
class Estimate:
    """One entry per year, NaN where there is no estimate."""

    index: Floats
    cv: Floats
    log_correlation: Floats  # between years, of ln(index)
    probability: Floats | None = None
    positive_mean: Floats | None = None
    r: float = 0.0  # between the components, where the convention uses it

    @classmethod
    def of(cls, index: Floats, cv: Floats, covariance: Floats) -> "Estimate":
        """The covariance between years may be on any scale: only its correlations are taken."""
        return cls(index, known_cv(np.where(np.isfinite(index), cv, np.nan)), correlation(covariance))

    @property
    def log_covariance(self) -> Floats:
        return self.log_correlation * np.outer(log_se(self.cv), log_se(self.cv))


def correlation(covariance: Floats) -> Floats:
    sd = np.sqrt(np.maximum(np.diag(covariance), 0))
    scale = np.outer(sd, sd)
    return np.asarray(np.divide(covariance, scale, out=np.eye(len(sd)), where=scale > 0))


def known_cv(cv: Floats) -> Floats:
    """A CV of zero means that the sets show no variation to measure it by, so it is blank."""
    return np.where(cv > SMALLEST_CV, cv, np.nan)
