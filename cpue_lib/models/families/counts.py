"""Catches that are whole numbers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import betainc, digamma, gammaincc, gammaln, xlogy

from cpue_lib.arrays import Floats
from cpue_lib.models.families.base import Family
from cpue_lib.models.rows import Rows

THETA_RANGE = (1e-4, 1e5)


class Poisson(Family):
    label = "Poisson"

    def variance(self, mu: Floats) -> Floats:
        return mu

    def deviance(self, rows: Rows, mu: Floats) -> float:
        return 2 * float(rows.total_weight @ (xlogy(rows.y, rows.y / mu) - rows.y + mu))

    def log_likelihood(self, rows: Rows, mu: Floats) -> float:
        return float(rows.total_weight @ (xlogy(rows.y, mu) - mu - gammaln(rows.y + 1)))

    def probabilities(self, y: Floats, mu: Floats, scale: float) -> tuple[Floats, Floats]:
        return np.where(y > 0, gammaincc(np.maximum(y, 1), mu), 0), gammaincc(y + 1, mu)


@dataclass(frozen=True)
class NegativeBinomial(Family):
    label = "negative binomial"
    theta: float = 1.0

    @property
    def parameters(self) -> int:
        return 1

    @property
    def shapes(self) -> dict[str, float]:
        return {"theta": self.theta}

    @property
    def at_limit(self) -> bool:
        return self.theta in THETA_RANGE

    def variance(self, mu: Floats) -> Floats:
        return mu + mu**2 / self.theta

    def curvature(self, y: Floats, mu: Floats) -> Floats:
        return (y + self.theta) / (mu + self.theta)

    def deviance(self, rows: Rows, mu: Floats) -> float:
        y, theta = rows.y, self.theta
        return 2 * float(
            rows.total_weight @ (xlogy(y, y / mu) - (y + theta) * np.log((y + theta) / (mu + theta)))
        )

    def log_likelihood(self, rows: Rows, mu: Floats) -> float:
        y, theta = rows.y, self.theta
        ways = gammaln(y + theta) - gammaln(theta) - gammaln(y + 1)
        return float(rows.total_weight @ (ways - theta * np.log1p(mu / theta) + xlogy(y, mu / (mu + theta))))

    def refined(self, rows: Rows, mu: Floats) -> Self:
        from scipy.optimize import brentq

        weight, (counts, which) = rows.total_weight, np.unique(rows.y, return_inverse=True)
        of_count, excess = np.bincount(which, weight), weight * (mu - rows.y)

        def score(log_theta: float) -> float:
            theta = math.exp(log_theta)
            ways = of_count @ (digamma(counts + theta) - digamma(theta))
            return theta * float(ways - weight @ np.log1p(mu / theta) + excess @ (1 / (mu + theta)))

        low, high = np.log(THETA_RANGE)
        if score(high) >= 0:
            return replace(self, theta=max(THETA_RANGE))
        if score(low) <= 0:
            return replace(self, theta=min(THETA_RANGE))
        return replace(self, theta=math.exp(brentq(score, low, high, xtol=1e-10)))

    def adjusted(self, loss: Callable[[Family], float]) -> Self:
        from scipy.optimize import minimize_scalar

        def loss_at(log_theta: float) -> float:
            return loss(replace(self, theta=math.exp(log_theta)))

        return replace(self, theta=math.exp(minimize_scalar(loss_at, bounds=np.log(THETA_RANGE)).x))

    def probabilities(self, y: Floats, mu: Floats, scale: float) -> tuple[Floats, Floats]:
        theta, p = self.theta, self.theta / (self.theta + mu)
        return np.where(y > 0, betainc(theta, np.maximum(y, 1), p), 0), betainc(theta, y + 1, p)
