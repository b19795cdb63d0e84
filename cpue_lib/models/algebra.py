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

    def __init__(self, key: str, effect: str = "") -> None:
        super().__init__(key)
        self.effect = effect  # the random effect at fault, if one is


def dense(x: Matrix) -> Floats:
    return np.asarray(x if isinstance(x, np.ndarray) else x.toarray())


def cross_product(x: Matrix, weight: Floats) -> Matrix:
    """X′WX, for weights that are not negative. It is sparse if X is."""
    if isinstance(x, np.ndarray):
        half = x * np.sqrt(weight)[:, None]  # NumPy computes only one triangle of half′·half
        return half.T @ half
    x = x.tocsr()
    weighted = x.copy()
    weighted.data *= np.repeat(weight, np.diff(x.indptr))
    return x.T.tocsr() @ weighted


def gram(x: Matrix, weight: Floats) -> Floats:
    """X′WX, written out."""
    return dense(cross_product(x, weight))


def group_sums(x: Matrix, weight: Floats, group: Ints) -> Floats:
    """Z′WX, where Z holds the indicators of the groups."""
    from scipy.sparse import csc_array

    return dense(csc_array((weight, group, np.arange(len(group) + 1)), (group.max() + 1, len(group))) @ x)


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
        upper = lapack.dpotri(self.factor)[0]  # its lower triangle is zero, as the factor's is
        return np.asarray(upper + np.triu(upper, 1).T)

    def log_determinant(self) -> float:
        return 2 * float(np.log(np.diag(self.factor)).sum())


def independent_columns(cross: Floats, squares: Floats) -> Ints:
    """A largest set of linearly independent columns of X, from X′X and the columns' sums of squares."""
    norm = np.sqrt(squares)
    norm[norm == 0] = 1
    _, order, rank, _ = lapack.dpstrf(cross / norm / norm[:, None], tol=1e-10)
    return np.asarray(np.sort(order[:rank] - 1), np.intp)


def covariance_of(contrasts: Floats, covariance: Covariance) -> Floats:
    """C·Cov·C′."""
    return np.asarray(contrasts @ (covariance @ contrasts.T))


def row_variances(x: Matrix, covariance: Covariance) -> Floats:
    """The diagonal of X·Cov·X′."""
    if not isinstance(covariance, np.ndarray):
        return covariance.row_variances(x)
    step = max(DENSE_ENTRIES // max(len(covariance), 1), 1)
    parts = (x[start : start + step] for start in range(0, max(x.shape[0], 1), step))
    return np.concatenate([np.ravel((part * (part @ covariance)).sum(axis=1)) for part in parts])
