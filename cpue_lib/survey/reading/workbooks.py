"""Excel and OpenDocument workbooks."""

import datetime
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook, SheetTypeEnum

from cpue_lib import limits
from cpue_lib.errors import refuse
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.cells import Cells, Kind
from cpue_lib.survey.reading.frames import as_text, cells_of
from cpue_lib.survey.reading.grid import ROWS_SEARCHED, Grid, check_size, choose_table, header_position
from cpue_lib.survey.reading.sheet_marks import (
    CHUNK_BYTES,
    RECALCULATE,
    Marks,
    Position,
    column_number,
    is_packed,
    read_marks,
    shows_date,
)

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)([0-9]+)"[^<>/]*>')
_DAY_ZERO = {1900: datetime.datetime(1899, 12, 31), 1904: datetime.datetime(1904, 1, 1)}


def read_workbook(path: Path, options: DataFile, wanted: Collection[str], name: str) -> Grid:
    _check_unpacked_size(path, name)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    depth = max(ROWS_SEARCHED, options.header_row or 0)
    titles = [about.name for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    sheets = {title: sheet for title in titles if (sheet := book.get_sheet_by_name(title)).height}
    tops = {
        title: [list(map(as_text, row)) for row in sheet.to_python(skip_empty_area=False, nrows=depth)]
        for title, sheet in sheets.items()
    }
    words = {title: [cell for row in top for cell in row] for title, top in tops.items()}
    chosen = choose_table(words, options.sheet, wanted, name)
    check_size(name, sheets[chosen].height, len(tops[chosen][0]))
    header = header_position(tops[chosen], wanted, options.header_row, name)
    guessed = len(tops) > 1 and not options.sheet
    notes = [f"was read from its sheet '{chosen}'."] if guessed else []
    try:
        marks = read_marks(path, chosen)
    except Exception:  # the values were readable, so this must not refuse the file
        marks = Marks()
        notes.append("could not be searched for error cells, which would pass for blanks. Save it as .xlsx.")
    if marks.may_be_stale:
        notes.append(
            f"awaits recalculation, so the results of its formulas may be out of date. {RECALCULATE}"
        )
    marks.merged += sheets[chosen].merged_cell_ranges or []
    rows = sheets[chosen].to_python(skip_empty_area=False)
    names, columns = _columns(rows, header, marks, partial(shows_date, path, chosen))
    return Grid(
        names,
        columns,
        np.arange(len(columns[0].codes)) + header + 2,
        notes=tuple(notes),
        is_sheet=True,
        depends_on_use=guessed,
    )


def _columns(
    rows: list[list[Any]], header: int, marks: Marks, dated: Callable[[Position], bool]
) -> tuple[list[str], list[Cells]]:
    for row, column in [*marks.errors, *marks.uncalculated]:
        if row > header and column < len(rows[0]):
            rows += [[""] * len(rows[0]) for _ in range(row + 1 - len(rows))]
            rows[row][column] = _Fault(marks.errors.get((row, column)))
    covered = _mark_covered(rows, header, marks.merged)
    copied = _fill_merged(rows, header, marks.merged)
    names, columns = [], []
    for column, (title, *values) in enumerate(zip(*rows[header:], strict=True)):
        if (first := _first_long_time(values)) is not None and not (
            _all_on_one_day(values) and dated((header + 1 + first, column))
        ):
            values = [_as_span(value) or value for value in values]
        cells = _with_faults(values) if marks.errors or marks.uncalculated or covered else _plain(values)
        if copied[column]:
            cells = replace(cells, copied=np.isin(np.arange(len(values)) + header + 1, copied[column]))
        names.append(as_text(title))
        columns.append(cells)
    return names, columns


@dataclass(frozen=True)
class _Fault:
    error: str | None  # None for a formula without its result


def _plain(values: list[Any]) -> Cells:
    return cells_of(pd.Series(values, dtype=object))


def _with_faults(values: list[Any]) -> Cells:
    faults = {row: value.error for row, value in enumerate(values) if isinstance(value, _Fault)}
    errors = {row: error for row, error in faults.items() if error}
    formulas = [row for row in faults if row not in errors]
    cells = _plain(["" if row in faults else value for row, value in enumerate(values)])
    cells = cells.marked(np.array(list(errors)), list(errors.values()), Kind.BROKEN)
    return cells.marked(np.array(formulas), ["=?"] * len(formulas), Kind.UNCALCULATED)


def _mark_covered(rows: list[list[Any]], header: int, merged: list[tuple[Position, Position]]) -> bool:
    """A cell that is merged with one to its left, as under 'gear lost', is no blank. Says if there is any."""
    covered = [
        (row, column)
        for (top, left), (bottom, right) in merged
        if header < top < len(rows) and left < min(right, len(rows[top])) and rows[top][left] != ""
        for row in range(top, min(bottom + 1, len(rows)))
        if any(cell != "" for cell in rows[row][:left] + rows[row][right + 1 :])  # and so is no note
        for column in range(left + 1, min(right + 1, len(rows[row])))
    ]
    for row, column in covered:
        rows[row][column] = _Fault("a merged cell")
    return bool(covered)


def _fill_merged(
    rows: list[list[Any]], header: int, merged: list[tuple[Position, Position]]
) -> dict[int, list[int]]:
    """Give a merged cell's value to each row that it covers, unless that row is empty. Lists those rows."""
    filled = [any(cell != "" for cell in row) for row in rows] if merged else []
    copied = defaultdict(list)
    for (top, column), (bottom, _) in merged:
        last = min(bottom, header if top <= header else len(rows) - 1)
        for row in range(top + 1, last + 1):
            if filled[row] and column < len(rows[row]):
                rows[row][column] = rows[top][column]
                copied[column].append(row)
    return copied


def _as_span(value: object) -> datetime.timedelta | None:
    """A time of 24 hours or more reaches us as a date in the first weeks of the workbook's calendar."""
    if not isinstance(value, datetime.date) or value.year not in _DAY_ZERO or value.month > 2:
        return None
    if not isinstance(value, datetime.datetime):
        value = datetime.datetime.combine(value, datetime.time())
    return value - _DAY_ZERO[value.year]


def _first_long_time(values: list[Any]) -> int | None:
    """Where the first such time is, unless the column is one of real dates."""
    dates = [row for row, value in enumerate(values) if isinstance(value, datetime.date)]
    long = [row for row in dates if _as_span(values[row])]
    if not long:
        return None
    times = len(long) + sum(isinstance(value, datetime.time | datetime.timedelta) for value in values)
    return long[0] if times > len(dates) - len(long) else None


def _all_on_one_day(values: list[Any]) -> bool:
    """Some programs put every time of day on 1 January 1900."""
    timed = [value for value in values if isinstance(value, datetime.date | datetime.time)]
    return all(str(value).startswith("1900-01-01") for value in timed)


def _check_unpacked_size(path: Path, name: str) -> None:
    """A small workbook can unpack to gigabytes, or span billions of cells with one stray value."""
    if not is_packed(path):
        return
    with zipfile.ZipFile(path) as book:
        if sum(part.file_size for part in book.infolist()) > limits.FILE_BYTES:
            raise refuse(name, f"unpacks past the limit of {limits.FILE_BYTES:,} bytes", "Save it as CSV.")
        for part in book.namelist():
            if _span(book, part) > limits.SHEET_CELLS:
                cause = f"has a sheet of more than the limit of {limits.SHEET_CELLS:,} cells"
                raise refuse(name, cause, "Delete stray cells far from the table, or save it as CSV.")


def _span(book: zipfile.ZipFile, part: str) -> int:
    """The cells from A1 to the last value. A sheet's declared size also counts cells with only a format."""
    height, width, tail = 0, 0, b""
    with book.open(part) as file:
        while (chunk := file.read(CHUNK_BYTES)) and height * width <= limits.SHEET_CELLS:
            if found := _FILLED_CELL.findall(tail + chunk):
                columns, rows = map(set, zip(*found, strict=True))
                last = max(columns, key=lambda letters: (len(letters), letters))
                width = max(width, column_number(last.decode()) + 1)
                height = max(height, *map(int, rows))
            tail = chunk[-200:]
    return height * width
