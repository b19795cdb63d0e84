"""Rows of a file that are not data: blanks, comments, repeated headers, units and totals."""

import re
from dataclasses import replace

import numpy as np

from cpue_lib.arrays import Mask
from cpue_lib.errors import refuse, some
from cpue_lib.survey.reading.cells import Cells
from cpue_lib.survey.reading.grid import NUMBER_LIKE, Grid
from cpue_lib.survey.reading.missing import BLANKS, ERROR_TEXTS

FOOTER_ROWS = 20
_TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
_NO_UNIT = (*BLANKS, *ERROR_TEXTS)


def tidy(grid: Grid, name: str) -> Grid:
    """Skip such rows, with a note for each kind but the blank ones."""
    names = [" ".join(column.split()) for column in grid.names]
    columns, size = grid.columns, len(grid.rows)
    kept, notes = ~_rows_of(columns, [""] * len(names), size), list(grid.notes)

    def skip(rows: Mask, what: str) -> None:
        if numbers := grid.rows[rows & kept].tolist():
            notes.append(f"skipped {what} (row{'s' * (len(numbers) > 1)} {some(numbers)}).")
            kept[rows] = False

    skip(_rows_of(columns, [title.strip() for title in grid.names], size), "a repeat of the header")
    if len(columns) > 1:
        alone = _rows_of(columns[1:], [""] * len(names), size)
        if alone.any():
            skip(alone & columns[0].texts.str.startswith("#").to_numpy()[columns[0].codes], "a comment")
    if len(columns) > 2 and kept.any():
        skip(_units(columns, kept), "a row of units under the header")
        skip(_footer(columns, kept), "notes or totals under the table")
    if not kept.any():
        raise refuse(name, "has no rows of data", "Check the file, and 'sheet' or 'header_row'.")
    if not kept.all():
        columns = [cells.take(kept) for cells in columns]
    return replace(grid, names=names, columns=columns, rows=grid.rows[kept], notes=tuple(notes))


def _rows_of(columns: list[Cells], texts: list[str], rows: int) -> Mask:
    """The rows whose cells are exactly these texts."""
    found = np.ones(rows, bool)
    for cells, text in zip(columns, texts, strict=False):
        if found.any():
            found &= (cells.texts == text).to_numpy()[cells.codes]
    return found


def _row(columns: list[Cells], position: int) -> list[str]:
    return [cells.written.iloc[cells.codes[position]].strip() for cells in columns]


def _units(columns: list[Cells], kept: Mask) -> Mask:
    """The first row, if it holds no number and has words above two or more numbers of the second."""
    found, rows = np.zeros(len(kept), bool), np.flatnonzero(kept)[:2]
    first, second = _row(columns, rows[0]), _row(columns, rows[-1])
    above_numbers = [unit for unit, cell in zip(first, second, strict=True) if NUMBER_LIKE.fullmatch(cell)]
    worded = sum(unit.lower() not in _NO_UNIT for unit in above_numbers)
    found[rows[0]] = worded >= 2 and not any(map(NUMBER_LIKE.fullmatch, first))
    return found


def _footer(columns: list[Cells], kept: Mask) -> Mask:
    """The last rows, while each is a lone phrase or starts with 'Total'."""
    found = np.zeros(len(kept), bool)
    for position in np.flatnonzero(kept)[1:][: -FOOTER_ROWS - 1 : -1]:
        first, *rest = [cell for cell in _row(columns, position) if cell] or [""]
        if not _TOTAL.fullmatch(first) and (rest or NUMBER_LIKE.fullmatch(first)):
            break
        found[position] = True
    return found
