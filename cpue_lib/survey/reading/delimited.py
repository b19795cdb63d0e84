"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from cpue_lib.errors import counted, refuse, some
from cpue_lib.files import detect_encoding
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.grid import ROWS_SEARCHED, Cells, Grid, check_size, header_position

SAMPLE_BYTES = 500_000
BLOCK_BYTES = 1 << 22
BATCH_ROWS = 20_000
_TEXT = pa.dictionary(pa.int32(), pa.string())
_CLOSE_QUOTES = 'Close the quotation mark, or write one inside a quoted cell twice ("").'


def read_delimited(path: Path, options: DataFile, wanted: Collection[str], name: str) -> Grid:
    raw, notes = _as_utf8(path.read_bytes(), options.encoding, name)
    lines = raw.count(b"\n") + (not raw.endswith(b"\n"))
    check_size(name, lines, 0)
    sample = raw[:SAMPLE_BYTES].decode(errors="ignore")
    delimiter = options.delimiter.replace("tab", "\t") if options.delimiter else find_delimiter(sample)
    top = _first_rows(sample, delimiter, min(lines, max(ROWS_SEARCHED, options.header_row or 0)))
    header = header_position(top, wanted, options.header_row, name)
    names = top[header]
    if header == 0 and {len(row) for row in top[1:-1]} == {len(names) + 1} and re.match(r'.*\n"\d+"', sample):
        names = ["", *names]  # R's write.table gives its row names no heading
    check_size(name, lines, len(names))
    columns = _read_regular(raw, delimiter, header + 1, len(names), lines)
    if columns is None:
        columns, ragged = _read_irregular(raw, delimiter, header + 1, len(names), name)
        notes += ragged
    return Grid(names, columns, np.arange(len(columns[0].codes)) + header + 2, delimiter, notes)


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
    raw: bytes, delimiter: str, skip: int, width: int, name: str
) -> tuple[list[Cells], tuple[str, ...]]:
    """Rows may be short, or span lines. They are read in batches, so that memory stays small."""
    rows = islice(_numbered_rows(raw, delimiter, width, name), skip, None)
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    long: list[int] = []
    short: list[int] = []
    while batch := list(islice(rows, BATCH_ROWS)):
        long += [number for number, row in batch if len(row) > width and "".join(row[width:]).strip()]
        short += [number for number, row in batch if 1 < len(row) < width and "".join(row).strip()]
        columns = zip_longest([""] * width, *(row for _, row in batch), fillvalue="")
        for chunk, column in zip(chunks, columns, strict=False):
            chunk.append(pa.array(column[1:], pa.string()).dictionary_encode())
    if long:
        remedy = "Put quotes around cells that hold the delimiter, or set 'header_row' or 'delimiter'."
        raise refuse(f"{name}, row {some(long)}", f"has more cells than the header's {width}", remedy)
    note = f"has {counted(len(short), 'row')} shorter than the header ({some(short)}); the rest is missing."
    return [_cells(pa.chunked_array(chunk, _TEXT)) for chunk in chunks], (note,) if short else ()


def _numbered_rows(raw: bytes, delimiter: str, width: int, name: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.TextIOWrapper(io.BytesIO(raw), encoding="utf-8", newline="")
    if f'" {delimiter}'.encode() in raw or b'" \n' in raw:  # spaces after a closing quote
        lines = io.TextIOWrapper(io.BytesIO(re.sub(f'" +(?=[{delimiter}\n])'.encode(), b'"', raw)), "utf-8")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = line = 0
    try:
        for number, row in enumerate(reader, 1):
            spans_lines, line = reader.line_num > line + 1, reader.line_num
            if spans_lines and any(
                "\n" in cell and cell.count(delimiter) >= max(width - 1, 4) for cell in row
            ):
                raise refuse(f"{name}, row {number}", "a quoted cell runs over other rows", _CLOSE_QUOTES)
            yield number, row
    except csv.Error:
        raise refuse(
            f"{name}, row {number + 1}", "a quoted cell does not end properly", _CLOSE_QUOTES
        ) from None
