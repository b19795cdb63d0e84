"""The index and its variance from the LS-means of the final models."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from cpue_lib.arrays import Floats
from cpue_lib.index.lo import log_se, positive_mean
from cpue_lib.models.result import Final
from cpue_lib.models.rows import YEAR
from cpue_lib.spec.families import BINOMIAL, COUNT, POSITIVE
from cpue_lib.spec.model import Model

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


def ls_means(final: Final, years: int, observed: bool = False) -> tuple[Floats, Floats]:
    """Each year's LS-mean on the link scale, and their covariance. A pure year is at ±∞ with no variance."""
    means, covariance = np.full(years, np.nan), np.zeros((years, years))
    if fit := final.fit:
        contrasts = fit.year_means(observed)
        means = contrasts @ fit.beta
        contrasts[np.isnan(means)] = 0
        covariance = contrasts @ fit.covariance @ contrasts.T
    for level in final.set_aside:
        if level.term == YEAR:
            means[level.level[0]] = np.inf if level.positive else -np.inf
    return means, covariance


def correlation(covariance: Floats) -> Floats:
    sd = np.sqrt(np.maximum(np.diag(covariance), 0))
    scale = np.outer(sd, sd)
    return np.asarray(np.divide(covariance, scale, out=np.eye(len(sd)), where=scale > 0))


def known_cv(cv: Floats) -> Floats:
    """A CV of zero means that the sets show no variation to measure it by, so it is blank."""
    return np.where(cv > SMALLEST_CV, cv, np.nan)


def estimate(finals: Mapping[str, Final], model: Model, years: int) -> Estimate:
    if BINOMIAL in finals:
        return _delta(finals[BINOMIAL], finals[POSITIVE], model, years)
    log_mean, covariance = ls_means(finals[COUNT], years)
    index = np.where(np.isfinite(log_mean), np.exp(log_mean), np.nan)
    return Estimate.of(index, np.sqrt(np.maximum(np.diag(covariance), 0)), covariance)


def _delta(binomial: Final, positive: Final, model: Model, years: int) -> Estimate:
    conventions = model.in_force
    eta, of_eta = ls_means(binomial, years)
    log_mean, of_log_mean = ls_means(positive, years, conventions.margins == "observed")
    p, v = expit(eta), np.maximum(np.diag(of_log_mean), 0)
    var_p = (p * (1 - p)) ** 2 * np.maximum(np.diag(of_eta), 0)
    c, var_c = np.exp(log_mean), np.exp(2 * log_mean) * v
    if positive.fit and positive.fit.family.logs_response:
        s2, m = positive.fit.scale, positive.fit.correction_df
        c, var_c = positive_mean(log_mean, v, s2, m)
        of_log_mean = of_log_mean + s2**2 / (2 * m)  # every year shares the estimate of s²/2
    # The corrected estimators can turn negative when v is far above s² and m is small.
    var_c = np.where(var_c < -1e-12 * c**2, np.nan, np.maximum(var_c, 0))
    index = np.where((c > 0) & (p > 0), c * p, np.nan)
    known = np.isfinite(index)
    r = (
        _pearson(p[known], np.exp(log_mean + v / 2)[known])
        if conventions.covariance == "correlation"
        else 0.0
    )
    variance = c**2 * var_p + p**2 * var_c + 2 * c * p * r * np.sqrt(var_c * var_p)
    of_log_index = of_log_mean + of_eta * np.fmax(np.outer(1 - p, 1 - p), 0)
    cv = known_cv(np.sqrt(np.maximum(variance, 0)) / index)
    return Estimate(index, cv, correlation(of_log_index), p, c, r)


def _pearson(a: Floats, b: Floats) -> float:
    """Zero where either series is constant, so that the correlation is undefined."""
    if len(a) < 2 or min(np.ptp(a) / a.max(), np.ptp(b) / b.max()) < 1e-10:
        return 0.0
    return float(np.corrcoef(a, b)[0, 1])
