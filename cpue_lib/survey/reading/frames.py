"""Typed values, as in a DataFrame, turned into text that reads back exactly."""

import datetime
import decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from cpue_lib.survey.reading.grid import Cells, Grid, check_size

_NUMBERS = (int, float, decimal.Decimal, np.number)


def from_frame(frame: pd.DataFrame, name: str, notes: tuple[str, ...] = ()) -> Grid:
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    check_size(name, *frame.shape)
    columns = [cells_of(frame.iloc[:, i]) for i in range(frame.shape[1])]
    return Grid([str(column) for column in frame.columns], columns, np.arange(len(frame)) + 1, notes=notes)


def cells_of(column: "pd.Series[Any]") -> Cells:
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(column.astype("str"))
    stored = np.full(len(distinct), column.dtype.kind in "iuf")
    if stored.any():
        texts = pa.array(distinct).cast(pa.string()).to_pandas()
    elif isinstance(column.dtype, pd.StringDtype):
        texts = pd.Series(distinct, dtype="str")
    else:
        timed = any(isinstance(v, datetime.datetime) and v.time() != datetime.time() for v in distinct)
        texts = pd.Series([as_text(value, timed) for value in distinct], dtype="str")
        stored = np.array([isinstance(value, _NUMBERS) for value in distinct], bool)
    texts = pd.concat([texts, pd.Series([""], dtype="str")], ignore_index=True)
    return Cells(np.where(codes < 0, len(distinct), codes), texts, np.append(stored, False))


def as_text(value: object, timed: bool = False) -> str:
    """In a column that is `timed`, a bare date means midnight."""
    match value:
        case bool() | np.bool_():
            return str(value).upper()
        case float():
            return repr(float(value)).removesuffix(".0")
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
