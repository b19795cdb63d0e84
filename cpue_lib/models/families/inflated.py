"""A count likelihood with extra zeros. The second linear predictor ζ is the logit of their probability π.

With a the count's kernel, which at y = 0 is its whole log likelihood, and s(x) = ln(1 + eˣ):

    y > 0:  a − s(ζ)              y = 0:  s(a − ζ) + ζ − s(ζ)

r = s′(a − ζ) is the probability that a zero came from the count. With r = 1 where y > 0, the derivatives of
both cases have one form.
"""

import numpy as np
from scipy.special import expit

from cpue_lib.arrays import Floats
from cpue_lib.models.families.base import Family
from cpue_lib.models.families.binomial import Binomial
from cpue_lib.models.families.likelihood import Derivatives, OnePredictor, softplus

# Where a level has no extra zeros, ζ runs to −∞. A penalty of TETHER·ζ²/2 on each set stops it near −20.
TETHER = 1e-10


class ExtraZeros(Binomial):
    """The zero part. Its mean is π, and its factor of the CPUE is 1 − π. It is never fitted alone."""

    label = "zero-inflation"
    has_floor = False
    has_ceiling = False
    pools = False

    def rate(self, eta: Floats) -> Floats:
        return self.mean(-eta)

    def rate_slope(self, rate: Floats) -> Floats:
        return rate - 1


class ZeroInflated:
    def __init__(self, count: OnePredictor) -> None:
        self.count, self.weight, self.zero = count, count.weight, count.y == 0
        self.start, self.bounds = count.start, count.bounds
        self.constant, self.scale = count.constant, count.scale

    def family(self, parameters: Floats) -> Family:
        return self.count.family(parameters)

    def _shares(self, a: Floats, zeta: Floats) -> tuple[Floats, Floats, Floats]:
        """r, and its first two derivatives in a − ζ."""
        r = np.where(self.zero, expit(a - zeta), 1.0)
        return r, r * (1 - r), r * (1 - r) * (1 - 2 * r)

    def kernel(self, eta: Floats, parameters: Floats) -> Derivatives:
        (a, a1, a2), zeta = self.count.set_kernel(eta[0], parameters), eta[1]
        (r, r1, _), pi = self._shares(a, zeta), expit(zeta)
        value = np.where(self.zero, softplus(a - zeta) + zeta, a) - softplus(zeta) - TETHER * zeta**2 / 2
        first = [r * a1, 1 - r - pi - TETHER * zeta]
        return self._weighted(value, first, r1 * a1**2 + r * a2, -r1 * a1, r1 - pi * (1 - pi) - TETHER)

    def third(self, eta: Floats, parameters: Floats) -> Floats:
        (a, a1, a2), a3 = self.count.set_kernel(eta[0], parameters), self.count.set_third(eta[0], parameters)
        (r, r1, r2), pi = self._shares(a, eta[1]), expit(eta[1])
        by_times_in_zeta = [
            r2 * a1**3 + 3 * r1 * a1 * a2 + r * a3,
            -r2 * a1**2 - r1 * a2,
            r2 * a1,
            -r2 - pi * (1 - pi) * (1 - 2 * pi),
        ]
        return np.asarray((self.weight * np.array(by_times_in_zeta))[np.indices((2, 2, 2)).sum(axis=0)])

    def slopes(self, eta: Floats, parameters: Floats) -> list[Derivatives]:
        a, a1, a2 = self.count.set_kernel(eta[0], parameters)
        r, r1, r2 = self._shares(a, eta[1])
        return [
            self._weighted(
                r * b,
                [r1 * b * a1 + r * b1, -r1 * b],
                r2 * b * a1**2 + r1 * (2 * a1 * b1 + b * a2) + r * b2,
                -r2 * b * a1 - r1 * b1,
                r2 * b,
            )
            for b, b1, b2 in self.count.set_slopes(eta[0], parameters)
        ]

    def _weighted(
        self, value: Floats, first: list[Floats], in_count: Floats, in_both: Floats, in_zero: Floats
    ) -> Derivatives:
        second = np.array([[in_count, in_both], [in_both, in_zero]])
        return Derivatives(self.weight * value, self.weight * np.array(first), self.weight * second)
