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


def penalty(knots: Floats) -> Floats:
    """The matrix of ∫ f″², in the values at the knots."""
    gaps = np.diff(knots)
    d = np.diff(np.diff(np.eye(len(knots)), axis=0) / gaps[:, None], axis=0)
    b = np.diag((gaps[:-1] + gaps[1:]) / 3) + np.diag(gaps[1:-1] / 6, 1) + np.diag(gaps[1:-1] / 6, -1)
    return np.asarray(d.T @ np.linalg.solve(b, d))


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
        """Each column's values at the knots, scaled so that an SD of 1 gives bends of about 1."""
        knots = self.basis.knots
        roughness, shapes = np.linalg.eigh(penalty((knots - knots[0]) / np.ptp(knots)))
        columns = shapes[:, 2:] / np.sqrt(roughness[2:])
        return np.asarray(columns / np.sqrt((columns**2).sum(axis=1).mean()))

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
