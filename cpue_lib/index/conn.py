"""The hierarchical model of Conn (2010), for indices U that are each scaled to a mean of 1.

    ln U(i, t) ~ Normal(nu(t) + chi(i), σ(i)² + ln(1 + CV(i, t)²))
    nu ~ Normal(ln 100, 1)       chi ~ Normal(ln 0.01, 0.5)       σ ~ Uniform(0, 5)

The prior means cancel, so nu and chi are here the departures from them. Given the σs they are normal, and
are integrated out exactly. The σs are drawn by importance sampling, from a histogram for each member that is
first fitted to its posterior. So there is no chain whose convergence would need judging.

Where the members fall into camps that conflict, the posterior has a peak for each camp, in which that camp's
σs are small. One set of histograms settles on one peak, so the draws come from a set for each.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import logsumexp

from cpue_lib.arrays import Floats
from cpue_lib.index.lo import log_se
from cpue_lib.models.algebra import FitFailure

YEAR_VARIANCE, MEMBER_VARIANCE, LARGEST_SIGMA = 1.0, 0.5, 5.0
BATCH, BATCHES, FEWEST_EFFECTIVE = 4096, 24, 2000
_EDGES = LARGEST_SIGMA * np.linspace(0, 1, 81) ** 2.5  # narrow bins where process errors usually lie
_MIDDLES = (_EDGES[1:] + _EDGES[:-1]) / 2
_MOST_ROUNDS = 60
_FEWEST_SHARED = 3  # years, for two members to agree in
_MOST_PEAKS = 4  # every number up to it divides BATCHES, so that the peaks get equal shares of the draws


@dataclass(frozen=True)
class Posterior:
    index: Floats  # the mean of exp nu, scaled to a mean of 1
    cv: Floats
    log_covariance: Floats
    sigma: Floats  # the mean process error of each member
    sigma_limits: Floats  # its 2.5% and 97.5% quantiles, a row for each member
    draws: int
    effective_draws: float


class _Given:
    """The normal posterior of nu and chi for each of many vectors of σ. Axes are draw, member and year."""

    def __init__(self, y: Floats, sampling: Floats, sigma: Floats) -> None:
        known = np.isfinite(y)
        y = np.where(known, y, 0)
        self.w = w = known / (sigma[:, :, None] ** 2 + np.where(known, sampling, 1))
        # nu has a diagonal precision, so it is eliminated first.
        self.precision = 1 / YEAR_VARIANCE + w.sum(axis=1)
        self.by_year = (w * y).sum(axis=1)
        self.shares = w / self.precision[:, None, :]
        own = (1 / MEMBER_VARIANCE + w.sum(axis=2))[:, :, None] * np.eye(len(y))
        schur = own - self.shares @ w.transpose(0, 2, 1)
        by_member = (w * y - self.shares * self.by_year[:, None, :]).sum(axis=2)
        self.chi_covariance = np.linalg.inv(schur)
        self.chi = np.einsum("dij,dj->di", self.chi_covariance, by_member)
        explained = (self.by_year**2 / self.precision).sum(axis=1) + (by_member * self.chi).sum(axis=1)
        determinants = np.log(self.precision).sum(axis=1) + np.linalg.slogdet(schur)[1]
        total = np.log(w[:, known]).sum(axis=1) - (w * y**2).sum(axis=(1, 2))
        self.log_likelihood = (total + explained - determinants) / 2

    def _nu_at(self, chi: Floats) -> Floats:
        return np.asarray(self.by_year / self.precision - np.einsum("dit,di->dt", self.shares, chi))

    def mean_of_exp(self) -> Floats:
        variance = 1 / self.precision + (self.shares * (self.chi_covariance @ self.shares)).sum(axis=1)
        return np.asarray(np.exp(self._nu_at(self.chi) + variance / 2))

    def draw_of_exp(self, random: np.random.RandomState) -> Floats:
        root = np.linalg.cholesky(self.chi_covariance)
        chi = self.chi + np.einsum("dij,dj->di", root, random.standard_normal(self.chi.shape))
        noise = random.standard_normal(self.precision.shape) / np.sqrt(self.precision)
        return np.asarray(np.exp(self._nu_at(chi) + noise))


def conn(index: Floats, cv: Floats, seed: int) -> Posterior:
    """`index` and `cv` have a row for each member and a column for each year, NaN where there is none."""
    y, sampling = np.log(index / np.nanmean(index, axis=1, keepdims=True)), log_se(cv) ** 2
    random = np.random.RandomState(seed)
    peaks = _peaks(y, sampling, random)
    batches = []
    for batch in range(BATCHES):
        sigma = _draw(peaks[batch % len(peaks)], random)
        given = _Given(y, sampling, sigma)
        log_weight = given.log_likelihood - logsumexp([_log_density(one, sigma) for one in peaks], axis=0)
        batches.append((sigma, log_weight, given.mean_of_exp(), given.draw_of_exp(random)))
    sigma, log_weight, means, draws = map(np.concatenate, zip(*batches, strict=True))
    weight = _normalized(log_weight)
    if (effective := _effective(weight)) < FEWEST_EFFECTIVE:
        raise FitFailure("no convergence")
    combined = weight @ means / (weight @ means).mean()
    draws /= draws.mean(axis=1, keepdims=True)
    sd = np.sqrt(weight @ (draws - weight @ draws) ** 2)
    limits = np.quantile(sigma, [0.025, 0.975], axis=0, weights=weight, method="inverted_cdf")
    covariance = np.cov(np.log(draws), rowvar=False, aweights=weight)
    return Posterior(combined, sd / combined, covariance, weight @ sigma, limits.T, len(weight), effective)


def _peaks(y: Floats, sampling: Floats, random: np.random.RandomState) -> list[Floats]:
    """Histograms for each peak. Two members that agree far better than any peak allows point to another."""
    flat = np.full((len(y), len(_MIDDLES)), 1 / len(_MIDDLES))
    peaks = [_fitted_histograms(flat, y, sampling, random)]
    for gap, noise, pair in sorted(_disagreements(y, sampling)):
        allowed = noise + min(((peak[pair] @ _MIDDLES) ** 2).sum() for peak in peaks)
        if max(gap, noise) < allowed / 2 and len(peaks) < _MOST_PEAKS:
            start, small = flat.copy(), np.exp(-(_MIDDLES**2) / (gap + noise)) + 1e-4
            start[pair] = small / small.sum()
            peaks.append(_fitted_histograms(start, y, sampling, random))
    return peaks


def _disagreements(y: Floats, sampling: Floats) -> Iterator[tuple[float, float, list[int]]]:
    """For each pair of members: the variance of their difference, and what their CVs alone would give."""
    for first, second in combinations(range(len(y)), 2):
        difference = y[first] - y[second]
        if (shared := np.isfinite(difference)).sum() >= _FEWEST_SHARED:
            noise = (sampling[first] + sampling[second])[shared].mean()
            yield difference[shared].var(ddof=1), noise, [first, second]


def _fitted_histograms(
    histograms: Floats, y: Floats, sampling: Floats, random: np.random.RandomState
) -> Floats:
    """While a few draws hold all the weight, a round goes only part of the way to the posterior."""
    full_rounds = 0
    for _ in range(_MOST_ROUNDS):
        sigma, power = _draw(histograms, random), 1.0
        log_weight = _Given(y, sampling, sigma).log_likelihood - _log_density(histograms, sigma)
        while _effective(weight := _normalized(power * log_weight)) < BATCH / 10:
            power *= 0.7
        seen = np.array([np.histogram(own, _EDGES, weights=weight)[0] for own in sigma.T])
        histograms = 0.7 * seen + 0.29 * histograms + 0.01 / histograms.shape[1]  # no bin is ever empty
        full_rounds += power == 1
        if full_rounds == 4:
            break
    return histograms


def _draw(histograms: Floats, random: np.random.RandomState) -> Floats:
    """Vectors of σ: draw × member."""
    cumulative = [np.append(0, np.cumsum(shares)) for shares in histograms]
    return np.column_stack([np.interp(random.random_sample(BATCH), own, _EDGES) for own in cumulative])


def _log_density(histograms: Floats, sigma: Floats) -> Floats:
    bins = np.searchsorted(_EDGES[1:-1], sigma)
    return np.asarray(np.log(histograms / np.diff(_EDGES))[np.arange(len(histograms)), bins].sum(axis=1))


def _normalized(log_weight: Floats) -> Floats:
    weight = np.exp(log_weight - log_weight.max())
    return np.asarray(weight / weight.sum())


def _effective(weight: Floats) -> float:
    """The number of equally weighted draws that would be as precise."""
    return float(1 / (weight @ weight))
