"""What every family provides. Likelihoods are of rows of sufficient statistics."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, Self

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.models.families.likelihood import OnePredictor
from cpue_lib.models.rows import Rows

EXACT_FIT = 1e-14  # a mean squared residual below this is rounding error


class Family(ABC):
    """By default a model of every set's catch, with a log link and ln(effort) as the offset."""

    label: ClassVar[str]  # as it stands inside a sentence
    has_floor: ClassVar[bool] = True  # an all-zero level has an effect of −∞
    has_ceiling: ClassVar[bool] = False  # an all-positive level has an effect of +∞
    collapses: ClassVar[bool] = False  # sets with different responses may share a row
    pools: ClassVar[bool] = False  # a row may be one events/trials observation, with an estimated scale
    is_linear: ClassVar[bool] = False  # least squares fits it in one step, and REML applies
    logs_response: ClassVar[bool] = False  # exp(η) is a median, which needs a correction to be a mean

    def members(self, catch: Floats) -> Mask:
        """Which sets it models."""
        return np.ones(len(catch), bool)

    def response(self, catch: Floats, effort: Floats) -> tuple[Floats, Floats]:
        """The response and the offset of those sets."""
        return catch, np.log(effort)

    @property
    def parameters(self) -> int:
        """How many parameters the AIC counts besides the coefficients."""
        return 0

    @property
    def shapes(self) -> dict[str, float]:
        """The shape parameters that are reported, by name."""
        return {}

    @property
    def at_limit(self) -> bool:
        """Whether a shape parameter stopped at an end of its range, short of a maximum of the likelihood."""
        return False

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

    def rate(self, eta: Floats) -> Floats:
        """This component's factor of the CPUE, from a linear predictor without its offset."""
        return self.mean(eta)

    def rate_slope(self, rate: Floats) -> Floats | float:
        """d ln(rate)/dη."""
        return 1.0

    def rate_bend(self, rate: Floats) -> Floats | float:
        """d²(rate)/dη², over the rate."""
        return 1.0

    def start(self, rows: Rows) -> Floats:
        return (rows.y + float(rows.size @ rows.y / rows.size.sum())) / 2

    def refined(self, rows: Rows, mu: Floats) -> Self:
        """This family with its shape parameters at their maximum likelihood for the given means."""
        return self

    def little_dispersed(self) -> Self:
        """This family with a shape that adds little variance, as a first guess."""
        return self

    def adjusted(self, loss: Callable[["Family"], float]) -> Self:
        """This family with the shape that minimizes a loss, if its variances hold a shape fixed."""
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

    @abstractmethod
    def likelihood(self, rows: Rows, scale: float = 1.0) -> OnePredictor:
        """For the Laplace engine. Its shapes, and the scale if it has one, are the first guesses."""

    @abstractmethod
    def probabilities(self, y: Floats, mu: Floats, scale: float) -> tuple[Floats, Floats]:
        """P(Y < y) and P(Y ≤ y)."""
