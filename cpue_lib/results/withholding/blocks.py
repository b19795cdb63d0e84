"""Records that lie in the same cells, which no arithmetic on those cells can tell apart."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cpue_lib.arrays import Ints, Mask
from cpue_lib.survey.rule_of_three import FEWEST_VESSELS


def _fingerprints(matrix: csr_array) -> NDArray[np.uint64]:
    """Equal for equal rows. The weights are whole numbers, so that the order of adding does not matter."""
    weights = np.random.RandomState(0).randint(1, 2**62, matrix.shape[1], np.int64).astype(np.uint64)
    return np.asarray(matrix.astype(np.uint64) @ weights)


@dataclass(frozen=True)
class Blocks:
    """Only a block of fewer than three vessels can be part of a sum that gives vessels away."""

    cells: csr_array  # blocks × cells
    vessels: list[tuple[int, ...]]  # of each block, in order; no more than three are listed
    nameless: list[int]  # the blocks of no known vessel
    alone: dict[int, list[int]]  # those of one vessel
    together: dict[tuple[int, ...], list[int]]  # those of two

    @classmethod
    def of(cls, cells: csr_array, vessel: Ints) -> "Blocks":
        """`cells` is records × cells. A record with vessel −1 counts for no vessel."""
        _, example, block = np.unique(_fingerprints(cells), return_index=True, return_inverse=True)
        named = np.flatnonzero(vessel >= 0)
        shape = (len(example), vessel.max(initial=0) + 1)
        fished = csr_array((np.ones(len(named)), (block[named], vessel[named])), shape)
        vessels = [
            tuple(own[:FEWEST_VESSELS].tolist()) for own in np.split(fished.indices, fished.indptr[1:-1])
        ]
        by_vessels = defaultdict(list)
        for number, own in enumerate(vessels):
            by_vessels[own].append(number)
        alone = {own[0]: blocks for own, blocks in by_vessels.items() if len(own) == 1}
        together = {tuple(own): blocks for own, blocks in by_vessels.items() if len(own) == 2}
        return cls(cells[example], vessels, by_vessels[()], alone, together)

    def named_within(self, *group: int) -> list[int]:
        """The blocks that belong wholly to one vessel, or to a pair given in order."""
        return [block for one in group for block in self.alone.get(one, [])] + self.together.get(group, [])

    def within(self, *group: int) -> Ints:
        """The same, with the blocks of no known vessel, which may be theirs."""
        return np.array(self.nameless + self.named_within(*group), np.intp)

    def near_twins(self, shown: int) -> Mask:
        """The cells that differ from one of the first `shown` cells by too few vessels."""
        by_cell = self.cells.T.tocsr()
        members = np.split(by_cell.indices, by_cell.indptr[1:-1])
        thick = np.flatnonzero([len(own) >= FEWEST_VESSELS for own in self.vessels])
        core = _fingerprints(by_cell[:, thick])
        found = np.zeros(len(core), bool)
        later, earlier = (by_cell[shown:] @ by_cell[:shown].T).nonzero()
        alike = core[later + shown] == core[earlier]
        for cell, twin in zip(later[alike] + shown, earlier[alike], strict=True):
            if (apart := np.setxor1d(members[cell], members[twin])).size:
                found[cell] |= len({one for block in apart for one in self.vessels[block]}) < FEWEST_VESSELS
        return found
