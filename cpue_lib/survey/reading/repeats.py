"""Rows that are the same in every cell."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cpue_lib.arrays import Ints, Mask
from cpue_lib.survey.reading.cells import Cells
from cpue_lib.survey.reading.grid import Grid

MANY_COPIES = 0.1  # of the rows
SAMPLED_ROWS = 50_000
HASHED_COLUMNS = 4
_PRIME = 1_000_003


def equal_rows(grid: Grid, rows: Ints) -> tuple[Ints, Ints]:
    """The positions among these rows of all that have an equal, and a number that the equal ones share."""
    columns = sorted(grid.columns, key=_soonest)
    alike = _sharing_a_hash(columns[:HASHED_COLUMNS], rows)
    group = np.zeros(len(alike), np.intp)
    for cells in columns:
        if not alike.size:
            break
        codes = cells.codes[rows[alike]]
        if len(cells.written) > len(codes):
            texts = cells.written.iloc[codes].factorize()[0]
        else:
            texts = cells.written.factorize()[0][codes]
        group = pd.factorize(group * (len(cells.written) + 1) + texts)[0]
        shared = np.bincount(group)[group] > 1
        alike, group = alike[shared], group[shared]
    return alike, group


def _sharing_a_hash(columns: list[Cells], rows: Ints) -> Ints:
    """A quick first sieve. Equal rows have equal hashes, and few others do."""
    hashes = np.zeros(len(rows), np.int64)
    for cells in columns:
        if len(cells.written) < len(rows):
            hashes *= _PRIME  # it may overflow
            hashes += cells.written.factorize()[0][cells.codes[rows]]
    ordered = np.sort(hashes)
    shared = ordered[1:][ordered[1:] == ordered[:-1]]
    return np.flatnonzero(pd.Series(hashes).isin(shared))


def _soonest(cells: Cells) -> tuple[bool, int]:
    """Fine columns part the rows soonest, but one with a text for every row is slow to compare."""
    return len(cells.written) >= len(cells.codes), -len(cells.written)


def later_copies(grid: Grid, rows: Ints) -> Mask:
    """Which of these rows repeat an earlier one."""
    alike, group = equal_rows(grid, rows)
    copies = np.zeros(len(rows), bool)
    copies[np.delete(alike, np.unique(group, return_index=True)[1])] = True
    return copies


def drop_repeats(grid: Grid) -> Grid:
    copies = later_copies(grid, np.arange(len(grid.rows)))
    if not copies.any():
        return grid
    columns = [cells.take(~copies) for cells in grid.columns]
    return replace(grid, columns=columns, rows=grid.rows[~copies], dropped=tuple(grid.rows[copies].tolist()))


def could_be_chance(grid: Grid, rows: Ints) -> bool:
    """Whether the file is so coarse that many different sets look the same."""
    finest = max(len(cells.written) for cells in grid.columns)
    if len(grid.columns) >= 4 and finest >= max(0.4 * len(rows), 20):
        return False
    rows = rows[:SAMPLED_ROWS]
    distinct = len(rows) - int(later_copies(grid, rows).sum())
    if len(rows) - distinct <= MANY_COPIES * len(rows):
        return False
    return finest < max(0.2 * len(rows), 8, 0.9 * distinct)  # no column comes near to naming the rows
