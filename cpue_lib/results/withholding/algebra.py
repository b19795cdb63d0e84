"""Which cells follow from others, found from the cells' cross products."""

import numpy as np
from scipy.linalg import cho_solve, solve_triangular
from scipy.sparse import csr_array

from cpue_lib.arrays import Floats, Mask

_RIDGE = 1e-8  # lets the Cholesky factor pass through a cell that follows from earlier ones
_NEW = 1e-5  # a squared distance from the earlier cells that is not rounding
_PROBES = 3


def gram_of(cells: csr_array) -> Floats:
    return np.asarray((cells.T @ cells).toarray(), float)


def _factor(gram: Floats, chosen: Mask) -> Floats:
    part = gram[np.ix_(chosen, chosen)]
    part[np.diag_indices_from(part)] += _RIDGE
    return np.asarray(np.linalg.cholesky(part), float)


def is_new(gram: Floats, chosen: Mask) -> Mask:
    """The chosen cells that are no combination of the chosen cells before them."""
    new = np.zeros(len(gram), bool)
    new[chosen] = np.diag(_factor(gram, chosen)) ** 2 > _NEW
    return new


def whitener_of(gram: Floats, chosen: Mask) -> Floats:
    """The matrix W for which cells · W is an orthonormal basis of the chosen cells."""
    basis = is_new(gram, chosen)
    whitener = np.zeros((len(gram), basis.sum()))
    if basis.any():
        whitener[basis] = solve_triangular(_factor(gram, basis), np.eye(basis.sum()), lower=True).T
    return whitener


def zero_with(cells: csr_array, rows: Mask) -> Mask:
    """The rows on which a combination of the cells is zero whenever it is zero on `rows`.

    Solving with the ridge shrinks random combinations to ones that are zero on `rows`.
    """
    factor = _factor(gram_of(cells[rows]), np.ones(cells.shape[1], bool))
    probes = np.random.RandomState(0).normal(size=(len(factor), _PROBES))
    for _ in range(2):
        probes = _RIDGE * cho_solve((factor, True), probes)
    return np.asarray(np.abs(cells @ probes).max(axis=1) < 1e-7)
