"""Files that store typed values: Excel, SAS, R and Parquet. Each library is imported when it is needed."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from cpue_lib import limits
from cpue_lib.errors import CpueError, refuse
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.frames import from_frame
from cpue_lib.survey.reading.grid import Grid, check_size

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
SAS, R, PARQUET = (".sas7bdat", ".xpt"), (".rds", ".rda", ".rdata"), (".parquet", ".pq")
SUFFIXES = (*WORKBOOKS, *SAS, *R, *PARQUET)
_SAS_FORMATS = {
    "extra_date_formats": r"(DATE|(DDMMYY|MMDDYY|YYMMDD)[BCDNPS]?|WORDDAT[EX]|WEEKDAT[EX]|MONYY|[BE]8601DA)",
    "extra_time_formats": r"(TIME|TIMEAMPM|HHMM|TOD|[BE]8601TM)",
    "extra_datetime_formats": r"(DATETIME|DATEAMPM|MDYAMPM|[BE]8601DT)",
}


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
        from cpue_lib.survey.reading.r_files import read_r

        return read_r(path, options, wanted, name)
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
