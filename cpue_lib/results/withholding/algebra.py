"""Which cells follow from others, found from the cells' cross products."""

import numpy as np
from scipy.linalg import cho_solve, solve_triangular
from scipy.linalg.lapack import dpotrf
from scipy.sparse import csr_array

from cpue_lib.arrays import Floats, Mask

_NEW = 1e-6  # a squared distance from the earlier cells that is not rounding
_AT_ONCE = 64  # cells
_PROBES = 3


def gram_of(cells: csr_array) -> Floats:
    return np.asarray((cells.T @ cells).toarray(), float)


def _basis(gram: Floats) -> tuple[Mask, Floats]:
    """The cells that are no combination of those before them, and the Cholesky factor of these cells.

    The others are left out as they are met. A ridge would let the factor pass through them, but its error
    grows with the number of cells, until the last cell of a large table seems not to follow from the total.
    """
    if not (np.diag(gram) > _NEW).any():
        return np.zeros(len(gram), bool), np.zeros((0, 0))
    if len(gram) <= _AT_ONCE:
        factor, failed = dpotrf(gram, lower=True)
        if not failed and (np.diag(factor) ** 2 > _NEW).all():
            return np.ones(len(gram), bool), factor
    half = len(gram) // 2
    early, top = _basis(gram[:half, :half])
    along = gram[:half, half:][early]
    if early.any():
        along = solve_triangular(top, along, lower=True, check_finite=False)
    late, bottom = _basis(gram[half:, half:] - along.T @ along)
    factor = np.block([[top, np.zeros((len(top), len(bottom)))], [along[:, late].T, bottom]])
    return np.concatenate([early, late]), factor


def _basis_among(gram: Floats, chosen: Mask) -> tuple[Mask, Floats]:
    new = np.zeros(len(gram), bool)
    new[chosen], factor = _basis(gram[chosen][:, chosen])
    return new, factor


def is_new(gram: Floats, chosen: Mask) -> Mask:
    """The chosen cells that are no combination of the chosen cells before them."""
    return _basis_among(gram, chosen)[0]


def whitener_of(gram: Floats, chosen: Mask) -> Floats:
    """The matrix W for which cells · W is an orthonormal basis of the chosen cells."""
    new, factor = _basis_among(gram, chosen)
    whitener = np.zeros((len(gram), len(factor)))
    if new.any():
        whitener[new] = solve_triangular(factor, np.eye(len(factor)), lower=True).T
    return whitener


def zero_with(cells: csr_array, rows: Mask) -> Mask:
    """The rows on which a combination of the cells is zero whenever it is zero on `rows`.

    Random combinations that are zero on `rows` stand for all. Rounding can only leave a row out.
    """
    gram = gram_of(cells[rows])
    new, factor = _basis(gram)
    probes = np.random.RandomState(0).normal(size=(len(gram), _PROBES))
    if new.any():
        probes[new] = -cho_solve((factor, True), gram[np.ix_(new, ~new)] @ probes[~new])
    return np.asarray(np.abs(cells @ probes).max(axis=1) < 1e-7)
