"""Each family's log likelihood, with its derivatives in the linear predictors and in its own parameters.

ln L = Σ w·kernel(η) + constant, where only the kernel holds η. The constant holds the costly functions.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy.special import digamma, expit, gammaln, logit

from cpue_lib.arrays import Floats
from cpue_lib.models import families, tweedie
from cpue_lib.models.rows import Rows

LARGEST_ETA = 150  # exp of twice this is still finite
RELATIVE_DISPERSIONS = (1e-8, 1e8)  # the range of a dispersion, as multiples of its first guess


@dataclass(frozen=True)
class Derivatives:
    """A value for each row, with its first and second derivatives in the linear predictors."""

    value: Floats  # row
    first: Floats  # predictor × row
    second: Floats  # predictor × predictor × row


class Likelihood(Protocol):
    """η has one row for each linear predictor. Parameters are scaled and bounded as those of a block."""

    @property
    def start(self) -> Floats: ...

    @property
    def bounds(self) -> Floats: ...

    def kernel(self, eta: Floats, parameters: Floats) -> Derivatives: ...

    def third(self, eta: Floats, parameters: Floats) -> Floats:
        """The kernel's third derivatives: predictor × predictor × predictor × row."""

    def slopes(self, eta: Floats, parameters: Floats) -> list[Derivatives]:
        """The slope of `kernel` in each parameter."""

    def constant(self, parameters: Floats) -> tuple[float, Floats]:
        """The constant, and its slope in each parameter."""

    def family(self, parameters: Floats) -> families.Family:
        """The family with these parameters."""

    def scale(self, parameters: Floats) -> float:
        """The dispersion, which multiplies the family's variance function."""


Triple = tuple[Floats, Floats, Floats]  # of one set: a value with its first and second derivatives in η


def _exp(eta: Floats) -> Floats:
    return np.exp(np.clip(eta, -LARGEST_ETA, LARGEST_ETA))


def softplus(x: Floats) -> Floats:
    """ln(1 + eˣ)."""
    return np.asarray(np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x))))


class OnePredictor(ABC):
    """A family that gives its formulas for one set and one linear predictor."""

    start, bounds = np.zeros(0), np.zeros((0, 2))

    def __init__(self, rows: Rows) -> None:
        self.rows, self.y, self.weight = rows, rows.y, rows.total_weight

    @abstractmethod
    def set_kernel(self, eta: Floats, parameters: Floats) -> Triple: ...

    @abstractmethod
    def set_third(self, eta: Floats, parameters: Floats) -> Floats: ...

    @abstractmethod
    def family(self, parameters: Floats) -> families.Family: ...

    def set_slopes(self, eta: Floats, parameters: Floats) -> list[Triple]:
        return []

    def constant(self, parameters: Floats) -> tuple[float, Floats]:
        return 0.0, np.zeros(0)

    def scale(self, parameters: Floats) -> float:
        return 1.0

    def kernel(self, eta: Floats, parameters: Floats) -> Derivatives:
        return self._weighted(self.set_kernel(eta[0], parameters))

    def third(self, eta: Floats, parameters: Floats) -> Floats:
        return (self.weight * self.set_third(eta[0], parameters))[None, None, None]

    def slopes(self, eta: Floats, parameters: Floats) -> list[Derivatives]:
        return [self._weighted(triple) for triple in self.set_slopes(eta[0], parameters)]

    def _weighted(self, triple: Triple) -> Derivatives:
        value, first, second = (self.weight * part for part in triple)
        return Derivatives(value, first[None], second[None, None])


class Binomial(OnePredictor):
    """kernel = yη − ln(1 + e^η): the likelihood of the 0/1 sets."""

    def set_kernel(self, eta: Floats, parameters: Floats) -> Triple:
        p = expit(eta)
        return self.y * eta - softplus(eta), self.y - p, p * (p - 1)

    def set_third(self, eta: Floats, parameters: Floats) -> Floats:
        p = expit(eta)
        return np.asarray(p * (p - 1) * (1 - 2 * p))

    def family(self, parameters: Floats) -> families.Family:
        return families.Binomial()


class Dispersed(OnePredictor):
    """A kernel that is divided by a dispersion φ. The first parameter is ln φ."""

    def __init__(self, rows: Rows, scale: float, held: bool = False) -> None:
        super().__init__(rows)
        self.start = np.log([scale])
        self.bounds = self.start + np.log([(1, 1) if held else RELATIVE_DISPERSIONS])

    def set_slopes(self, eta: Floats, parameters: Floats) -> list[Triple]:
        value, first, second = self.set_kernel(eta, parameters)
        return [(-value, -first, -second)]

    def scale(self, parameters: Floats) -> float:
        return math.exp(parameters[0])


class Normal(Dispersed):
    """kernel = −(y − η)² / 2φ. A set of weight w has the variance φ/w."""

    def __init__(self, rows: Rows, scale: float, held: bool = False) -> None:
        super().__init__(rows, scale, held)
        self.within, self.log_weights, self.n = float(rows.squares(rows.y).sum()), rows.log_weights(), rows.n

    def set_kernel(self, eta: Floats, parameters: Floats) -> Triple:
        residual, phi = self.y - eta, self.scale(parameters)
        return residual**2 / (-2 * phi), residual / phi, np.full(len(eta), -1 / phi)

    def set_third(self, eta: Floats, parameters: Floats) -> Floats:
        return np.zeros(len(eta))

    def constant(self, parameters: Floats) -> tuple[float, Floats]:
        phi = self.scale(parameters)
        value = self.log_weights - self.n * math.log(2 * math.pi * phi) - self.within / phi
        return value / 2, np.array([self.within / phi - self.n]) / 2

    def family(self, parameters: Floats) -> families.Family:
        return families.Normal()


