"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from cpue_lib.arrays import Ints
from cpue_lib.errors import counted, refuse, some
from cpue_lib.files import detect_encoding
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.cells import Cells
from cpue_lib.survey.reading.delimiters import distant_header, find_delimiter, first_rows
from cpue_lib.survey.reading.grid import ROWS_SEARCHED, Grid, check_size, header_position, idle_option
from cpue_lib.survey.reading.stacked import is_stacked, unstack

SAMPLE_BYTES = 500_000
BLOCK_BYTES = 1 << 22
BATCH_ROWS = 20_000
_TEXT = pa.dictionary(pa.int32(), pa.string())
_CLOSE_QUOTES = 'Close the quotation mark, or write one inside a quoted cell twice ("").'


def read_delimited(path: Path, options: DataFile, wanted: Collection[str], place: str) -> Grid:
    name = options.file
    raw, notes = _as_utf8(path.read_bytes(), options.encoding, name)
    check_size(name, lines := _count_lines(raw), 0)
    if is_stacked(raw):
        table, raw, numbers = unstack(raw, options, wanted, name)
        grid = _read_table(raw, numbers, options, wanted, header_row=1)
        if guessed := not (options.sheet or options.header_row):
            notes += (f"was read from its table '{table}'.",)
        return replace(grid, notes=notes + grid.notes, depends_on_use=guessed)
    if options.sheet:
        raise idle_option("sheet", name, place)
    if options.header_row:
        raw = raw[_start_of_row(raw, options) :]
        lines = _count_lines(raw)
    elif row := distant_header(raw, wanted):
        raise refuse(
            f"{name}, row {row}", "the column names are far down", f"Add 'header_row: {row}' beside 'file'."
        )
    numbers = np.arange(lines) + (options.header_row or 1)
    grid = _read_table(raw, numbers, options, wanted, header_row=1 if options.header_row else None)
    return replace(grid, notes=notes + grid.notes)


def _read_table(
    raw: bytes, numbers: Ints, options: DataFile, wanted: Collection[str], header_row: int | None
) -> Grid:
    """`numbers` has, for each line, the row number that the user sees."""
    name, lines = options.file, len(numbers)
    delimiter = _delimiter(raw, options)
    if delimiter == " ":
        raw = _single_spaced(raw)
    sample = raw[:SAMPLE_BYTES].decode(errors="ignore")
    top = first_rows(sample, delimiter, min(lines, ROWS_SEARCHED))
    if re.match(r'.*\n"\d+"', sample) and _lacks_one_name(top):
        header, names = 0, ["", *top[0]]  # R's write.table gives its row names no heading
    else:
        header = header_position(top, wanted, header_row, name)
        names = top[header]
    check_size(name, lines, len(names))
    columns = _read_regular(raw, delimiter, header + 1, len(names), lines)
    notes: tuple[str, ...] = ()
    if columns is None:
        columns, notes = _read_irregular(raw, numbers, delimiter, header + 1, len(names), name)
    return Grid(names, columns, numbers[header + 1 :][: len(columns[0].codes)], delimiter, notes)


def _lacks_one_name(rows: list[list[str]]) -> bool:
    return len(rows) > 2 and len(rows[0]) > 1 and {len(row) for row in rows[1:-1]} == {len(rows[0]) + 1}


def _count_lines(raw: bytes) -> int:
    """In blocks, which is several times as fast as `bytes.count`."""
    blocks = np.array_split(np.frombuffer(raw, np.uint8), len(raw) // BLOCK_BYTES + 1)
    return sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks) + (not raw.endswith(b"\n"))


def _delimiter(raw: bytes, options: DataFile) -> str:
    if options.delimiter:
        return {"tab": "\t", "space": " "}.get(options.delimiter, options.delimiter)
    return find_delimiter(raw[:SAMPLE_BYTES].decode(errors="ignore"))


def _start_of_row(raw: bytes, options: DataFile) -> int:
    """Where 'header_row' starts, in bytes. A quoted cell above it may span lines."""
    stream, above = io.BytesIO(raw), (options.header_row or 1) - 1
    rows = csv.reader(map(bytes.decode, stream), delimiter=_delimiter(raw, options), skipinitialspace=True)
    try:
        deque(islice(rows, above), maxlen=0)
    except csv.Error:
        stream.seek(0)
        deque(islice(stream, above), maxlen=0)
    return stream.tell()


def _single_spaced(raw: bytes) -> bytes:
    """One space between cells, and none at the ends of a line."""
    pieces = raw.split(b'"')
    pieces[::2] = [re.sub(rb"[ \t]{2,}|\t", b" ", piece) for piece in pieces[::2]]
    return b'"'.join(pieces).replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")


def _as_utf8(raw: bytes, declared: str | None, name: str) -> tuple[bytes, tuple[str, ...]]:
    encoding = declared or detect_encoding(raw)
    guessed = encoding == "cp1252" and not declared
    remedy = "Set 'encoding' beside 'file', or save the file as UTF-8 CSV."
    notes = (f"is not UTF-8, and was read as Windows-1252. If letters look wrong: {remedy}",) * guessed
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf", b"\x1f\x8b", b"PAR1", b"%PDF")) or (
        encoding in ("utf-8", "cp1252") and b"\0" in raw[:2000].partition(b"\n")[0]
    ):
        raise refuse(
            name, "is not a text file", "Unpack it, or give it its format's extension, such as .xlsx."
        )
    if encoding != "utf-8" or declared:
        try:
            raw = (_decode_mixed(raw) if guessed else raw.decode(encoding)).removeprefix("\ufeff").encode()
        except UnicodeError:
            cause = "is neither UTF-8 nor Windows-1252" if guessed else f"is not {encoding} text"
            raise refuse(name, cause, remedy) from None
    if b"\0" in raw:  # padding left by a fixed-width export
        raw = raw.replace(b"\0", b"")
    if b"\r" in raw:
        raw = raw.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return raw.removesuffix(b"\x1a"), notes


