"""The index and its variance from the LS-means of the final models."""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit

from cpue_lib.arrays import Floats
from cpue_lib.index.estimate import Estimate, correlation, known_cv
from cpue_lib.index.lo import positive_mean
from cpue_lib.models.algebra import FitFailure, covariance_of
from cpue_lib.models.inflation import NO_EXTRA_ZEROS, ZeroFinal
from cpue_lib.models.mixed import MixedFit
from cpue_lib.models.result import Final
from cpue_lib.models.rows import YEAR
from cpue_lib.spec.families import BINOMIAL, COUNT, POSITIVE, ZERO
from cpue_lib.spec.model import Conventions

LARGEST_LOGIT_SE = 200  # beyond it, an LS-mean of the zero part averages infinite effects


def ls_means(final: Final, years: int, observed: bool = False) -> tuple[Floats, Floats]:
    """Each year's LS-mean on the link scale, and their covariance. A pure year is at ±∞ with no variance."""
    means, covariance = np.full(years, np.nan), np.zeros((years, years))
    if fit := final.fit:
        contrasts = fit.year_means(observed)
        means = contrasts @ fit.beta
        contrasts[np.isnan(means)] = 0
        covariance = covariance_of(contrasts, fit.covariance)
    for level in final.set_aside:
        if level.term == YEAR:
            means[level.level[0]] = np.inf if level.positive else -np.inf
    return means, covariance


def ls_mean_index(finals: Mapping[str, Final], conventions: Conventions, years: int) -> Estimate:
    if BINOMIAL in finals:
        return _delta(finals[BINOMIAL], finals[POSITIVE], conventions, years)
    log_mean, covariance = ls_means(finals[COUNT], years)
    index = np.where(np.isfinite(log_mean), np.exp(log_mean), np.nan)
    if isinstance(zero := finals.get(ZERO), ZeroFinal):
        share, covariance = _without_extra_zeros(finals[COUNT], zero, years)
        index = index * share
    return Estimate.of(index, np.sqrt(np.maximum(np.diag(covariance), 0)), covariance)


def _without_extra_zeros(count: Final, zero: ZeroFinal, years: int) -> tuple[Floats, Floats]:
    """1 − π, and the covariance of ln I. With a the share of sets in levels where π = 0, π = (1 − a)·π′."""
    if not (isinstance(count.fit, MixedFit) and isinstance(zero.fit, MixedFit)):
        return np.ones(years), ls_means(count, years)[1]
    logit, of_logit = ls_means(zero, years)
    remaining = expit(logit)
    for level in zero.without:
        if level.term == YEAR:
            remaining[level.level[0]] = 0
    if (np.diag(of_logit)[remaining > NO_EXTRA_ZEROS] > LARGEST_LOGIT_SE**2).any():
        raise FitFailure("separated")
    pi = (1 - zero.always_positive) * remaining
    slope = -pi * (1 - remaining) / (1 - pi)  # of ln(1 − π) in the logit
    gradient = np.zeros((years, len(count.fit.engine.coefficients)))
    gradient[:, count.fit.in_engine] = count.fit.year_means()
    gradient[:, zero.fit.in_engine] = slope[:, None] * zero.fit.year_means()
    return 1 - pi, count.fit.engine.covariance.of(np.nan_to_num(gradient))


def _probability(binomial: Final, years: int) -> tuple[Floats, Floats]:
    """p = a + (1 − a)·p′ and the covariance of ln p, where a is the share in all-positive levels."""
    eta, of_eta = ls_means(binomial, years)
    a, remaining = binomial.always_positive, expit(eta)
    p = np.ones(years) if a == 1 else a + (1 - a) * remaining
    for level in binomial.set_aside:
        if level.term == YEAR and level.at_once:
            p[level.level[0]] = float(level.positive)
    slope = (1 - a) * remaining * (1 - remaining)
    log_slope = np.divide(slope, p, out=np.zeros(years), where=slope > 0)
    return p, of_eta * np.outer(log_slope, log_slope)


def _delta(binomial: Final, positive: Final, conventions: Conventions, years: int) -> Estimate:
    p, of_log_p = _probability(binomial, years)
    var_p = p**2 * np.maximum(np.diag(of_log_p), 0)
    log_mean, of_log_mean = ls_means(positive, years, conventions.margins == "observed")
    v = np.maximum(np.diag(of_log_mean), 0)
    c, var_c = np.exp(log_mean), np.exp(2 * log_mean) * v
    if positive.fit and positive.fit.family.logs_response:
        s2, m = positive.fit.scale, positive.fit.correction_df
        c, var_c = positive_mean(log_mean, v, s2, m)
        of_log_mean = of_log_mean + s2**2 / (2 * m)  # every year shares the estimate of s²/2
    # The corrected estimators can turn negative when v is far above s² and m is small.
    var_c = np.where(var_c < -1e-12 * c**2, np.nan, np.maximum(var_c, 0))
    index = np.where((c > 0) & (p > 0), c * p, np.nan)
    r = 0.0
    if conventions.covariance == "correlation":
        known = np.isfinite(index)
        r = _pearson(p[known], np.exp(log_mean + v / 2)[known])
    variance = c**2 * var_p + p**2 * var_c + 2 * c * p * r * np.sqrt(var_c * var_p)
    cv = known_cv(np.sqrt(np.maximum(variance, 0)) / index)
    return Estimate(index, cv, correlation(of_log_mean + of_log_p), p, c, r)


def _pearson(a: Floats, b: Floats) -> float:
    """Zero where either series is constant, so that the correlation is undefined."""
    if len(a) < 2 or min(np.ptp(a) / a.max(), np.ptp(b) / b.max()) < 1e-10:
        return 0.0
    return float(np.corrcoef(a, b)[0, 1])
