"""The hierarchical model of Conn (2010), for indices U that are each scaled to a mean of 1.

    ln U(i, t) ~ Normal(nu(t) + chi(i), σ(i)² + ln(1 + CV(i, t)²))
    nu ~ Normal(ln 100, 1)       chi ~ Normal(ln 0.01, 0.5)       σ ~ Uniform(0, 5)

The prior means cancel, so nu and chi are here the departures from them. Given the σs they are normal, and
are integrated out exactly. The σs are drawn by importance sampling, from a histogram for each member that is
first fitted to its posterior. So there is no chain whose convergence would need judging.
"""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.index.lo import log_se
from cpue_lib.models.algebra import FitFailure

YEAR_VARIANCE, MEMBER_VARIANCE, LARGEST_SIGMA = 1.0, 0.5, 5.0
BATCH, BATCHES, FEWEST_EFFECTIVE = 4096, 24, 2000
_EDGES = LARGEST_SIGMA * np.linspace(0, 1, 81) ** 2.5  # narrow bins where process errors usually lie
_MOST_ROUNDS = 60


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
    histograms = _fitted_histograms(y, sampling, random)
    batches = []
    for _ in range(BATCHES):
        sigma, log_density = _draw(histograms, random)
        given = _Given(y, sampling, sigma)
        log_weight = given.log_likelihood - log_density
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


def _fitted_histograms(y: Floats, sampling: Floats, random: np.random.RandomState) -> Floats:
    """While a few draws hold all the weight, a round goes only part of the way to the posterior."""
    histograms = np.full((len(y), len(_EDGES) - 1), 1 / (len(_EDGES) - 1))
    full_rounds = 0
    for _ in range(_MOST_ROUNDS):
        sigma, log_density = _draw(histograms, random)
        log_weight, power = _Given(y, sampling, sigma).log_likelihood - log_density, 1.0
        while _effective(weight := _normalized(power * log_weight)) < BATCH / 10:
            power *= 0.7
        seen = np.array([np.histogram(own, _EDGES, weights=weight)[0] for own in sigma.T])
        histograms = 0.7 * seen + 0.29 * histograms + 0.01 / histograms.shape[1]  # no bin is ever empty
        full_rounds += power == 1
        if full_rounds == 4:
            break
    return histograms


def _draw(histograms: Floats, random: np.random.RandomState) -> tuple[Floats, Floats]:
    """Vectors of σ, and the logarithm of the density from which each was drawn."""
    sigma, log_density = np.empty((BATCH, len(histograms))), np.zeros(BATCH)
    for member, shares in enumerate(histograms):
        cumulative = np.append(0, np.cumsum(shares)) / shares.sum()
        uniform = random.random_sample(BATCH)
        sigma[:, member] = np.interp(uniform, cumulative, _EDGES)
        log_density += np.log(shares / np.diff(_EDGES))[np.searchsorted(cumulative, uniform, "right") - 1]
    return sigma, log_density


def _normalized(log_weight: Floats) -> Floats:
    weight = np.exp(log_weight - log_weight.max())
    return np.asarray(weight / weight.sum())


def _effective(weight: Floats) -> float:
    """The number of equally weighted draws that would be as precise."""
    return float(1 / (weight @ weight))
