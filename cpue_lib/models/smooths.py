"""A penalized smooth: the natural cubic spline through values f at the knots (Wood 2017, section 5.3.1).

    ∫ f″² = f′·D′B⁻¹D·f,     where D takes second differences and B is tridiagonal, both in the knots' gaps

Straight lines have no penalty, so the covariate's straight line is a fixed term. The rest of the spline is a
block whose coefficients, along the penalty's other eigenvectors, are independent with one variance: 1/λ.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.models.coding import Basis
from cpue_lib.models.penalized.blocks import Independent
from cpue_lib.models.predictor import Points
from cpue_lib.models.rows import Rows, Term

FEWEST_KNOTS = 3
BEND_VARIANCE = 1 / 420  # the mean square of f about its straight line, over a range of 1 and with λ = 1


def penalty_root(knots: Floats) -> Floats:
    """R such that ∫ f″² = |Rf|². Uneven knots can leave R′R itself too ill-conditioned to use."""
    gaps = np.diff(knots)
    d = np.diff(np.diff(np.eye(len(knots)), axis=0) / gaps[:, None], axis=0)
    b = np.diag((gaps[:-1] + gaps[1:]) / 3) + np.diag(gaps[1:-1] / 6, 1) + np.diag(gaps[1:-1] / 6, -1)
    return np.asarray(np.linalg.solve(np.linalg.cholesky(b), d))


def knots_over(values: Floats, most: int) -> Floats:
    """At evenly spaced quantiles of the distinct values. There are no more knots than values."""
    distinct = np.unique(values)
    return np.asarray(np.quantile(distinct, np.linspace(0, 1, min(most, len(distinct)))))


@dataclass(frozen=True, eq=False)
class Smooth:
    name: str
    basis: Basis
    values: Floats  # of the covariate, by code
    likelihood: Literal["reml"] = "reml"
    exact = True

    @property
    def variables(self) -> Term:
        return (self.name,)

    @cached_property
    def _at_knots(self) -> Floats:
        """Each column's values at the knots, scaled so that an SD of 1 gives bends of about 1.

        The scale is that of the usual gap between knots. By the whole range, one far value would start the
        search at a straight line, where the likelihood is flat.
        """
        knots = self.basis.knots
        usual_range = np.median(np.diff(knots)) * (len(knots) - 1)
        _, roughness, shapes = np.linalg.svd(penalty_root(knots / usual_range), full_matrices=False)
        return np.asarray(shapes.T / roughness / np.sqrt(BEND_VARIANCE))

    def at(self, values: Floats) -> Floats:
        first = self._at_knots[0]  # the basis leaves out the first knot, as a factor leaves out a level
        return np.asarray(first + self.basis.at(values) @ (self._at_knots[1:] - first))

    def placed(self, rows: Rows, predictor: int) -> "PlacedSmooth":
        return PlacedSmooth(self, Independent(self.at(self.values)[rows.codes[self.name]], predictor))


@dataclass(frozen=True)
class PlacedSmooth:
    effect: Smooth
    block: Independent

    def columns_at(self, points: Points) -> Floats:
        return self.effect.at(np.asarray(points[self.effect.name], float))
