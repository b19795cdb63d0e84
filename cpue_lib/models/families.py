"""Error distributions: link, variance, deviance and likelihood, on rows of sufficient statistics."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from scipy.special import digamma, entr, gammaln, logit, xlogy

from cpue_lib.arrays import Floats
from cpue_lib.models import tweedie
from cpue_lib.models.rows import Rows

EXACT_FIT = 1e-14  # a mean squared residual below this is rounding error
THETA_RANGE = (1e-4, 1e5)
POWER_RANGE = (1.05, 1.95)


class Family(ABC):
    """By default a log link. Zero is a boundary that an all-zero level runs into."""

    has_floor: ClassVar[bool] = True
    has_ceiling: ClassVar[bool] = False
    collapses: ClassVar[bool] = False  # whether sets with different responses may share a row

    @property
    def parameters(self) -> int:
        """How many parameters the AIC counts besides the coefficients."""
        return 0

    def link(self, mu: Floats) -> Floats:
        return np.log(mu)

    def mean(self, eta: Floats) -> Floats:
        return np.exp(np.minimum(np.maximum(eta, -100), 100))

    def slope(self, mu: Floats) -> Floats:
        """dμ/dη."""
        return mu

    def curvature(self, y: Floats, mu: Floats) -> Floats | float:
        """The observed information in η over the expected. It is 1 under the canonical link."""
        return 1.0

    def start(self, rows: Rows) -> Floats:
        return (rows.y + float(rows.size @ rows.y / rows.size.sum())) / 2

    def refined(self, rows: Rows, mu: Floats) -> Self:
        """This family with its shape parameters at their maximum likelihood for the given means."""
        return self

    def scale(self, pearson: float, df: int) -> float:
        """The dispersion that multiplies the covariance of the coefficients."""
        return 1.0

    @abstractmethod
    def variance(self, mu: Floats) -> Floats: ...

    @abstractmethod
    def deviance(self, rows: Rows, mu: Floats) -> float: ...

    @abstractmethod
    def log_likelihood(self, rows: Rows, mu: Floats) -> float: ...


class Binomial(Family):
    has_ceiling = collapses = True

    def link(self, mu: Floats) -> Floats:
        return np.asarray(logit(mu))

    def mean(self, eta: Floats) -> Floats:
        return np.asarray(1 / (1 + np.exp(np.minimum(np.maximum(-eta, -33), 33))))

    def slope(self, mu: Floats) -> Floats:
        return mu * (1 - mu)

    def variance(self, mu: Floats) -> Floats:
        return mu * (1 - mu)

    def start(self, rows: Rows) -> Floats:
        return (rows.y * rows.size + 0.5) / (rows.size + 1)

    def kernel(self, rows: Rows, mu: Floats) -> float:
        """The log likelihood of the 0/1 sets."""
        return float(rows.total_weight @ (rows.y * np.log(mu) + (1 - rows.y) * np.log(1 - mu)))

    def deviance(self, rows: Rows, mu: Floats) -> float:
        saturated = -float(rows.total_weight @ (entr(rows.y) + entr(1 - rows.y))) if rows.pooled else 0
        return max(2 * (saturated - self.kernel(rows, mu)), 0.0)

    def log_likelihood(self, rows: Rows, mu: Floats) -> float:
        events = rows.y * rows.size
        ways = gammaln(rows.size + 1) - gammaln(events + 1) - gammaln(rows.size - events + 1)
        return self.kernel(rows, mu) + (float(rows.weight @ ways) if rows.pooled else 0)


class Normal(Family):
    has_floor, collapses = False, True

    @property
    def parameters(self) -> int:
        return 1

    def link(self, mu: Floats) -> Floats:
        return mu

    def mean(self, eta: Floats) -> Floats:
        return eta

    def slope(self, mu: Floats) -> Floats:
        return np.ones_like(mu)

    def variance(self, mu: Floats) -> Floats:
        return np.ones_like(mu)

    def scale(self, pearson: float, df: int) -> float:
        return pearson / df if pearson > EXACT_FIT * df else 0.0

    def deviance(self, rows: Rows, mu: Floats) -> float:
        squares = float(rows.squares(mu).sum())
        return squares if squares > EXACT_FIT * rows.n else 0.0

    def log_likelihood(self, rows: Rows, mu: Floats) -> float:
        if not (squares := self.deviance(rows, mu)):
            return math.inf
        return (rows.log_weights() - rows.n * (math.log(2 * math.pi * squares / rows.n) + 1)) / 2


class Gamma(Normal):
    collapses = False
    link, mean, slope = Family.link, Family.mean, Family.slope

    def variance(self, mu: Floats) -> Floats:
        return mu**2

    def curvature(self, y: Floats, mu: Floats) -> Floats:
        return y / mu

    def deviance(self, rows: Rows, mu: Floats) -> float:
        gap = rows.y / mu - 1
        deviance = 2 * float(rows.total_weight @ (gap - np.log(rows.y / mu)))
        return deviance if deviance > EXACT_FIT * rows.n else 0.0

    def shape(self, rows: Rows, mu: Floats) -> float:
        """The maximum likelihood shape a, which solves ln a − ψ(a) = D / 2n."""
        from scipy.optimize import brentq

        target = self.deviance(rows, mu) / (2 * rows.total_weight.sum())
        if target < 1e-6:
            return float(0.5 / target)
        return float(brentq(lambda a: math.log(a) - digamma(a) - target, 0.4 / target, 1.1 / target))

    def log_likelihood(self, rows: Rows, mu: Floats) -> float:
        if not self.deviance(rows, mu):
            return math.inf
        a, ratio = self.shape(rows, mu), rows.y / mu
        return float(rows.total_weight @ (a * np.log(a * ratio) - a * ratio - np.log(rows.y) - gammaln(a)))


class Poisson(Family):
    def variance(self, mu: Floats) -> Floats:
        return mu

    def deviance(self, rows: Rows, mu: Floats) -> float:
        return 2 * float(rows.total_weight @ (xlogy(rows.y, rows.y / mu) - rows.y + mu))

    def log_likelihood(self, rows: Rows, mu: Floats) -> float:
        return float(rows.total_weight @ (xlogy(rows.y, mu) - mu - gammaln(rows.y + 1)))


@dataclass(frozen=True)
class NegativeBinomial(Family):
    theta: float = 1.0

    @property
    def parameters(self) -> int:
        return 1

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
        if score(high) >= 0 or score(low) <= 0:
            return replace(self, theta=THETA_RANGE[score(high) >= 0])
        return replace(self, theta=math.exp(brentq(score, low, high, xtol=1e-10)))


@dataclass(frozen=True)
class Tweedie(Family):
    power: float = 1.5
    fixed_power: bool = False
    dispersion: float | None = None

    @property
    def parameters(self) -> int:
        return 2 - self.fixed_power

    def variance(self, mu: Floats) -> Floats:
        return np.asarray(mu**self.power)

    def curvature(self, y: Floats, mu: Floats) -> Floats:
        return (self.power - 1) * y / mu + 2 - self.power

    def scale(self, pearson: float, df: int) -> float:
        return self.dispersion or pearson / df

    def deviance(self, rows: Rows, mu: Floats) -> float:
        y, p = rows.y, self.power
        each = y ** (2 - p) / ((1 - p) * (2 - p)) - y * mu ** (1 - p) / (1 - p) + mu ** (2 - p) / (2 - p)
        return max(2 * float(rows.total_weight @ each), 0.0)

    def log_likelihood(self, rows: Rows, mu: Floats) -> float:
        return tweedie.Likelihood(rows, mu).at(self.dispersion or 1.0, self.power)[0]

    def refined(self, rows: Rows, mu: Floats) -> Self:
        start = self.dispersion or self.deviance(rows, mu) / rows.n or EXACT_FIT
        powers = (self.power, self.power) if self.fixed_power else POWER_RANGE
        dispersion, power = tweedie.Likelihood(rows, mu).maximum(start, self.power, powers)
        return replace(self, dispersion=dispersion, power=power)


def at_limit(family: Family) -> bool:
    """Whether a shape parameter stopped at an end of its range, short of a maximum of the likelihood."""
    if isinstance(family, Tweedie):
        return not family.fixed_power and bool(np.isclose(family.power, POWER_RANGE, atol=1e-4).any())
    return isinstance(family, NegativeBinomial) and family.theta in THETA_RANGE
