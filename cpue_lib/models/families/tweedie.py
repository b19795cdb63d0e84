"""Catches that are zero or continuous: a Poisson number of gamma variables."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import expit, gammainc, gammaln, logit, xlogy

from cpue_lib.arrays import Floats
from cpue_lib.models import tweedie
from cpue_lib.models.families.base import EXACT_FIT, Family
from cpue_lib.models.families.likelihood import Dispersed, OnePredictor, Triple, safe_exp
from cpue_lib.models.rows import Rows

POWER_RANGE = (1.05, 1.95)


@dataclass(frozen=True)
class Tweedie(Family):
    label = "Tweedie"
    power: float = 1.5
    fixed_power: bool = False
    dispersion: float | None = None

    @property
    def parameters(self) -> int:
        return 1 if self.fixed_power else 2

    @property
    def shapes(self) -> dict[str, float]:
        return {"power": self.power}

    @property
    def at_limit(self) -> bool:
        return not self.fixed_power and bool(np.isclose(self.power, POWER_RANGE, atol=1e-4).any())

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

    def likelihood(self, rows: Rows, scale: float = 1.0) -> OnePredictor:
        return TweedieLikelihood(rows, self)

    def probabilities(self, y: Floats, mu: Floats, scale: float) -> tuple[Floats, Floats]:
        """Summed over the number j of gamma variables."""
        p, caught = self.power, y > 0
        rate = mu ** (2 - p) / (scale * (2 - p))
        shape, size = (2 - p) / (p - 1), scale * (p - 1) * mu ** (p - 1)
        up_to = np.exp(-rate)
        rate, ratio = rate[caught], (y / size)[caught]
        for j in range(1, int(rate.max(initial=0) + 10 * np.sqrt(rate.max(initial=0)) + 20)):
            up_to[caught] += np.exp(xlogy(j, rate) - rate - gammaln(j + 1)) * gammainc(j * shape, ratio)
        return np.where(caught, up_to, 0), up_to


class TweedieLikelihood(Dispersed):
    """kernel = [y·μ^(1−p)/(1−p) − μ^(2−p)/(2−p)] / φ. The second parameter is logit(p − 1)."""

    def __init__(self, rows: Rows, given: Tweedie) -> None:
        super().__init__(rows, given.dispersion or 1.0)
        powers = (given.power, given.power) if given.fixed_power else POWER_RANGE
        self.start = np.append(self.start, logit(given.power - 1))
        self.bounds = np.vstack([self.bounds, logit(np.array(powers) - 1)])
        self.given, self.series = given, tweedie.Series(rows)

    def _terms(self, eta: Floats, parameters: Floats) -> tuple[Floats, Floats, float]:
        """y·μ^(1−p)/φ, μ^(2−p)/φ and p."""
        p, phi = 1 + float(expit(parameters[1])), self.scale(parameters)
        return self.y * safe_exp((1 - p) * eta) / phi, safe_exp((2 - p) * eta) / phi, p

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
        p = 1 + float(expit(parameters[1]))
        value, in_phi, in_p = self.series.at(self.scale(parameters), p)
        return value, np.array([in_phi, in_p * (p - 1) * (2 - p)])

    def family(self, parameters: Floats) -> Family:
        power = self.given.power if self.given.fixed_power else 1 + float(expit(parameters[1]))
        return replace(self.given, power=power, dispersion=self.scale(parameters))
