"""Catches that are whole numbers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import betainc, digamma, expit, gammaincc, gammaln, xlogy

from cpue_lib.arrays import Floats
from cpue_lib.models.families.base import Family
from cpue_lib.models.families.likelihood import OnePredictor, Triple, safe_exp, softplus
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

    def likelihood(self, rows: Rows, scale: float = 1.0) -> OnePredictor:
        return PoissonLikelihood(rows)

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

    def little_dispersed(self) -> Self:
        return replace(self, theta=20.0)

    def adjusted(self, loss: Callable[[Family], float]) -> Self:
        from scipy.optimize import minimize_scalar

        def loss_at(log_theta: float) -> float:
            return loss(replace(self, theta=math.exp(log_theta)))

        return replace(self, theta=math.exp(minimize_scalar(loss_at, bounds=np.log(THETA_RANGE)).x))

    def likelihood(self, rows: Rows, scale: float = 1.0) -> OnePredictor:
        return NegativeBinomialLikelihood(rows, self.theta)

    def probabilities(self, y: Floats, mu: Floats, scale: float) -> tuple[Floats, Floats]:
        theta, p = self.theta, self.theta / (self.theta + mu)
        return np.where(y > 0, betainc(theta, np.maximum(y, 1), p), 0), betainc(theta, y + 1, p)


class PoissonLikelihood(OnePredictor):
    """kernel = yη − μ."""

    def set_kernel(self, eta: Floats, parameters: Floats) -> Triple:
        mu = safe_exp(eta)
        return self.y * eta - mu, self.y - mu, -mu

    def set_third(self, eta: Floats, parameters: Floats) -> Floats:
        return -safe_exp(eta)

    def constant(self, parameters: Floats) -> tuple[float, Floats]:
        return -float(self.weight @ gammaln(self.y + 1)), np.zeros(0)

    def family(self, parameters: Floats) -> Family:
        return Poisson()


class NegativeBinomialLikelihood(OnePredictor):
    """kernel = y·ln(μ/θ) − (y + θ)·ln(1 + μ/θ). The parameter is ln θ, and r stands for μ/(μ + θ)."""

    def __init__(self, rows: Rows, theta: float) -> None:
        super().__init__(rows)
        self.start, self.bounds = np.log([theta]), np.log([THETA_RANGE])
        self.counts, which = np.unique(rows.y, return_inverse=True)
        self.of_count = np.bincount(which, self.weight)

    def set_kernel(self, eta: Floats, parameters: Floats) -> Triple:
        x, total = eta - parameters[0], self.y + math.exp(parameters[0])
        r = expit(x)
        return self.y * x - total * softplus(x), self.y - total * r, total * r * (r - 1)

    def set_third(self, eta: Floats, parameters: Floats) -> Floats:
        r = expit(eta - parameters[0])
        return np.asarray((self.y + math.exp(parameters[0])) * r * (r - 1) * (1 - 2 * r))

    def set_slopes(self, eta: Floats, parameters: Floats) -> list[Triple]:
        x, theta = eta - parameters[0], math.exp(parameters[0])
        r, total = expit(x), self.y + theta
        bend = r * (1 - r)
        value = total * r - self.y - theta * softplus(x)
        return [(value, total * bend - theta * r, bend * (total * (1 - 2 * r) - theta))]

    def constant(self, parameters: Floats) -> tuple[float, Floats]:
        y, theta = self.counts, math.exp(parameters[0])
        value = self.of_count @ (gammaln(y + theta) - gammaln(theta) - gammaln(y + 1))
        return float(value), np.array([theta * self.of_count @ (digamma(y + theta) - digamma(theta))])

    def family(self, parameters: Floats) -> Family:
        theta = math.exp(parameters[0])
        return NegativeBinomial(next((end for end in THETA_RANGE if math.isclose(end, theta)), theta))
