"""The columns of one variable, and their averages for LS-means."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.models.algebra import Matrix
from cpue_lib.survey.result import Variable


@dataclass(frozen=True)
class Basis:
    """A covariate's columns: centred, or a natural cubic spline through the knots."""

    knots: Floats

    @classmethod
    def over(cls, values: Floats, df: int) -> "Basis":
        """Knots at evenly spaced quantiles. Those that tie are one knot, which lowers the DF."""
        knots, distinct = np.unique(np.quantile(values, np.linspace(0, 1, df + 1))), np.unique(values)
        return cls(distinct if len(distinct) < len(knots) else knots)

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.knots, np.eye(len(self.knots))[:, 1:], bc_type="natural")

    def at(self, values: Floats) -> Floats:
        if len(self.knots) <= 2:
            return (values - float(self.knots.mean()))[:, None]
        inside = np.clip(values, self.knots[0], self.knots[-1])
        columns = self._spline(inside)
        if (values != inside).any():  # it goes on as a straight line
            columns += self._spline(inside, 1) * (values - inside)[:, None]
        return np.asarray(columns)


@dataclass(frozen=True)
class Coding:
    """A factor in 0/1 coding with its first level present as the reference, or a covariate's basis."""

    present: Mask  # by level
    equal: Floats  # the columns' average over the levels; for a covariate, their value at its mean
    observed: Floats  # the same, with each level weighted by its sets
    basis: Basis | None = None
    mean: float = np.nan  # of a covariate

    @classmethod
    def of(cls, variable: Variable, basis: Basis | None, codes: Ints, weight: Floats) -> "Coding":
        share = np.bincount(codes, weight, variable.size) / weight.sum()
        present = share > 0
        if basis and variable.values is not None:
            mean = float(share @ variable.values)
            at_mean = basis.at(np.array([mean]))[0]
            return cls(present, at_mean, at_mean, basis, mean)
        levels = np.flatnonzero(present)
        return cls(present, np.full(len(levels) - 1, 1 / len(levels)), share[levels[1:]])

    @property
    def width(self) -> int:
        return len(self.equal)

    def average(self, observed: bool = False) -> Floats:
        return self.observed if observed else self.equal

    def columns(self, points: Any, sparse: bool = False, observed: bool = False) -> Matrix:
        """At a covariate's values, or a factor's level codes. A level not present takes the average."""
        if sparse:
            return self._sparse_columns(points, observed)
        if self.basis:
            return self.basis.at(points)
        table = (np.arange(len(self.present))[:, None] == np.flatnonzero(self.present)[1:]).astype(float)
        table[~self.present] = self.average(observed)
        return table[points]

    def held(self, size: int, sparse: bool) -> Matrix:
        """Rows that all stand at the average over the sets."""
        if not sparse:
            return np.tile(self.observed, (size, 1))
        from scipy.sparse import csr_array

        return csr_array(np.ones((size, 1))) @ csr_array(self.observed[None, :])

    def _sparse_columns(self, points: Any, observed: bool) -> Matrix:
        from scipy.sparse import csr_array

        if self.basis:
            return csr_array(self.basis.at(points))
        column, seen = (np.cumsum(self.present) - 2)[points], self.present[points]
        coded = seen & (column >= 0)
        starts = np.append(0, np.cumsum(coded))
        ones = csr_array((np.ones(starts[-1]), column[coded], starts), (len(points), self.width))
        if seen.all():
            return ones
        return ones + csr_array(1.0 - seen[:, None]) @ csr_array(self.average(observed)[None, :])
