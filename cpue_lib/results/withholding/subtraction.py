"""Which cells can be published without a reader working out a sum over fewer than three vessels.

A cell is a column that marks its records with 1, or with their weights. From the cells' sums (of sets, of
catch, of anything) a reader gets the sum for every linear combination of the columns. One that is zero
outside a pair of vessels describes that pair. It exists exactly when some cell tells something new, given the
cells before it, but would tell nothing new if the pair's records were taken away. That cell is withheld.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.sparse import csr_array

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.results.withholding.algebra import gram_of, is_new, whitener_of
from cpue_lib.results.withholding.blocks import Blocks

_WHOLE = 1 - 1e-5
_ROWS_AT_ONCE = 5000


def safe_cells(cells: csr_array, vessel: Ints, shown: int) -> Mask:
    """`cells` is records × cells: first those that are `shown` already, then the most valuable first."""
    blocks = Blocks.of(cells, vessel)
    if blocks.cleared.all():
        return np.ones(cells.shape[1], bool)
    gram = gram_of(blocks.cells)
    safe = ~blocks.near_twins(shown)  # the commonest case, which is quick to find
    named = gram - gram_of(blocks.cells[blocks.within()])
    safe = _without_telling(gram, [named], safe)
    for suspects in (_suspect_vessels, _suspect_pairs):
        groups = suspects(blocks, whitener_of(named, safe))
        others = (gram - gram_of(blocks.cells[blocks.within(*group)]) for group in groups)
        safe = _without_telling(named, others, safe)
    return safe


def _without_telling(gram: Floats, without_each_group: Iterable[Floats], safe: Mask) -> Mask:
    """Withholding one cell can make a later one new, so each test is repeated."""
    new = is_new(gram, safe)
    for gram_of_others in without_each_group:
        while (telling := new & ~is_new(gram_of_others, safe)).any():
            safe = safe & ~telling
            new = is_new(gram, safe)
    return safe


# Trying every pair of a large fleet would take too long. With Q an orthonormal basis of the cells, a group
# is exposed only if its rows of Q hold the whole of some unit vector: their largest singular value is 1.


def _largest_share(cells: csr_array, whitener: Floats) -> float:
    """The square of the largest singular value of these rows of Q."""
    rows = cells @ whitener
    square = rows @ rows.T if len(rows) < rows.shape[1] else rows.T @ rows
    return float(np.linalg.eigvalsh(square).max(initial=0))


def _squares(cells: csr_array, matrix: Floats) -> Floats:
    """The sum of squares of each row of cells · matrix."""
    starts = range(0, max(cells.shape[0], 1), _ROWS_AT_ONCE)
    rows = (cells[start : start + _ROWS_AT_ONCE] @ matrix for start in starts)
    return np.concatenate([np.einsum("ij,ij->i", part, part) for part in rows])


def _block_shares(blocks: Blocks, whitener: Floats) -> Floats:
    shares = np.zeros(len(blocks.cleared))
    shares[~blocks.cleared] = _squares(blocks.cells[~blocks.cleared], whitener)
    return shares


def _vessel_shares(blocks: Blocks, whitener: Floats, of_blocks: Floats) -> Floats:
    """Each vessel's share, or the sum of its blocks' shares, which is no less, where that is small."""
    shares = np.zeros(blocks.fished.shape[1])
    for vessel, own in blocks.alone.items():
        shares[vessel] = of_blocks[own].sum()
        if shares[vessel] > _WHOLE / 2:
            shares[vessel] = _largest_share(blocks.cells[own], whitener)
    return shares


def _suspect_vessels(blocks: Blocks, whitener: Floats) -> Iterator[tuple[int, ...]]:
    shares = _vessel_shares(blocks, whitener, _block_shares(blocks, whitener))
    return ((vessel,) for vessel in np.flatnonzero(shares > _WHOLE).tolist())


def _suspect_pairs(blocks: Blocks, whitener: Floats) -> Iterator[tuple[int, ...]]:
    of_blocks = _block_shares(blocks, whitener)
    shares = _vessel_shares(blocks, whitener, of_blocks)
    pairs = set(_entangled_pairs(blocks, whitener, shares))
    for pair, own in blocks.together.items():
        if shares[list(pair)].sum() + of_blocks[own].sum() > _WHOLE:
            pairs.add(pair)
    for pair in sorted(pairs):
        if _largest_share(blocks.cells[blocks.named_within(*pair)], whitener) > _WHOLE:
            yield pair


def _entangled_pairs(blocks: Blocks, whitener: Floats, shares: Floats) -> Iterator[tuple[int, ...]]:
    """Those that may be exposed even without a block together.

    With shares a and b, that takes a + b ≥ 1, and cross products of their rows of Q whose squares sum to at
    least (1 − a)(1 − b).
    """
    rows = blocks.cells[np.array([block for own in blocks.alone.values() for block in own], np.intp)]
    owner = np.array([vessel for vessel, own in blocks.alone.items() for _ in own], np.intp)
    for first in np.flatnonzero(shares > _WHOLE / 2).tolist():
        own = blocks.cells[blocks.alone[first]] @ whitener
        crossed = np.bincount(owner, _squares(rows, whitener @ own.T), len(shares))
        partners = (shares[first] + shares > _WHOLE) & (
            crossed >= (_WHOLE - shares[first]) * (_WHOLE - shares)
        )
        for second in np.flatnonzero(partners).tolist():
            if second != first and second in blocks.alone:
                yield min(first, second), max(first, second)
