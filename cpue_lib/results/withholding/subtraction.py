"""Which cells can be published without a reader working out a sum over fewer than three vessels.

A cell is a column of 0s and 1s that marks its records. From the cells' sums (of sets, of catch, of anything)
a reader gets the sum for every linear combination of the columns. One that is zero outside a pair of vessels
describes that pair. It exists exactly when some cell tells something new, given the cells before it, but
would tell nothing new if the pair's records were taken away. That cell is withheld.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array

from cpue_lib.arrays import Floats, Ints, Mask

_RIDGE = 1e-8  # lets the Cholesky factor pass through a cell that follows from earlier ones
_NEW = 1e-5  # a squared distance from the earlier cells that is not rounding
_WHOLE = 1 - 1e-5


def safe_cells(cells: csr_array, vessel: Ints) -> Mask:
    """`cells` is records × cells, the most valuable first. A record with vessel −1 counts for no vessel."""
    named = np.flatnonzero(vessel >= 0)
    safe = _without_telling(_gram(cells), _gram(cells[named]), np.ones(cells.shape[1], bool))
    cells, vessel = cells[named], vessel[named]
    gram = _gram(cells)
    order = np.argsort(vessel, kind="stable")
    fleet = [cells[rows] for rows in np.split(order, np.flatnonzero(np.diff(vessel[order])) + 1)]
    for exposed in (_exposed_vessels, _exposed_pairs):
        for group in exposed(fleet, _whitener(gram, safe)):
            safe = _without_telling(gram, gram - sum(map(_gram, group)), safe)
    return safe


def _gram(cells: csr_array) -> Floats:
    return np.asarray((cells.T @ cells).toarray(), float)


def _factor(gram: Floats, chosen: Mask) -> Floats:
    return np.linalg.cholesky(gram[np.ix_(chosen, chosen)] + _RIDGE * np.eye(chosen.sum())).astype(float)


def _is_new(gram: Floats, chosen: Mask) -> Mask:
    """The chosen cells that are no combination of the chosen cells before them."""
    new = np.zeros(len(gram), bool)
    new[chosen] = np.diag(_factor(gram, chosen)) ** 2 > _NEW
    return new


def _without_telling(gram: Floats, gram_of_others: Floats, safe: Mask) -> Mask:
    """Withholding one cell can make a later one new, so the test is repeated."""
    while (telling := _is_new(gram, safe) & ~_is_new(gram_of_others, safe)).any():
        safe = safe & ~telling
    return safe


# Trying every pair of a large fleet would take too long. With Q an orthonormal basis of the cells, a group
# is exposed only if its rows of Q hold the whole of some unit vector: their largest singular value is 1.


def _whitener(gram: Floats, safe: Mask) -> Floats:
    """The matrix W for which Q = cells · W."""
    basis = _is_new(gram, safe)
    whitener = np.zeros((len(gram), basis.sum()))
    if basis.any():
        whitener[basis] = solve_triangular(_factor(gram, basis), np.eye(basis.sum()), lower=True).T
    return whitener


def _largest_share(rows: Floats) -> float:
    """The square of the largest singular value."""
    square = rows @ rows.T if len(rows) < rows.shape[1] else rows.T @ rows
    return float(np.linalg.eigvalsh(square).max(initial=0))


def _exposed_vessels(fleet: list[csr_array], whitener: Floats) -> Iterator[list[csr_array]]:
    return ([own] for own in fleet if _largest_share(own @ whitener) > _WHOLE)


def _exposed_pairs(fleet: list[csr_array], whitener: Floats) -> Iterator[list[csr_array]]:
    """A pair's share is at most the sum of its vessels' shares."""
    share = np.array([_largest_share(own @ whitener) for own in fleet])
    order = np.argsort(-share, kind="stable")
    for place, first in enumerate(order):
        later = order[place + 1 :]
        for second in later[share[first] + share[later] > _WHOLE]:
            if _largest_share(np.vstack([fleet[first] @ whitener, fleet[second] @ whitener])) > _WHOLE:
                yield [fleet[first], fleet[second]]
