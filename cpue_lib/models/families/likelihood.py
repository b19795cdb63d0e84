"""What the Laplace engine needs of a family: derivatives in the linear predictors and in its parameters.

ln L = Σ w·kernel(η) + constant, where only the kernel holds η. The constant holds the costly functions.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.models.rows import Rows

if TYPE_CHECKING:
    from cpue_lib.models.families.base import Family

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

    def family(self, parameters: Floats) -> "Family":
        """The family with these parameters."""

    def scale(self, parameters: Floats) -> float:
        """The dispersion, which multiplies the family's variance function."""


Triple = tuple[Floats, Floats, Floats]  # of one set: a value with its first and second derivatives in η


def safe_exp(eta: Floats) -> Floats:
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
    def family(self, parameters: Floats) -> "Family": ...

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


class Dispersed(OnePredictor):
    """A kernel that is divided by a dispersion φ. The first parameter is ln φ."""

    def __init__(self, rows: Rows, scale: float) -> None:
        super().__init__(rows)
        self.start = np.log([scale])
        self.bounds = self.start + np.log([RELATIVE_DISPERSIONS])

    def set_slopes(self, eta: Floats, parameters: Floats) -> list[Triple]:
        value, first, second = self.set_kernel(eta, parameters)
        return [(-value, -first, -second)]

    def scale(self, parameters: Floats) -> float:
        return math.exp(parameters[0])