class Gamma(Dispersed):
    """kernel = (ln(y/μ) − y/μ) / φ, where 1/φ is the shape."""

    def __init__(self, rows: Rows, scale: float) -> None:
        super().__init__(rows, scale)
        self.log_y = np.log(rows.y)

    def set_kernel(self, eta: Floats, parameters: Floats) -> Triple:
        ratio, phi = _exp(self.log_y - eta), self.scale(parameters)
        return (self.log_y - eta - ratio) / phi, (ratio - 1) / phi, -ratio / phi

    def set_third(self, eta: Floats, parameters: Floats) -> Floats:
        return _exp(self.log_y - eta) / self.scale(parameters)

    def constant(self, parameters: Floats) -> tuple[float, Floats]:
        shape, sets = 1 / self.scale(parameters), self.weight.sum()
        value = sets * (shape * math.log(shape) - gammaln(shape)) - self.weight @ self.log_y
        return float(value), np.array([-sets * shape * (math.log(shape) + 1 - digamma(shape))])

    def family(self, parameters: Floats) -> families.Family:
        return families.Gamma()


class Tweedie(Dispersed):
    """kernel = [y·μ^(1−p)/(1−p) − μ^(2−p)/(2−p)] / φ. The second parameter is logit(p − 1)."""

    def __init__(self, rows: Rows, given: families.Tweedie) -> None:
        super().__init__(rows, given.dispersion or 1.0)
        powers = (given.power, given.power) if given.fixed_power else families.POWER_RANGE
        self.start = np.append(self.start, logit(given.power - 1))
        self.bounds = np.vstack([self.bounds, logit(np.array(powers) - 1)])
        self.given, self.at_one = given, tweedie.Likelihood(rows, np.ones(len(rows)))

    def _terms(self, eta: Floats, parameters: Floats) -> tuple[Floats, Floats, float]:
        """y·μ^(1−p)/φ, μ^(2−p)/φ and p."""
        p, phi = 1 + float(expit(parameters[1])), self.scale(parameters)
        return self.y * _exp((1 - p) * eta) / phi, _exp((2 - p) * eta) / phi, p

    def set_kernel(self, eta: Floats, parameters: Floats) -> Triple:
        a, b, p = self._terms(eta, parameters)
        return a / (1 - p) - b / (2 - p), a - b, (1 - p) * a - (2 - p) * b

    def set_third(self, eta: Floats, parameters: Floats) -> Floats:
        a, b, p = self._terms(eta, parameters)
        return (1 - p) ** 2 * a - (2 - p) ** 2 * b

    def set_slopes(self, eta: Floats, parameters: Floats) -> list[Triple]:
        a, b, p = self._terms(eta, parameters)
        value, first, second = self.set_kernel(eta, parameters)
        chain = (p - 1) * (2 - p)
        in_power = (
            chain * (a / (1 - p) ** 2 - b / (2 - p) ** 2 - eta * value),
            chain * -eta * first,
            chain * (b - a - eta * second),
        )
        return [(-value, -first, -second), in_power]

    def constant(self, parameters: Floats) -> tuple[float, Floats]:
        """The whole likelihood at μ = 1, less the kernel there."""
        p, zero = 1 + float(expit(parameters[1])), np.zeros((1, len(self.y)))
        value, in_phi, in_p = self.at_one.at(self.scale(parameters), p)
        of_kernel = [slope.value.sum() for slope in self.slopes(zero, parameters)]
        slopes = np.array([in_phi, in_p * (p - 1) * (2 - p)]) - of_kernel
        return value - float(self.kernel(zero, parameters).value.sum()), slopes

    def family(self, parameters: Floats) -> families.Family:
        power = self.given.power if self.given.fixed_power else 1 + float(expit(parameters[1]))
        return replace(self.given, power=power, dispersion=self.scale(parameters))


class Poisson(OnePredictor):
    """kernel = yη − μ."""

    def set_kernel(self, eta: Floats, parameters: Floats) -> Triple:
        mu = _exp(eta)
        return self.y * eta - mu, self.y - mu, -mu

    def set_third(self, eta: Floats, parameters: Floats) -> Floats:
        return -_exp(eta)

    def constant(self, parameters: Floats) -> tuple[float, Floats]:
        return -float(self.weight @ gammaln(self.y + 1)), np.zeros(0)

    def family(self, parameters: Floats) -> families.Family:
        return families.Poisson()


class NegativeBinomial(OnePredictor):
    """kernel = y·ln(μ/θ) − (y + θ)·ln(1 + μ/θ). The parameter is ln θ, and r stands for μ/(μ + θ)."""

    def __init__(self, rows: Rows, theta: float) -> None:
        super().__init__(rows)
        self.start, self.bounds = np.log([theta]), np.log([families.THETA_RANGE])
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

    def family(self, parameters: Floats) -> families.Family:
        ends = dict(zip(self.bounds[0], families.THETA_RANGE, strict=True))
        return families.NegativeBinomial(ends.get(parameters[0], math.exp(parameters[0])))


def likelihood_of(family: families.Family, rows: Rows, scale: float = 1.0) -> OnePredictor:
    """The family's own parameters, and the scale of a normal or gamma one, are the first guesses."""
    match family:
        case families.Binomial():
            return Binomial(rows)
        case families.Gamma():
            return Gamma(rows, scale)
        case families.Normal():
            return Normal(rows, scale)
        case families.NegativeBinomial():
            return NegativeBinomial(rows, family.theta)
        case families.Tweedie():
            return Tweedie(rows, family)
    return Poisson(rows)
