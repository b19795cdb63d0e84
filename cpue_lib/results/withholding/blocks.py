"""Records that lie in the same cells, which no arithmetic on those cells can tell apart."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cpue_lib.arrays import Ints, Mask
from cpue_lib.results.withholding.algebra import zero_with
from cpue_lib.survey.rule_of_three import FEWEST_VESSELS


def _fingerprints(matrix: csr_array) -> NDArray[np.uint64]:
    """Equal for equal rows. They are sums of whole numbers, so that the order of adding does not matter."""
    codes = pd.factorize(matrix.data)[0].astype(np.uint64) + np.uint64(1)
    weights = np.random.RandomState(0).randint(1, 2**62, matrix.shape[1], np.int64).astype(np.uint64)
    return np.asarray(csr_array((codes, matrix.indices, matrix.indptr), matrix.shape) @ weights)


def _row(matrix: csr_array, number: int) -> Ints:
    """The columns that it marks."""
    return np.asarray(matrix.indices[matrix.indptr[number] : matrix.indptr[number + 1]])


def _cleared(cells: csr_array, fished: csr_array) -> Mask:
    """The blocks that can be part of no sum that gives vessels away, which in a large fleet is nearly all.

    Those of three vessels cannot. Nor can a pair be in all three thirds of the fleet, so its sum is zero on
    the blocks of one third, and on every block that follows from those.
    """
    thick, third = np.diff(fished.indptr) >= FEWEST_VESSELS, np.arange(fished.shape[1]) % FEWEST_VESSELS
    of_thirds = (thick | (fished @ (third == number) > 0) for number in range(FEWEST_VESSELS))
    return np.asarray(thick | np.all([zero_with(cells, blocks) for blocks in of_thirds], axis=0))


@dataclass(frozen=True)
class Blocks:
    """The last three fields list only blocks that may be part of a sum that gives vessels away."""

    cells: csr_array  # blocks × cells
    fished: csr_array  # blocks × vessels
    cleared: Mask
    nameless: list[int]  # the blocks of no known vessel
    alone: dict[int, list[int]]  # those of one vessel
    together: dict[tuple[int, ...], list[int]]  # those of two

    @classmethod
    def of(cls, cells: csr_array, vessel: Ints) -> "Blocks":
        """`cells` is records × cells. A record with vessel −1 counts for no vessel."""
        _, example, block = np.unique(_fingerprints(cells), return_index=True, return_inverse=True)
        named, cells = np.flatnonzero(vessel >= 0), cells[example]
        shape = (len(example), vessel.max(initial=0) + 1)
        fished = csr_array((np.ones(len(named)), (block[named], vessel[named])), shape)
        cleared, by_vessels = _cleared(cells, fished), defaultdict(list)
        for number in np.flatnonzero(~cleared).tolist():
            by_vessels[tuple(_row(fished, number).tolist())].append(number)
        alone = {own[0]: blocks for own, blocks in by_vessels.items() if len(own) == 1}
        together = {tuple(own): blocks for own, blocks in by_vessels.items() if len(own) == 2}
        return cls(cells, fished, cleared, by_vessels[()], alone, together)

    def named_within(self, *group: int) -> list[int]:
        """The blocks that belong wholly to one vessel, or to a pair given in order."""
        return [block for one in group for block in self.alone.get(one, [])] + self.together.get(group, [])

    def within(self, *group: int) -> Ints:
        """The same, with the blocks of no known vessel, which may be theirs."""
        return np.array(self.nameless + self.named_within(*group), np.intp)

    def near_twins(self, shown: int) -> Mask:
        """The cells that differ from one of the first `shown` cells by too few vessels."""
        by_cell = self.cells.T.tocsr()
        core = _fingerprints(by_cell[:, np.flatnonzero(self.cleared)])
        found = np.zeros(len(core), bool)
        later, earlier = (by_cell[shown:] @ by_cell[:shown].T).nonzero()
        alike = core[later + shown] == core[earlier]
        for cell, twin in zip(later[alike] + shown, earlier[alike], strict=True):
            if (apart := np.setxor1d(_row(by_cell, cell), _row(by_cell, twin))).size:
                found[cell] |= len(np.unique(self.fished[apart].indices)) < FEWEST_VESSELS
        return found
