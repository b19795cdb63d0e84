"""The few matrix operations that the fits share. A large design matrix is sparse, a small one dense."""

from typing import Any

import numpy as np
from scipy.linalg import lapack

from cpue_lib.arrays import Floats, Ints

Matrix = Any  # a NumPy array or a SciPy sparse array
DENSE_ENTRIES = 3_000_000


class FitFailure(Exception):
    """A model has no usable fit. The argument is a key of `cpue_lib.models.result.FAILURES`."""


def gram(x: Matrix, weight: Floats) -> Floats:
    """X′WX."""
    product = x.T @ (x * weight[:, None])
    return np.asarray(product if isinstance(x, np.ndarray) else product.toarray())


def group_sums(x: Matrix, weight: Floats, group: Ints) -> Floats:
    """Z′WX, where Z holds the indicators of the groups."""
    from scipy.sparse import csc_array

    sums = csc_array((weight, group, np.arange(len(group) + 1)), (group.max() + 1, len(group))) @ x
    return np.asarray(sums if isinstance(x, np.ndarray) else sums.toarray())


class Cholesky:
    """A factored positive definite matrix."""

    def __init__(self, matrix: Floats, ridge: float = 0.0) -> None:
        self.factor, failed = lapack.dpotrf(matrix + ridge * np.diag(np.diag(matrix)) if ridge else matrix)
        if failed or not np.isfinite(self.factor).all():
            raise FitFailure("singular")

    def solve(self, right: Floats) -> Floats:
        return np.asarray(lapack.dpotrs(self.factor, right)[0])

    def inverse(self) -> Floats:
        return self.solve(np.eye(len(self.factor)))

    def log_determinant(self) -> float:
        return 2 * float(np.log(np.diag(self.factor)).sum())


def independent_columns(cross: Floats) -> Ints:
    """A largest set of linearly independent columns of X, from X′X."""
    norm = np.sqrt(np.diag(cross))
    norm = np.where(norm > 0, norm, 1)
    _, order, rank, _ = lapack.dpstrf(cross / np.outer(norm, norm), tol=1e-10)
    return np.asarray(np.sort(order[:rank] - 1), np.intp)


def row_variances(x: Floats, covariance: Floats) -> Floats:
    """The diagonal of X·Cov·X′."""
    return np.asarray(((x @ covariance) * x).sum(axis=1))
