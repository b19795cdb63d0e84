"""The Tweedie likelihood for 1 < p < 2, by the series of Dunn and Smyth (2005), and its maximum.

ln f(y) = [ y·μ^(1−p)/(1−p) − μ^(2−p)/(2−p) ] / φ + ln(Σ W_j / y), where the second part is absent at y = 0,
W_j = x^j / (j! Γ(aj)), a = (2−p)/(p−1) and x = (y / (p−1)φ)^a / (2−p)φ.
"""

import math

import numpy as np
from scipy.special import digamma, gammaln

from cpue_lib.arrays import Floats
from cpue_lib.models.rows import Rows

RELATIVE_DISPERSIONS = (1e-6, 1e6)  # φ·ȳ^(p−2), the squared CV of a set at the mean


class Series:
    """The part of the log likelihood that holds no μ."""

    def __init__(self, rows: Rows) -> None:
        positive = rows.y > 0
        self.y, which = np.unique(rows.y[positive], return_inverse=True)
        self.of_y = np.bincount(which, rows.total_weight[positive])

    def at(self, phi: float, p: float) -> tuple[float, float, float]:
        """Its value, and its slopes in ln φ and in p."""
        y, of_y = self.y, self.of_y
        a, a_in_p, log_ratio = (2 - p) / (p - 1), -1 / (p - 1) ** 2, np.log(y / ((p - 1) * phi))
        log_x = a * log_ratio - math.log((2 - p) * phi)
        log_sum, mean_j, mean_j_digamma = _series(log_x, a, y ** (2 - p) / ((2 - p) * phi))
        in_p = mean_j * (a_in_p * log_ratio - a / (p - 1) + 1 / (2 - p)) - a_in_p * mean_j_digamma
        return float(of_y @ (log_sum - np.log(y))), float(-(1 + a) * (of_y @ mean_j)), float(of_y @ in_p)


class Likelihood:
    """The log likelihood in φ and p, for given means."""

    def __init__(self, rows: Rows, mu: Floats) -> None:
        self.rows, self.log_mu, self.series = rows, np.log(mu), Series(rows)

    def at(self, phi: float, p: float) -> tuple[float, float, float]:
        """Its value, and its slopes in ln φ and in p."""
        weight, log_mu = self.rows.total_weight, self.log_mu
        first, second = self.rows.y * np.exp((1 - p) * log_mu) / (1 - p), np.exp((2 - p) * log_mu) / (2 - p)
        kernel = weight @ (first - second) / phi
        kernel_in_p = weight @ (first * (1 / (1 - p) - log_mu) - second * (1 / (2 - p) - log_mu)) / phi
        value, in_phi, in_p = self.series.at(phi, p)
        return float(kernel + value), float(in_phi - kernel), float(kernel_in_p + in_p)

    def maximum(self, phi: float, p: float, powers: tuple[float, float]) -> tuple[float, float]:
        """The best φ and p, from a start. The search is in terms that do not depend on the unit of catch."""
        from scipy.optimize import minimize

        n = self.rows.n
        log_mean = math.log(self.rows.total_weight @ self.rows.y / n)

        def dispersion(point: Floats) -> float:
            return math.exp(point[0] + (2 - point[1]) * log_mean)

        def loss(point: Floats) -> tuple[float, Floats]:
            value, in_phi, in_p = self.at(dispersion(point), point[1])
            return -value / n, np.array([-in_phi, in_phi * log_mean - in_p]) / n

        bounds = np.log(RELATIVE_DISPERSIONS)
        start = [np.clip(math.log(phi) - (2 - p) * log_mean, *bounds), p]
        options = {"ftol": 1e-13, "gtol": 1e-7, "maxfun": 200}
        best = minimize(loss, start, method="L-BFGS-B", jac=True, bounds=[bounds, powers], options=options).x
        return dispersion(best), float(best[1])


def _series(log_x: Floats, a: float, peak: Floats) -> tuple[Floats, Floats, Floats]:
    """ln Σ W_j, and the means of j and j·ψ(aj) under the W_j, from the terms around the largest.

    The terms form a smooth bell, so where it is wide, every few of them give the same sum.
    """
    width = np.sqrt(peak / (1 + a))
    stride = np.maximum(width // 3, 1)
    reach = int(8 * (width / stride).max(initial=0) + 10)
    j = np.maximum(np.round(peak) - reach * stride, 1)[:, None] + stride[:, None] * np.arange(2 * reach)
    if j.max(initial=0) < j.size:
        every, place = np.arange(1, j.max() + 1), j.astype(np.intp) - 1
    else:
        every, place = j.ravel(), np.arange(j.size).reshape(j.shape)
    log_terms = j * log_x[:, None] - (gammaln(every + 1) + gammaln(a * every))[place]
    largest = log_terms.max(axis=1)
    terms = np.exp(log_terms - largest[:, None])
    total = terms.sum(axis=1)
    terms *= j / total[:, None]
    return (
        largest + np.log(total * stride),
        terms.sum(axis=1),
        (terms * digamma(a * every)[place]).sum(axis=1),
    )
