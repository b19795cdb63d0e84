"""One random intercept by REML: for a normal response, and by pseudo-likelihood for a binomial one.

With V = s²(λZZ′ + W⁻¹), every term of −2 Res LL reduces to sums over the groups, so only λ is searched.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.algebra import Cholesky, FitFailure, Matrix, gram, group_sums
from cpue_lib.models.families import EXACT_FIT, Binomial
from cpue_lib.models.rows import Rows

MOST_ITERATIONS = 200


@dataclass(frozen=True)
class Mixed:
    beta: Floats
    covariance: Floats
    effects: Floats  # the predicted intercept of each group
    variance: float  # of the random intercept
    scale: float
    neg2ll: float
    ratio: float  # what to pass back to a fit so that it holds the variance, not searches for it


class _Profile:
    def __init__(self, x: Matrix, rows: Rows, group: Ints, free_scale: bool) -> None:
        weight = rows.total_weight
        self.xx = gram(x, weight)
        self.ols = Cholesky(self.xx).solve(x.T @ (weight * rows.y))
        fitted = x @ self.ols  # working from these residuals avoids cancellation
        self.ee = float(rows.squares(fitted).sum())
        self.ze = np.bincount(group, weight * (rows.y - fitted))
        self.zx, self.zz = group_sums(x, weight, group), np.bincount(group, weight)
        self.df, self.log_weights = rows.n - x.shape[1], rows.log_weights()
        self.free_scale = free_scale
        if free_scale and self.ee <= EXACT_FIT * rows.n:
            raise FitFailure("no residual")

    def at(self, ratio: float) -> tuple[Mixed, float]:
        """The fit at this λ, and the slope of −2 Res LL in λ."""
        shrink = 1 / (1 + ratio * self.zz)
        information = Cholesky(self.xx - gram(self.zx, ratio * shrink))
        right = -self.zx.T @ (ratio * shrink * self.ze)
        shift, inverse = information.solve(right), information.inverse()
        squares = max(self.ee - ratio * float(shrink @ self.ze**2) - float(right @ shift), 1e-300)
        scale = squares / self.df if self.free_scale else 1.0
        zpy = shrink * (self.ze - self.zx @ shift)
        neg2ll = -self.log_weights - float(np.log(shrink).sum()) + information.log_determinant()
        neg2ll += squares / scale + self.df * math.log(2 * math.pi * scale)
        slope = shrink @ self.zz - (inverse * gram(self.zx, shrink**2)).sum() - zpy @ zpy / scale
        fit = Mixed(self.ols + shift, inverse * scale, ratio * zpy, ratio * scale, scale, neg2ll, ratio)
        return fit, float(slope)

    def best(self) -> Mixed:
        from scipy.optimize import brentq

        def slope(ratio: float) -> float:
            return self.at(ratio)[1]

        grid = [0.0, *(np.logspace(-2, 7, 10) / self.zz.mean())]
        points = [(ratio, slope(ratio)) for ratio in grid]
        minima = [0.0] if points[0][1] >= 0 else []
        minima += [
            brentq(slope, a, b, xtol=1e-14, rtol=1e-11) for (a, s), (b, t) in pairwise(points) if s < 0 <= t
        ]
        if not minima:
            raise FitFailure("no residual")
        return min((self.at(ratio)[0] for ratio in minima), key=lambda fit: fit.neg2ll)


def fit_reml(
    x: Matrix, rows: Rows, group: Ints, ratio: float | None = None, free_scale: bool = True
) -> Mixed:
    """A ratio of 0 gives the model without the random intercept."""
    profile = _Profile(x, rows, group, free_scale)
    return profile.best() if ratio is None else profile.at(ratio)[0]


def fit_pseudo_likelihood(x: Matrix, rows: Rows, group: Ints, ratio: float | None, free_scale: bool) -> Mixed:
    """Repeated weighted REML fits of the linearized response (Wolfinger and O'Connell 1993)."""
    family = Binomial()
    eta = family.link(family.start(rows))
    for iteration in range(MOST_ITERATIONS):
        mu = family.mean(eta)
        slope = family.slope(mu)
        working = replace(
            rows, y=eta + (rows.y - mu) / slope, spread=rows.spread / slope**2, weight=rows.weight * slope
        )
        fit = fit_reml(x, working, group, ratio, free_scale)
        change = x @ fit.beta + fit.effects[group] - eta
        if np.abs(change).max() < 1e-7:
            return fit
        eta = eta + change / (1 if iteration < 30 else 2)  # half steps end an oscillation
        if np.abs(fit.effects).max() > 30:
            break
    raise FitFailure("no convergence")
