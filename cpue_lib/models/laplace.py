"""A logistic model with one random intercept, by maximum likelihood with the Laplace approximation.

ln L = Σ over groups of [ ln L(β, û) − û²/2σ² − ½ ln(1 + σ²W) ],  where W = Σ w·μ(1−μ) at the mode û.
"""

import math
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.algebra import Cholesky, FitFailure, Matrix, gram, group_sums
from cpue_lib.models.families import Binomial
from cpue_lib.models.reml import Mixed
from cpue_lib.models.rows import Rows

VARIANCES_TRIED = (1e-5, 0.01, 0.1, 0.5, 3.0, 20.0, 100.0)
MOST_ITERATIONS = 300


@dataclass(frozen=True)
class _Point:
    likelihood: float
    gradient: Floats  # in β, then in ln σ²
    weight: Floats
    shrink: Floats  # 1 / (W + 1/σ²)


class _Likelihood:
    def __init__(self, x: Matrix, rows: Rows, group: Ints, beta: Floats) -> None:
        self.x, self.rows, self.group, self.beta = x, rows, group, beta
        self.modes = np.zeros(group.max() + 1)

    def at(self, beta: Floats, variance: float) -> _Point:
        family, rows, group = Binomial(), self.rows, self.group
        fixed, trials = self.x @ beta, rows.total_weight
        for iteration in range(MOST_ITERATIONS):
            mu = family.mean(fixed + self.modes[group])
            weight, residual = trials * mu * (1 - mu), trials * (rows.y - mu)
            total = np.bincount(group, weight)
            shrink = variance / (1 + variance * total)
            step = (variance * np.bincount(group, residual) - self.modes) / (1 + variance * total)
            if np.abs(step).max() < 1e-10:
                break
            reach = 2 / (1 + iteration / 4)  # a shrinking reach ends any cycle of Newton steps
            self.modes = self.modes + np.clip(step, -reach, reach)
        else:
            raise FitFailure("no convergence")
        skew = weight * (1 - 2 * mu)
        total_skew = np.bincount(group, skew)
        pull = self.modes / variance if variance else self.modes
        likelihood = family.kernel(rows, mu) - (self.modes @ pull + np.log1p(variance * total).sum()) / 2
        in_beta = self.x.T @ (residual - shrink[group] * (skew - weight * (shrink * total_skew)[group]) / 2)
        in_variance = (self.modes @ pull - shrink @ (total + total_skew * shrink * pull)) / 2
        return _Point(float(likelihood), np.append(in_beta, in_variance), weight, shrink)

    def information(self, point: _Point) -> Cholesky:
        """The information in β, less the small part that comes from the determinant."""
        sums = group_sums(self.x, point.weight, self.group)
        return Cholesky(gram(self.x, point.weight) - gram(sums, point.shrink))

    def profile(self, variance: float) -> _Point:
        """Move β to its maximum for this σ²."""
        point = self.at(self.beta, variance)
        for _ in range(MOST_ITERATIONS):
            step = self.information(point).solve(point.gradient[:-1])
            if step @ point.gradient[:-1] < 1e-11:
                return point
            for _ in range(30):
                trial = self.at(self.beta + step, variance)
                if trial.likelihood > point.likelihood - 1e-12 * abs(point.likelihood):
                    break
                step = step / 2
            self.beta, point = self.beta + step, trial
        raise FitFailure("no convergence")

    def best_variance(self) -> float:
        from scipy.optimize import brentq

        def slope(log_variance: float) -> float:
            return float(self.profile(math.exp(log_variance)).gradient[-1])

        rising = None
        for log_variance in map(math.log, VARIANCES_TRIED):
            if slope(log_variance) > 0:
                rising = log_variance
            elif rising is not None:
                return math.exp(brentq(slope, rising, log_variance, xtol=1e-6))
            elif log_variance > 0:
                return 0.0
        raise FitFailure("no convergence")

    def covariance(self, variance: float) -> Floats:
        """The β block of the inverse Hessian in β and ln σ², from differences of the exact gradient."""
        centre = np.append(self.beta, math.log(variance))
        mean_squares = np.diag(gram(self.x, np.full(len(self.rows), 1 / len(self.rows))))
        size = 1e-4 / np.append(np.sqrt(np.maximum(mean_squares, 1)), 1)  # a covariate may be in any unit

        def gradient(point: Floats) -> Floats:
            return self.at(point[:-1], math.exp(point[-1])).gradient

        changes = np.array([gradient(centre - step) - gradient(centre + step) for step in np.diag(size)])
        hessian = changes / (2 * size[:, None])
        return Cholesky((hessian + hessian.T) / 2).inverse()[:-1, :-1]


def fit_laplace(x: Matrix, rows: Rows, group: Ints, start: Floats, variance: float | None = None) -> Mixed:
    """`start` is the fit without the random intercept. A given variance makes the covariance rough."""
    model = _Likelihood(x, rows, group, start)
    searched = variance is None
    if variance is None:
        without = model.profile(0.0).likelihood
        variance = model.best_variance()
        if model.profile(variance).likelihood <= without + 1e-7:
            variance = 0.0
    point = model.profile(variance)
    modes = model.modes
    covariance = model.covariance(variance) if searched and variance else model.information(point).inverse()
    return Mixed(model.beta, covariance, modes, variance, 1.0, -2 * point.likelihood, variance)
