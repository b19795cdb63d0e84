"""The CPUE of the sets with a catch."""

import math

import numpy as np
from scipy.special import digamma, gammainc, gammaln, ndtr

from cpue_lib.arrays import Floats, Mask
from cpue_lib.models.families.base import EXACT_FIT, Family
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

    def probabilities(self, y: Floats, mu: Floats, scale: float) -> tuple[Floats, Floats]:
        below = gammainc(1 / scale, y / (mu * scale))
        return below, below
