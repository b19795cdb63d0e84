"""Typed values, as in a DataFrame, turned into text that reads back exactly."""

import datetime
import decimal
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from cpue_lib.arrays import Floats
from cpue_lib.survey.reading.cells import Cells, Kind
from cpue_lib.survey.reading.grid import Grid, check_size

SECONDS_IN_DAY = 86400
_NUMBERS = (int, float, decimal.Decimal, np.number)
_EARLIEST, _LATEST = -30_610_224_000, 253_402_128_000  # the years 1000 and 9999, in seconds since 1970


class Unusable(Exception):
    """A column does not hold one value for each row. Says what it holds."""


def from_columns(
    names: Sequence[object], readers: Sequence[Callable[[], Cells]], rows: int, file: str
) -> Grid:
    """A column that cannot be read is reported, and is an error only where it is used."""
    check_size(file, rows, len(names))
    columns, notes = [], []
    for name, read in zip(names, readers, strict=True):
        try:
            columns.append(read())
        except (Unusable, ValueError, TypeError, OverflowError, LookupError, NotImplementedError) as error:
            what = str(error) if isinstance(error, Unusable) else "values of an unknown kind"
            columns.append(Cells.unusable(what, rows))
            notes.append(f"the column '{name}' holds {what}, and cannot be used.")
    return Grid(list(map(str, names)), columns, np.arange(rows) + 1, notes=tuple(notes))


def from_frame(frame: pd.DataFrame, file: str) -> Grid:
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    readers = [partial(cells_of, frame.iloc[:, i]) for i in range(frame.shape[1])]
    return from_columns(list(frame.columns), readers, len(frame), file)


def cells_of(column: "pd.Series[Any]") -> Cells:
    if column.dtype == object and {bool, np.bool_}.intersection(map(type, column.to_numpy())):
        column = column.map(_truth_as_text)  # or else TRUE and 1 would be one value
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:
        raise Unusable("lists") from None
    if column.dtype.kind in "iuf":
        texts = pa.array(distinct).cast(pa.string()).to_pandas()
        kinds = np.full(len(distinct), Kind.NUMBER)
    elif isinstance(column.dtype, pd.StringDtype):
        texts, kinds = pd.Series(distinct, dtype="str"), np.full(len(distinct), Kind.TEXT)
    else:
        timed = any(isinstance(v, datetime.datetime) and v.time() != datetime.time() for v in distinct)
        texts = pd.Series([as_text(value, timed) for value in distinct], dtype="str")
        kinds = np.array([_kind(value) for value in distinct])
    texts = pd.concat([texts, pd.Series([""], dtype="str")], ignore_index=True)
    return Cells(
        np.where(codes < 0, len(distinct), codes), texts, np.append(kinds, Kind.TEXT).astype(np.int8)
    )


def cells_of_instants(seconds: Floats, zone: datetime.tzinfo | None = None) -> Cells:
    """Dates, or dates and times, from seconds since 1970. One beyond the calendar is a broken cell."""
    impossible = (seconds < _EARLIEST) | (seconds > _LATEST)
    milliseconds = np.round(np.where(impossible, np.nan, seconds) * 1000)
    instants = pd.Series(milliseconds.astype("timedelta64[ms]") + np.datetime64(0, "ms"))
    if zone:
        instants = instants.dt.tz_localize("UTC").dt.tz_convert(zone)
    rows = np.flatnonzero(impossible)
    return cells_of(instants).marked(rows, ["an impossible date"] * len(rows), Kind.BROKEN)


def cells_of_spans(values: Floats, seconds_in_unit: float = 1, numeric: bool = False) -> Cells:
    """Spans of time. Those that their program shows as `numeric` can still be used as that number."""
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    texts = [_span(value * seconds_in_unit) if np.isfinite(value) else "" for value in distinct]
    kinds = np.where(np.isfinite(distinct), Kind.ELAPSED, Kind.TEXT).astype(np.int8)
    cells = Cells(codes, pd.Series(texts, dtype="str"), kinds)
    return replace(cells, behind=np.where(np.isfinite(distinct), distinct, np.nan)) if numeric else cells


def _truth_as_text(value: object) -> object:
    return as_text(value) if isinstance(value, bool | np.bool_) else value


def _kind(value: object) -> Kind:
    if isinstance(value, datetime.timedelta):
        return Kind.ELAPSED
    return Kind.NUMBER if isinstance(value, _NUMBERS) else Kind.TEXT


def _span(seconds: float) -> str:
    minutes, rest = divmod(round(abs(seconds)), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{rest:02}"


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
            return _span(value.total_seconds())
        case bytes():
            return value.decode(errors="backslashreplace")
    return str(value)
