"""Excel and OpenDocument workbooks."""

import re
import zipfile
from collections.abc import Collection
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook, SheetTypeEnum

from cpue_lib import limits
from cpue_lib.errors import refuse
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.frames import as_text, cells_of
from cpue_lib.survey.reading.grid import ROWS_SEARCHED, Grid, check_size, choose_table, header_position

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)([0-9]+)"[^<>/]*>')
_CHUNK_BYTES = 1 << 22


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
    header = header_position(tops[chosen], wanted, options.header_row, name)
    names = tops[chosen][header]
    check_size(name, sheets[chosen].height, len(names))
    body = sheets[chosen].to_python(skip_empty_area=False)[header + 1 :]
    columns = [cells_of(pd.Series(cells[1:], dtype=object)) for cells in zip_longest(names, *body)]
    notes = (f"was read from its sheet '{chosen}'.",) if len(tops) > 1 and not options.sheet else ()
    return Grid(names, columns, np.arange(len(body)) + header + 2, notes=notes)


def _check_unpacked_size(path: Path, name: str) -> None:
    """A small workbook can unpack to gigabytes, or span billions of cells with one stray value."""
    if not zipfile.is_zipfile(path):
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
        while (chunk := file.read(_CHUNK_BYTES)) and height * width <= limits.SHEET_CELLS:
            if found := _FILLED_CELL.findall(tail + chunk):
                columns, rows = map(set, zip(*found, strict=True))
                last = max(columns, key=lambda letters: (len(letters), letters))
                width = max(width, sum((letter - 64) * 26**i for i, letter in enumerate(reversed(last))))
                height = max(height, *map(int, rows))
            tail = chunk[-200:]
    return height * width
