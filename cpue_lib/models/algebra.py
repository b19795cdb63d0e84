"""The few matrix operations that the fits share. A large design matrix is sparse, a small one dense."""

import math
from typing import Any, Protocol

import numpy as np
from scipy.linalg import lapack

from cpue_lib.arrays import Floats, Ints

Matrix = Any  # a NumPy array or a SciPy sparse array
DENSE_ENTRIES = 3_000_000


class Implicit(Protocol):
    """A covariance matrix that is too large to write out."""

    def __matmul__(self, right: Floats) -> Floats: ...

    def row_variances(self, x: Matrix) -> Floats: ...


Covariance = Floats | Implicit


class FitFailure(Exception):
    """A model has no usable fit. The argument is a key of `cpue_lib.models.result.FAILURES`."""


def gram(x: Matrix, weight: Floats) -> Floats:
    """X′WX, for weights that are not negative."""
    half = x * np.sqrt(weight)[:, None]  # NumPy computes only one triangle of half′·half
    return np.asarray(half.T @ half if isinstance(x, np.ndarray) else (half.T @ half).toarray())


def group_sums(x: Matrix, weight: Floats, group: Ints) -> Floats:
    """Z′WX, where Z holds the indicators of the groups."""
    from scipy.sparse import csc_array

    sums = csc_array((weight, group, np.arange(len(group) + 1)), (group.max() + 1, len(group))) @ x
    return np.asarray(sums if isinstance(x, np.ndarray) else sums.toarray())


class Cholesky:
    """A factored positive definite matrix."""

    def __init__(self, matrix: Floats, ridge: float = 0.0) -> None:
        matrix = matrix.copy()
        matrix.flat[:: len(matrix) + 1] *= 1 + ridge
        self.factor, failed = lapack.dpotrf(matrix.T, overwrite_a=True)
        if failed or not math.isfinite(self.factor.trace()):
            raise FitFailure("singular")

    def solve(self, right: Floats) -> Floats:
        return np.asarray(lapack.dpotrs(self.factor, right)[0])

    def inverse(self) -> Floats:
        return self.solve(np.eye(len(self.factor)))

    def log_determinant(self) -> float:
        return 2 * float(np.log(np.diag(self.factor)).sum())


def independent_columns(cross: Floats) -> Ints:
    """A largest set of linearly independent columns of X, from X′X."""
    norm = np.sqrt(cross.diagonal())
    norm[norm == 0] = 1
    _, order, rank, _ = lapack.dpstrf(cross / norm / norm[:, None], tol=1e-10)
    return np.asarray(np.sort(order[:rank] - 1), np.intp)


def row_variances(x: Floats, covariance: Floats) -> Floats:
    """The diagonal of X·Cov·X′."""
    return np.asarray(((x @ covariance) * x).sum(axis=1))
