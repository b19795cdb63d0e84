"""The CPUE of the sets with a catch."""

import math

import numpy as np
from scipy.special import digamma, gammainc, gammaln, ndtr

from cpue_lib.arrays import Floats, Mask
from cpue_lib.models.families.base import EXACT_FIT, Family
from cpue_lib.models.families.likelihood import Dispersed, OnePredictor, Triple, safe_exp
from cpue_lib.models.rows import Rows


class _OfPositives(Family):
    has_floor = False

    def members(self, catch: Floats) -> Mask:
        return catch > 0

    @property
    def parameters(self) -> int:
        return 1

    def scale(self, pearson: float, df: int) -> float:
        return pearson / df if pearson > EXACT_FIT * df else 0.0


class Normal(_OfPositives):
    """Of ln(CPUE)."""

    label = "lognormal"
    collapses = True
    is_linear = True
    logs_response = True

    def response(self, catch: Floats, effort: Floats) -> tuple[Floats, Floats]:
        return np.log(catch / effort), np.zeros(len(catch))

    def link(self, mu: Floats) -> Floats:
        return mu

    def mean(self, eta: Floats) -> Floats:
        return eta

    def slope(self, mu: Floats) -> Floats:
        return np.ones_like(mu)

    def variance(self, mu: Floats) -> Floats:
        return np.ones_like(mu)

    def rate(self, eta: Floats) -> Floats:
        return np.exp(np.minimum(eta, 100))

    def deviance(self, rows: Rows, mu: Floats) -> float:
        squares = float(rows.squares(mu).sum())
        return squares if squares > EXACT_FIT * rows.n else 0.0

    def log_likelihood(self, rows: Rows, mu: Floats) -> float:
        if not (squares := self.deviance(rows, mu)):
            return math.inf
        return (rows.log_weights() - rows.n * (math.log(2 * math.pi * squares / rows.n) + 1)) / 2

    def likelihood(self, rows: Rows, scale: float = 1.0) -> OnePredictor:
        return NormalLikelihood(rows, scale)

    def probabilities(self, y: Floats, mu: Floats, scale: float) -> tuple[Floats, Floats]:
        below = ndtr((y - mu) / math.sqrt(scale))
        return below, below


class Gamma(_OfPositives):
    """Of CPUE, with a log link."""

    label = "gamma"

    def response(self, catch: Floats, effort: Floats) -> tuple[Floats, Floats]:
        return catch / effort, np.zeros(len(catch))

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

    def likelihood(self, rows: Rows, scale: float = 1.0) -> OnePredictor:
        return GammaLikelihood(rows, scale)

    def probabilities(self, y: Floats, mu: Floats, scale: float) -> tuple[Floats, Floats]:
        below = gammainc(1 / scale, y / (mu * scale))
        return below, below


class NormalLikelihood(Dispersed):
    """kernel = −(y − η)² / 2φ. A set of weight w has the variance φ/w."""

    def __init__(self, rows: Rows, scale: float) -> None:
        super().__init__(rows, scale)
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

    def family(self, parameters: Floats) -> Family:
        return Normal()


class GammaLikelihood(Dispersed):
    """kernel = (ln(y/μ) − y/μ) / φ, where 1/φ is the shape."""

    def __init__(self, rows: Rows, scale: float) -> None:
        super().__init__(rows, scale)
        self.log_y = np.log(rows.y)

    def set_kernel(self, eta: Floats, parameters: Floats) -> Triple:
        ratio, phi = safe_exp(self.log_y - eta), self.scale(parameters)
        return (self.log_y - eta - ratio) / phi, (ratio - 1) / phi, -ratio / phi

    def set_third(self, eta: Floats, parameters: Floats) -> Floats:
        return safe_exp(self.log_y - eta) / self.scale(parameters)

    def constant(self, parameters: Floats) -> tuple[float, Floats]:
        shape, sets = 1 / self.scale(parameters), self.weight.sum()
        value = sets * (shape * math.log(shape) - gammaln(shape)) - self.weight @ self.log_y
        return float(value), np.array([-sets * shape * (math.log(shape) + 1 - digamma(shape))])

    def family(self, parameters: Floats) -> Family:
        return Gamma()