def _decode_mixed(raw: bytes) -> str:
    """Windows-1252, but for the lines that are UTF-8, as in a file pasted together from two."""

    def decode(line: bytes) -> str:
        try:
            return line.decode()
        except UnicodeDecodeError:
            return line.decode("cp1252")

    return "".join(map(decode, raw.splitlines(keepends=True)))


def _read_regular(raw: bytes, delimiter: str, skip: int, width: int, lines: int) -> list[Cells] | None:
    """The fast path, for a file with one full row on each line."""
    quotes = b'"' in raw
    if quotes and (f'{delimiter} "'.encode() in raw or raw.count(b'"') % 2):
        return None
    types = dict.fromkeys(map(str, range(width)), _TEXT)

    def read(part: bytes, threads: bool) -> pa.Table:
        return pyarrow.csv.read_csv(
            pa.BufferReader(part),
            pyarrow.csv.ReadOptions(
                skip_rows=skip, column_names=list(types), block_size=BLOCK_BYTES, use_threads=threads
            ),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=quotes
            ),
            pyarrow.csv.ConvertOptions(column_types=types),
        )

    try:
        if large := len(raw) > 2 * BLOCK_BYTES:  # listing distinct texts is wasted on IDs and positions
            start = read(raw[: raw.rfind(b"\n", 0, BLOCK_BYTES) + 1], False)
            types |= {n: pa.string() for n in types if len(_cells(start[n]).written) > start.num_rows / 2}
        table = read(raw, large)
    except pa.ArrowInvalid:
        return None
    if table.num_rows != lines - skip or not table.num_rows:
        return None
    return [_cells(column) for column in table.columns]


def _cells(column: pa.ChunkedArray) -> Cells:
    if column.type != _TEXT:
        return Cells(np.arange(len(column), dtype=np.int32), column.to_pandas())
    whole = column.combine_chunks()
    codes = whole.indices.to_numpy()
    return Cells(
        codes.astype(np.int16) if len(whole.dictionary) < 2**15 else codes, whole.dictionary.to_pandas()
    )


def _read_irregular(
    raw: bytes, numbers: Ints, delimiter: str, skip: int, width: int, name: str
) -> tuple[list[Cells], tuple[str, ...]]:
    """Rows may be short, or span lines. They are read in batches, so that memory stays small."""
    rows = islice(_numbered_rows(raw, numbers, delimiter, width, name), skip, None)
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    long: list[int] = []
    short: list[int] = []
    while batch := list(islice(rows, BATCH_ROWS)):
        long += [number for number, row in batch if len(row) > width and "".join(row[width:]).strip()]
        short += [number for number, row in batch if 1 < len(row) < width and "".join(row).strip()]
        columns = zip_longest([""] * width, *(row for _, row in batch), fillvalue="")
        for chunk, column in zip(chunks, columns, strict=False):
            chunk.append(pa.array(column[1:], pa.string()).dictionary_encode())
    if delimiter == " " and (uneven := sorted(long + short)):
        cause = f"does not have the header's {width} cells, and spaces cannot show which is which"
        remedy = "Write NA in each empty cell, and put quotes around cells that hold a space."
        raise refuse(f"{name}, row {some(uneven)}", cause, remedy)
    if long:
        remedy = "Put quotes around cells that hold the delimiter, or set 'header_row' or 'delimiter'."
        raise refuse(f"{name}, row {some(long)}", f"has more cells than the header's {width}", remedy)
    note = f"has {counted(len(short), 'row')} shorter than the header ({some(short)}); the rest is missing."
    return [_cells(pa.chunked_array(chunk, _TEXT)) for chunk in chunks], (note,) if short else ()


def _numbered_rows(
    raw: bytes, numbers: Ints, delimiter: str, width: int, name: str
) -> Iterator[tuple[int, list[str]]]:
    lines = io.TextIOWrapper(io.BytesIO(raw), encoding="utf-8", newline="")
    if f'" {delimiter}'.encode() in raw or b'" \n' in raw:  # spaces after a closing quote
        lines = io.TextIOWrapper(io.BytesIO(re.sub(f'" +(?=[{delimiter}\n])'.encode(), b'"', raw)), "utf-8")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    count = line = 0
    try:
        for count, row in enumerate(reader, 1):
            number = int(numbers[count - 1])
            spans_lines, line = reader.line_num > line + 1, reader.line_num
            if spans_lines and any(
                "\n" in cell and cell.count(delimiter) >= max(width - 1, 4) for cell in row
            ):
                raise refuse(f"{name}, row {number}", "a quoted cell runs over other rows", _CLOSE_QUOTES)
            yield number, row
    except csv.Error:
        raise refuse(
            f"{name}, row {numbers[count]}", "a quoted cell does not end properly", _CLOSE_QUOTES
        ) from None
