"""Penalized terms of a component's model. Each becomes one block of the Laplace engine."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from cpue_lib.arrays import Ints
from cpue_lib.models.algebra import Matrix
from cpue_lib.models.penalized.blocks import Block, Intercepts, indicators
from cpue_lib.models.predictor import Points
from cpue_lib.models.rows import Rows, Term
from cpue_lib.survey.result import Variable


class Placed(Protocol):
    """An effect on the rows of one fit."""

    @property
    def block(self) -> Block: ...

    def columns_at(self, points: Points) -> Matrix: ...


class Effect(Protocol):
    @property
    def variables(self) -> Term: ...

    @property
    def likelihood(self) -> Literal["ml", "reml"] | None:
        """What it must be fitted by, if it cares. Maximum likelihood prevails."""

    @property
    def exact(self) -> bool:
        """Whether a fit can afford the exact curvature in β: a factorization for each coefficient."""

    def placed(self, rows: Rows, predictor: int) -> Placed: ...


@dataclass(frozen=True)
class RandomIntercepts:
    """An intercept for each level of a factor, or each combination of several, that the fit's sets hold."""

    variables: Term
    sizes: tuple[int, ...]  # each factor's number of levels
    likelihood = None
    exact = True

    @classmethod
    def of(cls, term: Term, variables: Mapping[str, Variable]) -> "RandomIntercepts":
        return cls(term, tuple(variables[name].size for name in term))

    def cells(self, points: Points) -> Ints:
        """A number for each combination. A frame may hold one level more, for those never sampled."""
        codes = tuple(np.asarray(points[name], np.intp) for name in self.variables)
        return np.asarray(np.ravel_multi_index(codes, tuple(size + 1 for size in self.sizes)))

    def placed(self, rows: Rows, predictor: int) -> "PlacedIntercepts":
        sampled, level = np.unique(self.cells(rows.codes), return_inverse=True)
        return PlacedIntercepts(self, sampled, Intercepts(indicators(level, len(sampled)), predictor))


@dataclass(frozen=True)
class PlacedIntercepts:
    effect: RandomIntercepts
    sampled: Ints  # the combinations that have an intercept, in order
    block: Intercepts

    def levels_at(self, points: Points) -> Ints:
        """Each point's intercept, or −1 for a combination that was never sampled."""
        cells = self.effect.cells(points)
        level = np.minimum(np.searchsorted(self.sampled, cells), len(self.sampled) - 1)
        return np.where(self.sampled[level] == cells, level, -1)

    def codes(self) -> Ints:
        """Intercept × factor."""
        return np.column_stack(np.unravel_index(self.sampled, [size + 1 for size in self.effect.sizes]))

    def columns_at(self, points: Points) -> Matrix:
        return indicators(self.levels_at(points), len(self.sampled))
