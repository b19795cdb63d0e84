"""Excel, SAS, R and Parquet files, and DataFrames. Their values become text that reads back exactly."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Collection, Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from cpue_lib import limits
from cpue_lib.errors import CpueError, refuse, suggest
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.grid import (
    ROWS_SEARCHED,
    Cells,
    Grid,
    SeveralTables,
    check_size,
    fold,
    header_position,
)

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
SUFFIXES = (*WORKBOOKS, ".sas7bdat", ".xpt", ".rds", ".rda", ".rdata", ".parquet", ".pq")


def read_typed(path: Path, options: DataFile, wanted: Collection[str], name: str) -> Grid:
    suffix = path.suffix.lower()
    try:
        if suffix in WORKBOOKS:
            return _read_workbook(path, options, wanted, name)
        if suffix in (".sas7bdat", ".xpt"):
            return from_frame(_read_sas(path, options.encoding), options, name)
        if suffix in (".parquet", ".pq"):
            return from_frame(_read_parquet(path, name), options, name)
        frames = _read_r(path, options.encoding)
        headed = {key: list(map(str, frame.columns)) for key, frame in frames.items()}
        return from_frame(frames[_choose(headed, options.sheet, wanted, name)], options, name)
    except CpueError:
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        remedy = "Check that it is whole and not password-protected, or save it again."
        raise refuse(name, f"cannot be read as a {suffix} file ({error})", remedy) from None


def from_frame(frame: pd.DataFrame, options: DataFile, name: str) -> Grid:
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    check_size(name, *frame.shape)
    columns = [_cells(frame.iloc[:, i], options) for i in range(frame.shape[1])]
    return Grid([str(column) for column in frame.columns], columns, np.arange(len(frame)) + 1)


def _cells(column: "pd.Series[Any]", options: DataFile) -> Cells:
    mark = "," if options.decimal in (",", "comma") else "."
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(column.astype("str"))
    if column.dtype.kind in "iuf":
        texts = pa.array(distinct).cast(pa.string()).to_pandas().str.replace(".", mark, regex=False)
    else:
        timed = any(isinstance(v, datetime.datetime) and v.time() != datetime.time() for v in distinct)
        texts = pd.Series([_text(value, mark, timed) for value in distinct], dtype="str")
    texts = pd.concat([texts, pd.Series([""], dtype="str")], ignore_index=True)
    return Cells(np.where(codes < 0, len(distinct), codes), texts)


def _text(value: object, mark: str = ".", timed: bool = False) -> str:
    match value:
        case bool() | np.bool_():
            return str(value).upper()
        case float():
            return repr(float(value)).removesuffix(".0").replace(".", mark)
        case datetime.datetime():
            return value.isoformat(" ") if timed else value.date().isoformat()
        case datetime.date():
            return value.isoformat() + " 00:00" * timed
        case datetime.timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
        case bytes():
            return value.decode(errors="backslashreplace")
    return str(value)


def _choose(tables: Mapping[str, list[str]], asked: str | None, wanted: Collection[str], name: str) -> str:
    """The sheet or object asked for, or the only one that has the most of the wanted columns."""
    if asked is not None:
        for key in tables:
            if fold(key) == fold(asked):
                return key
        raise refuse(name, f"has no table named '{asked}'", suggest(asked, tables))
    if not tables:
        raise refuse(name, "holds no table", "Check that this is the right file.")
    names = set(map(fold, wanted))
    matches = {key: len(names.intersection(map(fold, cells))) for key, cells in tables.items()}
    best = [key for key, count in matches.items() if count == max(matches.values())]
    if len(best) > 1:
        raise SeveralTables(name, best)
    return best[0]


def _read_workbook(path: Path, options: DataFile, wanted: Collection[str], name: str) -> Grid:
    from python_calamine import CalamineWorkbook

    _check_unpacked_size(path, name)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets = {sheet: book.get_sheet_by_name(sheet) for sheet in book.sheet_names}
    depth = max(ROWS_SEARCHED, options.header_row or 0)
    tops = {
        key: [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False, nrows=depth)]
        for key, sheet in sheets.items()
        if sheet.height
    }
    chosen = _choose(
        {k: [c for row in top for c in row] for k, top in tops.items()}, options.sheet, wanted, name
    )
    header = header_position(tops[chosen], wanted, options.header_row, name)
    body = sheets[chosen].to_python(skip_empty_area=False)[header + 1 :]
    names = tops[chosen][header]
    check_size(name, len(body), len(names))
    columns = [_cells(pd.Series(cells[1:], dtype=object), options) for cells in zip_longest(names, *body)]
    notes = (f"was read from its sheet '{chosen}'.",) if len(tops) > 1 and not options.sheet else ()
    return Grid(names, columns, np.arange(len(body)) + header + 2, notes=notes)


def _check_unpacked_size(path: Path, name: str) -> None:
    """A small workbook can unpack to gigabytes, or claim a range of billions of cells."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as book:
        if sum(part.file_size for part in book.infolist()) > limits.FILE_BYTES:
            raise refuse(name, f"unpacks past the limit of {limits.FILE_BYTES:,} bytes", "Save it as CSV.")
        for part in book.namelist():
            with book.open(part) as file:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', file.read(4000))
            if corner:
                columns = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(corner[1])))
                if columns * int(corner[2]) > limits.SHEET_CELLS:
                    cause = f"has a sheet of more than the limit of {limits.SHEET_CELLS:,} cells"
                    raise refuse(name, cause, "Delete stray cells far from the table, or save it as CSV.")


def _read_sas(path: Path, encoding: str | None) -> pd.DataFrame:
    import pyreadstat

    read: Any = pyreadstat.read_xport if path.suffix.lower() == ".xpt" else pyreadstat.read_sas7bdat
    try:
        frame: pd.DataFrame = read(str(path), encoding=encoding, row_limit=limits.ROWS + 1)[0]
    except UnicodeDecodeError:
        if encoding:
            raise
        return _read_sas(path, "WINDOWS-1252")  # a transport file does not record its encoding
    return frame


def _read_parquet(path: Path, name: str) -> pd.DataFrame:
    import pyarrow.parquet

    with pyarrow.parquet.ParquetFile(path) as file:
        check_size(name, file.metadata.num_rows, file.metadata.num_columns)
        frame: pd.DataFrame = file.read().to_pandas()
    return frame


def _r_days(values: Any, attributes: Any) -> Any:
    return pd.to_datetime(np.ma.filled(np.ma.asarray(values, float), np.nan), unit="D")


def _r_instants(values: Any, attributes: Any) -> Any:
    zone = str(next(iter(attributes.get("tzone", [""])))) or "UTC"
    return pd.to_datetime(np.ma.filled(np.ma.asarray(values, float), np.nan), unit="s", utc=True).tz_convert(
        zone
    )


def _r_clock(values: Any, attributes: Any) -> Any:
    return pd.to_timedelta(np.asarray(values, float), unit="s")


def _read_r(path: Path, encoding: str | None) -> dict[str, pd.DataFrame]:
    import rdata

    classes: Any = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": _r_days,
        "POSIXct": _r_instants,
        "hms": _r_clock,
    }
    single = path.suffix.lower() == ".rds"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes such as tbl_df, which are read as plain frames
        read = rdata.read_rds if single else rdata.read_rda
        content = read(path, constructor_dict=classes, default_encoding=encoding or "utf-8")
    objects = content if isinstance(content, dict) else {path.stem: content}
    return {str(key): value for key, value in objects.items() if isinstance(value, pd.DataFrame)}
