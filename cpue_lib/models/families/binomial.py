"""Whether a set caught anything, with a logit link."""

import numpy as np
from scipy.special import entr, expit, gammaln, logit

from cpue_lib.arrays import Floats
from cpue_lib.models.families.base import Family
from cpue_lib.models.families.likelihood import OnePredictor, Triple, softplus
from cpue_lib.models.rows import Rows


class Binomial(Family):
    label = "binomial"
    has_ceiling = True
    collapses = True
    pools = True

    def response(self, catch: Floats, effort: Floats) -> tuple[Floats, Floats]:
        return (catch > 0).astype(float), np.zeros(len(catch))

    def link(self, mu: Floats) -> Floats:
        return np.asarray(logit(mu))

    def mean(self, eta: Floats) -> Floats:
        return np.asarray(1 / (1 + np.exp(np.minimum(np.maximum(-eta, -33), 33))))

    def slope(self, mu: Floats) -> Floats:
        return mu * (1 - mu)

    def rate_slope(self, rate: Floats) -> Floats:
        return 1 - rate

    def rate_bend(self, rate: Floats) -> Floats:
        return (1 - rate) * (1 - 2 * rate)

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

    def likelihood(self, rows: Rows, scale: float = 1.0) -> OnePredictor:
        return BinomialLikelihood(rows)

    def probabilities(self, y: Floats, mu: Floats, scale: float) -> tuple[Floats, Floats]:
        return np.where(y > 0, 1 - mu, 0), np.where(y > 0, 1, 1 - mu)


class BinomialLikelihood(OnePredictor):
    """kernel = yη − ln(1 + e^η): the likelihood of the 0/1 sets."""

    def set_kernel(self, eta: Floats, parameters: Floats) -> Triple:
        p = expit(eta)
        return self.y * eta - softplus(eta), self.y - p, p * (p - 1)

    def set_third(self, eta: Floats, parameters: Floats) -> Floats:
        p = expit(eta)
        return np.asarray(p * (p - 1) * (1 - 2 * p))

    def family(self, parameters: Floats) -> Family:
        return Binomial()
