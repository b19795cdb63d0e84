"""CSV, TSV and their relatives."""

import csv
import io
from collections import Counter
from collections.abc import Collection
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.csv

from cpue_lib.errors import counted, refuse, some
from cpue_lib.files import detect_encoding
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.grid import ROWS_SEARCHED, Cells, Grid, check_size, header_position

SAMPLE_BYTES = 500_000


def read_delimited(raw: bytes, options: DataFile, wanted: Collection[str], name: str) -> Grid:
    raw, notes = _as_utf8(raw, options.encoding, name)
    lines = raw.count(b"\n") + 1
    check_size(name, lines, 0)
    sample = raw[:SAMPLE_BYTES].decode(errors="ignore")
    delimiter = options.delimiter.replace("tab", "\t") if options.delimiter else find_delimiter(sample)
    top = _first_rows(sample, delimiter, max(ROWS_SEARCHED, options.header_row or 0))
    header = header_position(top, wanted, options.header_row, name)
    names = top[header]
    check_size(name, 0, len(names))
    columns = _read_regular(raw, delimiter, header + 1, len(names), lines)
    if columns is None:
        columns, ragged = _read_irregular(raw.decode(), delimiter, header + 1, len(names), name)
        notes += ragged
    return Grid(names, columns, np.arange(len(columns[0].codes)) + header + 2, delimiter, notes)


def _as_utf8(raw: bytes, declared: str | None, name: str) -> tuple[bytes, tuple[str, ...]]:
    encoding = declared or detect_encoding(raw)
    remedy = "Set 'encoding' beside 'file', or save the file as UTF-8 CSV."
    notes: tuple[str, ...] = ()
    if encoding != "utf-8" or declared:
        try:
            raw = raw.decode(encoding).removeprefix("\ufeff").encode()
        except UnicodeError:
            raise refuse(name, f"is not {encoding} text", remedy) from None
        if encoding == "cp1252" and not declared:
            notes = (f"is not UTF-8, and was read as Windows-1252. If letters look wrong: {remedy}",)
    if b"\0" in raw:
        raise refuse(name, "is not a text file", "Give it the extension of its format, such as .xlsx.")
    return raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\n\x1a"), notes


def _first_rows(sample: str, delimiter: str, count: int) -> list[list[str]]:
    try:
        return list(
            islice(csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True), count)
        )
    except csv.Error:
        return [line.split(delimiter) for line in sample.split("\n")[:count]]


def find_delimiter(sample: str) -> str:
    """The delimiter that splits the most rows to one width. A comma loses ties: it may be a decimal mark."""

    def agreement(delimiter: str) -> int:
        widths = Counter(len(row) for row in _first_rows(sample, delimiter, ROWS_SEARCHED) if len(row) > 1)
        return max(widths.values(), default=0)

    best = max("\t;|,", key=agreement)
    return best if agreement(best) else ","


def _read_regular(raw: bytes, delimiter: str, skip: int, width: int, lines: int) -> list[Cells] | None:
    """The fast path, for a file with one full row on each line."""
    names = [str(i) for i in range(width)]
    if f'{delimiter} "'.encode() in raw or raw.count(b'"') % 2:
        return None
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(raw),
            pyarrow.csv.ReadOptions(
                skip_rows=skip, column_names=names, block_size=1 << 22, use_threads=False
            ),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != lines - skip or not table.num_rows:
        return None
    whole = (column.combine_chunks() for column in table.columns)
    return [Cells(column.indices.to_numpy(), column.dictionary.to_pandas()) for column in whole]


def _read_irregular(
    text: str, delimiter: str, skip: int, width: int, name: str
) -> tuple[list[Cells], tuple[str, ...]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error:
        remedy = 'Close the quotation mark, or write one inside a quoted cell twice ("").'
        raise refuse(f"{name}, row {len(rows) + 1}", "a quoted cell does not end properly", remedy) from None
    body = list(enumerate(rows[skip:], skip + 1))
    if long := [number for number, row in body if any(cell.strip() for cell in row[width:])]:
        remedy = "Put quotes around cells that hold the delimiter, or set 'header_row' or 'delimiter'."
        raise refuse(f"{name}, row {some(long)}", f"has more cells than the header's {width}", remedy)
    short = [number for number, row in body if len(row) < width and any(cell.strip() for cell in row)]
    note = f"has {counted(len(short), 'row')} shorter than the header ({some(short)}); the rest is missing."
    columns = islice(zip_longest([""] * width, *rows[skip:], fillvalue=""), width)
    return [Cells.of(column[1:]) for column in columns], (note,) if short else ()
