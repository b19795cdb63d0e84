"""Files that store typed values: Excel, SAS, R and Parquet. Each library is imported when it is needed."""

import bz2
import gzip
import lzma
import re
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib import limits
from cpue_lib.errors import CpueError, refuse
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.frames import from_frame
from cpue_lib.survey.reading.grid import Grid, check_size, choose_table

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
SAS, R, PARQUET = (".sas7bdat", ".xpt"), (".rds", ".rda", ".rdata"), (".parquet", ".pq")
SUFFIXES = (*WORKBOOKS, *SAS, *R, *PARQUET)
_SAS_FORMATS = {
    "extra_date_formats": r"(DATE|(DDMMYY|MMDDYY|YYMMDD)[BCDNPS]?|WORDDAT[EX]|WEEKDAT[EX]|MONYY|[BE]8601DA)",
    "extra_time_formats": r"(TIME|TIMEAMPM|HHMM|TOD|[BE]8601TM)",
    "extra_datetime_formats": r"(DATETIME|DATEAMPM|MDYAMPM|[BE]8601DT)",
}
_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}


def read_typed(path: Path, options: DataFile, wanted: Collection[str], name: str) -> Grid:
    suffix = path.suffix.lower()
    try:
        if suffix in WORKBOOKS:
            from cpue_lib.survey.reading.workbooks import read_workbook

            return read_workbook(path, options, wanted, name)
        if suffix in SAS:
            return from_frame(_read_sas(path, options.encoding), name)
        if suffix in PARQUET:
            return from_frame(_read_parquet(path, name), name)
        return _read_r(path, options, wanted, name)
    except (CpueError, PermissionError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each library has its own errors, and a Rust panic is no Exception
        remedy = "Check that it is whole and not password-protected, or save it again."
        raise refuse(name, f"cannot be read as a {suffix} file ({str(error)[:200]})", remedy) from None


def _read_sas(path: Path, encoding: str | None) -> pd.DataFrame:
    import pyreadstat

    read: Any = pyreadstat.read_xport if path.suffix.lower() == ".xpt" else pyreadstat.read_sas7bdat
    try:
        used = set(read(str(path), encoding=encoding, metadataonly=True)[1].original_variable_types.values())
        formats = {
            kind: [name for name in used if re.fullmatch(pattern + r"[0-9.]*", name or "")]
            for kind, pattern in _SAS_FORMATS.items()
        }
        frame: pd.DataFrame = read(str(path), encoding=encoding, row_limit=limits.ROWS + 1, **formats)[0]
    except (UnicodeDecodeError, pyreadstat.ReadstatError):
        if encoding:
            raise
        return _read_sas(path, "WINDOWS-1252")  # a transport file does not record its encoding
    return frame


def _read_parquet(path: Path, name: str) -> pd.DataFrame:
    import pyarrow.parquet

    with pyarrow.parquet.ParquetFile(path) as file:
        check_size(name, file.metadata.num_rows, file.metadata.num_columns)
        frame: pd.DataFrame = file.read().to_pandas(integer_object_nulls=True)
    return frame


def _read_r(path: Path, options: DataFile, wanted: Collection[str], name: str) -> Grid:
    import rdata

    notes: dict[str, None] = {}

    def floats(values: Any) -> Any:
        return np.ma.filled(np.ma.asarray(values).astype(float), np.nan)

    def instants(values: Any, attributes: Any) -> Any:
        if not (zone := str(next(iter(attributes.get("tzone", [""]))))):
            notes["has date-times without a time zone, which were read as UTC. In R, set their 'tzone'."] = (
                None
            )
        return pd.to_datetime(floats(values), unit="s", utc=True).tz_convert(zone or "UTC")

    def long_integers(values: Any, attributes: Any) -> Any:
        whole = np.ascontiguousarray(np.ma.getdata(values), float).view(np.int64)
        return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)

    classes: Any = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": lambda values, _: pd.to_datetime(floats(values), unit="D"),
        "POSIXct": instants,
        "integer64": long_integers,
        **dict.fromkeys(("hms", "ITime"), lambda values, _: pd.to_timedelta(floats(values), unit="s")),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes such as tbl_df, which are read as plain frames
        parsed = rdata.parser.parse_data(_unpacked(path, name), extension=path.suffix.lower())
        content = rdata.conversion.convert(parsed, classes, default_encoding=options.encoding)
    objects = content if isinstance(content, dict) else {path.stem: content}
    frames = {str(key): value for key, value in objects.items() if isinstance(value, pd.DataFrame)}
    headers = {key: list(map(str, frame.columns)) for key, frame in frames.items()}
    chosen = choose_table(headers, options.sheet, wanted, name)
    if len(frames) > 1 and not options.sheet:
        notes[f"was read from its object '{chosen}'."] = None
    return from_frame(frames[chosen], name, tuple(notes))


def _unpacked(path: Path, name: str) -> bytes:
    with path.open("rb") as file:
        opener = _PACKED.get(file.read(2), open)
    chunks, size = [], 0
    with opener(path, "rb") as file:
        while chunk := file.read(1 << 24):
            chunks.append(chunk)
            if (size := size + len(chunk)) > limits.FILE_BYTES:
                raise refuse(name, f"unpacks past the limit of {limits.FILE_BYTES:,} bytes", "Save less.")
    return b"".join(chunks)
