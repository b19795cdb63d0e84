"""Factorizations of one block's part of the Hessian. A block chooses the one that fits its structure."""

from functools import cached_property
from typing import Protocol

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.algebra import Cholesky, FitFailure, Matrix


class Factor(Protocol):
    """A factored positive definite matrix. Making one of any other matrix raises `FitFailure`."""

    @property
    def log_determinant(self) -> float: ...

    def solve(self, right: Floats) -> Floats:
        """The inverse times a vector or a dense matrix."""

    def inverse_at(self, rows: Ints, columns: Ints) -> Floats:
        """Entries of the inverse: only where the precision has one, or two columns meet in a row."""


class Diagonal:
    def __init__(self, diagonal: Floats) -> None:
        if not np.all((diagonal > 0) & np.isfinite(diagonal)):
            raise FitFailure("singular")
        self.inverse = 1 / diagonal
        self.log_determinant = float(np.log(diagonal).sum())

    def solve(self, right: Matrix) -> Matrix:
        """A sparse right side gives a sparse answer."""
        return right * (self.inverse if right.ndim == 1 else self.inverse[:, None])

    def inverse_at(self, rows: Ints, columns: Ints) -> Floats:
        return np.where(rows == columns, self.inverse[rows], 0.0)


class Dense:
    def __init__(self, matrix: Floats) -> None:
        self.cholesky = Cholesky(matrix) if len(matrix) else None
        self.log_determinant = self.cholesky.log_determinant() if self.cholesky else 0.0

    @cached_property
    def inverse(self) -> Floats:
        return self.cholesky.inverse() if self.cholesky else np.zeros((0, 0))

    def solve(self, right: Floats) -> Floats:
        return self.cholesky.solve(right) if self.cholesky else right

    def inverse_at(self, rows: Ints, columns: Ints) -> Floats:
        return self.inverse[rows, columns]
