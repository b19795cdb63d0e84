"""Which cells can be published without a reader working out a sum over fewer than three vessels.

A cell is a column of 0s and 1s that marks its records. From the cells' sums (of sets, of catch, of anything)
a reader gets the sum for every linear combination of the columns. One that is zero outside a pair of vessels
describes that pair. It exists exactly when some cell tells something new, given the cells before it, but
would tell nothing new if the pair's records were taken away. That cell is withheld.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.results.withholding.blocks import Blocks

_RIDGE = 1e-8  # lets the Cholesky factor pass through a cell that follows from earlier ones
_NEW = 1e-5  # a squared distance from the earlier cells that is not rounding
_WHOLE = 1 - 1e-5
_ROWS_AT_ONCE = 5000


def safe_cells(cells: csr_array, vessel: Ints, shown: int) -> Mask:
    """`cells` is records × cells: first those that are `shown` already, then the most valuable first."""
    blocks = Blocks.of(cells, vessel)
    gram = _gram(blocks.cells)
    safe = ~blocks.near_twins(shown)  # the commonest case, which is quick to find
    nameless = blocks.within()
    named = gram - _gram(blocks.cells[nameless])
    safe = _without_telling(gram, [named], safe)
    for suspects in (_suspect_vessels, _suspect_pairs):
        groups = suspects(blocks, _whitener(named, safe))
        safe = _without_telling(named, (gram - _gram(blocks.cells[blocks.within(*g)]) for g in groups), safe)
    return safe


def _gram(cells: csr_array) -> Floats:
    return np.asarray((cells.T @ cells).toarray(), float)


def _factor(gram: Floats, chosen: Mask) -> Floats:
    part = gram[chosen][:, chosen]
    part[np.diag_indices_from(part)] += _RIDGE
    return np.asarray(np.linalg.cholesky(part), float)


def _is_new(gram: Floats, chosen: Mask) -> Mask:
    """The chosen cells that are no combination of the chosen cells before them."""
    new = np.zeros(len(gram), bool)
    new[chosen] = np.diag(_factor(gram, chosen)) ** 2 > _NEW
    return new


def _without_telling(gram: Floats, without_each_group: Iterable[Floats], safe: Mask) -> Mask:
    """Withholding one cell can make a later one new, so each test is repeated."""
    new = _is_new(gram, safe)
    for gram_of_others in without_each_group:
        while (telling := new & ~_is_new(gram_of_others, safe)).any():
            safe = safe & ~telling
            new = _is_new(gram, safe)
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


def _largest_share(cells: csr_array, whitener: Floats) -> float:
    """The square of the largest singular value of these rows of Q."""
    rows = cells @ whitener
    square = rows @ rows.T if len(rows) < rows.shape[1] else rows.T @ rows
    return float(np.linalg.eigvalsh(square).max(initial=0))


def _shares(blocks: Blocks, whitener: Floats) -> dict[int, float]:
    """Each vessel's share, or the sum of its rows' squares, which is no less, where that is small enough."""
    starts = range(0, blocks.cells.shape[0], _ROWS_AT_ONCE)
    rows = (blocks.cells[start : start + _ROWS_AT_ONCE] @ whitener for start in starts)
    squares = np.concatenate([np.einsum("ij,ij->i", part, part) for part in rows])
    bounds = {vessel: float(squares[own].sum()) for vessel, own in blocks.alone.items()}
    largest = 0.5
    for vessel in sorted(bounds, key=bounds.__getitem__, reverse=True):
        if bounds[vessel] + largest > _WHOLE:
            bounds[vessel] = _largest_share(blocks.cells[blocks.alone[vessel]], whitener)
            largest = max(largest, bounds[vessel])
    return bounds


def _suspect_vessels(blocks: Blocks, whitener: Floats) -> Iterator[tuple[int, ...]]:
    return ((vessel,) for vessel, share in _shares(blocks, whitener).items() if share > _WHOLE)


def _suspect_pairs(blocks: Blocks, whitener: Floats) -> Iterator[tuple[int, ...]]:
    """Unless two vessels have blocks together, their share is at most the sum of their own shares."""
    share = _shares(blocks, whitener)
    vessels, shares = np.array(list(share), np.intp), np.array(list(share.values()))
    pairs = set(blocks.together)
    for first in vessels[shares > _WHOLE / 2].tolist():
        partners = vessels[(share[first] + shares > _WHOLE) & (vessels != first)].tolist()
        pairs.update((min(first, second), max(first, second)) for second in partners)
    for pair in sorted(pairs):
        own = blocks.named_within(*pair)
        quicker_to_test = len(own) > len(whitener) / 4
        if quicker_to_test or _largest_share(blocks.cells[own], whitener) > _WHOLE:
            yield pair
