"""The predicted density in every cell and year, with its bias correction and its uncertainty.

The density μ is the product of the components' rates at an effort of 1. With u the fields, smooths and
random effects, and H their Hessian, the correction (Thorson and Kristensen 2016) of any sum I of densities is

    ½ tr(H⁻¹ ∇²I) − ½ (∇ ln|H|)′ H⁻¹ ∇I

Both terms are sums over the cells. For a cell whose linear predictors η have the covariance v under H⁻¹, and
move by d when u moves by H⁻¹ ∇ ln|H|, it is ½ Σ v·∂²μ/∂η∂η − ½ Σ d·∂μ/∂η.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy import sparse

from cpue_lib.arrays import Floats
from cpue_lib.index.spatial.rates import GridComponent, Rates
from cpue_lib.models.algebra import Matrix, row_variances
from cpue_lib.models.mixed import MixedFit
from cpue_lib.models.penalized.fit import PenalizedFit
from cpue_lib.models.result import Final
from cpue_lib.progress import track


@dataclass(frozen=True)
class JointFit:
    """The components that were fitted together, in the order of their linear predictors."""

    engine: PenalizedFit
    components: list[str]
    half_variance: float  # s²/2 of a lognormal component, which is the slope of ln μ in ln s²

    @cached_property
    def _shift(self) -> Floats:
        return self.engine.hessian.solve(self.engine.determinant_slope)

    def _in_outer(self, gradients: Matrix, total_weight: Floats | float) -> Floats:
        """Slopes in the coefficients, as slopes in β and the parameters, of which ln s² is the last."""
        slopes = np.asarray(gradients @ self.engine.covariance.jacobian)
        slopes[:, -1] += self.half_variance * total_weight
        return slopes

    def covariance(self, gradients: Floats, total_weight: Floats) -> Floats:
        outer = self._in_outer(gradients, total_weight)
        inner = gradients @ self.engine.hessian.solve(gradients.T)
        return np.asarray(inner + outer @ self.engine.covariance.outer @ outer.T)

    def at(self, rates: Mapping[str, Rates]) -> tuple[Matrix, Floats, Floats]:
        """By cell: the slopes of ln μ in the coefficients, and this fit's part of correction and variance."""
        own = [rates[name] for name in self.components]
        x: Matrix = sum(each.x for each in own)
        spread = self.engine.hessian.leverages([x[:, where] for where in self.engine.slices])
        slopes = sum(sparse.diags_array(each.slope) @ each.x for each in own)
        correction = -(slopes @ self._shift) / 2
        variance = row_variances(self._in_outer(slopes, 1.0), self.engine.covariance.outer)
        for (j, left), (k, right) in product(enumerate(own), repeat=2):
            variance += left.slope * right.slope * spread[j, k]
            correction += (left.bend if j == k else left.slope * right.slope) * spread[j, k] / 2
        return slopes, correction, variance


def joint_fits(finals: Mapping[str, Final]) -> list[JointFit]:
    """Those with fields. A step of the step plot has none, and so no correction."""
    mixed = [final.fit for final in finals.values() if isinstance(final.fit, MixedFit)]
    with_fields = {id(fit.engine) for fit in mixed if fit.is_mixed}
    fits: dict[int, JointFit] = {}
    for name, final in finals.items():
        if isinstance(fit := final.fit, MixedFit) and id(fit.engine) in with_fields:
            own = JointFit(fit.engine, [], fit.scale / 2 if fit.family.logs_response else 0.0)
            fits.setdefault(id(fit.engine), own).components.append(name)
    return list(fits.values())


class Densities:
    """Arrays are year × cell, and NaN in a year without an index. The correction is a share of μ."""

    def __init__(
        self, components: Mapping[str, GridComponent], fits: Sequence[JointFit], shape: tuple[int, int]
    ) -> None:
        self.fits = fits
        self._slopes: list[list[Matrix]] = [[] for _ in fits]  # of ln μ, by fit and year
        self.correction, self.log_variance = np.zeros((2, *shape))
        self.rates = {name: np.zeros(shape) for name in components}
        for year in track(range(shape[0]), "Predicting over the grid"):
            rates = {name: component.rates(year) for name, component in components.items()}
            for name, own in rates.items():
                self.rates[name][year] = own.rate
            for fit, by_year in zip(fits, self._slopes, strict=True):
                slopes, correction, variance = fit.at(rates)
                by_year.append(slopes)
                self.correction[year] += correction
                self.log_variance[year] += variance
        self.mu = np.prod(list(self.rates.values()), axis=0)
        self.mu[~(self.mu.sum(axis=1) > 0)] = np.nan

    def covariance(self, weights: Floats) -> Floats:
        """Between years, of a quantity with these slopes in each cell's ln μ. Zero where they are NaN."""
        weights, total = np.nan_to_num(weights), np.zeros((len(weights),) * 2)
        for fit, by_year in zip(self.fits, self._slopes, strict=True):
            gradients = np.array([row @ slopes for row, slopes in zip(weights, by_year, strict=True)])
            total += fit.covariance(gradients, weights.sum(axis=1))
        return total
