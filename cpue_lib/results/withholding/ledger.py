"""The cells that a paper has shown so far, over all its indices, against which each new table is tested."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.results.withholding.subtraction import safe_cells
from cpue_lib.survey.rule_of_three import too_few_vessels

MOST_CELLS = 3000  # a table with more could not be tested in reasonable time, and is withheld whole


@dataclass
class Ledger:
    """Its records are sets, or measured animals. Indices that use the same record share it."""

    vessel: Ints  # of each record
    records: dict[Hashable, Ints]  # those of each index, or of a part of one
    shown: csr_array  # records × cells
    topics: dict[str, "Ledger"] = field(default_factory=dict)

    @classmethod
    def of(cls, frames: Iterable[tuple[Hashable, pd.DataFrame]]) -> "Ledger":
        """Each index's frame has the column 'vessel', and others that together identify a record."""
        records = dict(frames)
        every = pd.concat(records.values(), ignore_index=True)
        keys = list(every.columns.drop("vessel"))
        record = every.groupby(keys, sort=False).ngroup().to_numpy(np.intp)
        _, first = np.unique(record, return_index=True)
        vessel = pd.factorize(every["vessel"])[0][first]
        ends = np.cumsum([len(frame) for frame in records.values()])
        own = {
            name: part.astype(np.intp)
            for name, part in zip(records, np.split(record, ends[:-1]), strict=True)
        }
        return cls(vessel, own, csr_array((len(first), 0)))

    def about(self, topic: str) -> "Ledger":
        """A ledger that starts from this one. Tables of different topics are not tested together."""
        return self.topics.setdefault(topic, Ledger(self.vessel, self.records, self.shown))

    def withhold(
        self,
        index: Hashable,
        cell: Ints,
        cells: int,
        withheld: Mask | None = None,
        favoured: Mask | None = None,
        weights: Floats | None = None,
    ) -> Mask:
        """The cells of one more table that must be withheld. The others count as shown from now on.

        `cell` has an entry for each of the index's records, −1 for those in no cell. `withheld` are so in
        any case. Given a choice, the smallest cell that is not `favoured` is withheld. `weights` are
        for a table of weighted sums: one for each record, and near 1.
        """
        inside = cell >= 0
        record, cell = self.records[index][inside], cell[inside]
        size = np.bincount(cell, minlength=cells)
        hidden = too_few_vessels(self.vessel[record], cell, cells)
        if withheld is not None:
            hidden |= withheld
        priority = [np.arange(cells), size] + ([] if favoured is None else [favoured])
        order = np.lexsort(priority)[::-1]
        order = order[~hidden[order] & (size[order] > 0)]
        if not 0 < len(order) <= MOST_CELLS:
            return hidden | (size > 0)
        place, shape = (record, cell), (len(self.vessel), cells)
        if weights is None:  # several animals may be one record
            table = csr_array((np.ones(len(cell)), place), shape).sign()[:, order]
        else:
            table = csr_array((weights[inside], place), shape)[:, order]
        every, shown = hstack([self.shown, table], format="csr"), self.shown.shape[1]
        safe = safe_cells(every, self.vessel, shown)[shown:]
        hidden[order[~safe]] = True
        self.shown = hstack([self.shown, table[:, np.flatnonzero(safe)]], format="csr")
        return hidden
