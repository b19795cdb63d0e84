"""Penalized coefficients u ~ Normal(0, Q⁻¹): their columns, and their precision Q given parameters."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.algebra import Matrix
from cpue_lib.models.penalized.factors import Dense, Diagonal, Factor

FIRST_SD = 0.5
SD_RANGE = (2e-5, 500.0)


@dataclass(frozen=True)
class Prior:
    """Q and ln|Q|, with the slope of each in every parameter of the block. The matrices are sparse."""

    precision: Matrix
    slopes: list[Matrix]
    log_determinant: float
    log_determinant_slopes: Floats
    solve: Callable[[Floats], Floats]  # Q⁻¹ times each column of a matrix


class Block(Protocol):
    """Parameters are on scales where a step of 1 is large, such as logarithms. Equal bounds hold one."""

    @property
    def columns(self) -> Matrix: ...

    @property
    def predictor(self) -> int:
        """Which of the likelihood's linear predictors the columns belong to."""

    @property
    def start(self) -> Floats: ...

    @property
    def bounds(self) -> Floats:
        """One row of lower and upper bound for each parameter."""

    def prior(self, parameters: Floats) -> Prior: ...

    def factor(self, matrix: Matrix) -> Factor:
        """Factor Z′WZ + Q. It is asked only of the largest block with sparse columns."""


@dataclass(frozen=True)
class Independent:
    """Coefficients that are independent with one SD. The parameter is ln SD."""

    columns: Matrix
    predictor: int = 0

    @property
    def start(self) -> Floats:
        return np.array([math.log(FIRST_SD)])

    @property
    def bounds(self) -> Floats:
        return np.array([[math.log(sd) for sd in SD_RANGE]])

    @cached_property
    def _identity(self) -> Matrix:
        return indicators(np.arange(self.columns.shape[1]), self.columns.shape[1])

    def prior(self, parameters: Floats) -> Prior:
        size, log_sd = self.columns.shape[1], float(parameters[0])
        precision = self._identity * math.exp(-2 * log_sd)
        return Prior(
            precision,
            [-2 * precision],
            -2 * size * log_sd,
            np.array([-2.0 * size]),
            lambda right: right * math.exp(2 * log_sd),
        )

    def factor(self, matrix: Matrix) -> Factor:
        return Dense(matrix if isinstance(matrix, np.ndarray) else matrix.toarray())


class Intercepts(Independent):
    """Random intercepts, whose columns are `indicators`. No row has two, so Z′WZ is diagonal."""

    def factor(self, matrix: Matrix) -> Factor:
        return Diagonal(matrix.diagonal())


def indicators(level: Ints, size: int) -> Matrix:
    """A sparse 0/1 column for each level. A negative level gives a row of zeros."""
    known = level >= 0
    starts = np.concatenate([[0], np.cumsum(known)])
    return csr_array((np.ones(starts[-1]), level[known], starts), shape=(len(level), size))
