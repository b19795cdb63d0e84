"""Files that store typed values. Each library is imported when it is needed."""

from collections.abc import Collection
from functools import partial
from pathlib import Path

from cpue_lib.errors import CpueError, refuse
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.cells import Cells
from cpue_lib.survey.reading.frames import cells_of, from_columns
from cpue_lib.survey.reading.grid import Grid, check_size

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
SAS_AND_STATA = (".sas7bdat", ".xpt", ".dta")
R = (".rds", ".rda", ".rdata")
PARQUET = (".parquet", ".pq")
SUFFIXES = (*WORKBOOKS, *SAS_AND_STATA, *R, *PARQUET)


def read_typed(path: Path, options: DataFile, wanted: Collection[str], name: str) -> Grid:
    suffix = path.suffix.lower()
    try:
        if suffix in WORKBOOKS:
            from cpue_lib.survey.reading.workbooks import read_workbook

            return read_workbook(path, options, wanted, name)
        if suffix in SAS_AND_STATA:
            from cpue_lib.survey.reading.sas_and_stata import read_sas_or_stata

            return read_sas_or_stata(path, options.encoding, name)
        if suffix in PARQUET:
            return _read_parquet(path, name)
        from cpue_lib.survey.reading.r_files import read_r

        return read_r(path, options, wanted, name)
    except (CpueError, PermissionError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each library has its own errors, and a Rust panic is no Exception
        remedy = "Check that it is whole and not password-protected, or save it again."
        raise refuse(name, f"cannot be read as a {suffix} file ({str(error)[:200]})", remedy) from None


def _read_parquet(path: Path, name: str) -> Grid:
    import pyarrow.parquet

    with pyarrow.parquet.ParquetFile(path) as file:
        check_size(name, file.metadata.num_rows, file.metadata.num_columns)
        table = file.read()

    def cells(position: int) -> Cells:
        return cells_of(table.column(position).to_pandas(integer_object_nulls=True))

    shown = [i for i, title in enumerate(table.column_names) if not title.startswith("__index_level_")]
    names = [table.column_names[position] for position in shown]
    return from_columns(names, [partial(cells, position) for position in shown], table.num_rows, name)
