"""SAS and Stata files, in which only a column's display format says that it holds dates or times."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyreadstat

from cpue_lib import limits
from cpue_lib.survey.reading.cells import Cells, Kind
from cpue_lib.survey.reading.frames import (
    SECONDS_IN_DAY,
    cells_of,
    cells_of_instants,
    cells_of_spans,
    from_columns,
)
from cpue_lib.survey.reading.grid import Grid

_READERS: dict[str, Any] = {
    ".xpt": pyreadstat.read_xport,
    ".sas7bdat": pyreadstat.read_sas7bdat,
    ".dta": pyreadstat.read_dta,
}
_FROM_1960 = -3653 * SECONDS_IN_DAY  # both programs count from 1 January 1960
_SAS_DATETIME = (
    r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|([BE]|IS)8601(D[TNXZ]|LX)|NLDATM\w*|EURDFDT"
)
_SAS_DATE = (
    r"DATE|DAY|DOWNAME|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|JUL(DAY|IAN)|MON(NAME|TH|YY)|QTRR?"
    r"|WEEK(DAT[EX]|DAY|[UVW])|WORDDAT[EX]|YEAR|YYMON|NLDATE\w*|([BE]|IS)8601DA|EURDF\w+|MINGUO|NENGO"
)
_SAS_TIME = r"TIME|TIMEAMPM|HHMM|TOD|([BE]|IS)8601(T[MXZ]|LZ)|NLTIM(E|AP)"
_SAS_SECONDS = r"HOUR|MMSS"
_STATA_MONTHS = {"m": 1, "q": 3, "h": 6}


def read_sas_or_stata(path: Path, encoding: str | None, name: str) -> Grid:
    suffix = path.suffix.lower()
    try:
        frame, about = _READERS[suffix](
            str(path), encoding=encoding, row_limit=limits.ROWS + 1, disable_datetime_conversion=True
        )
    except (UnicodeDecodeError, pyreadstat.ReadstatError):
        if encoding:
            raise
        return read_sas_or_stata(path, "WINDOWS-1252", name)  # a transport file does not record its encoding
    readers = []
    for title in frame.columns:
        shown_as = about.original_variable_types.get(title) or ""
        if suffix == ".dta":
            if about.readstat_variable_types[title] == "float":  # widened, 2.2 would be 2.2000000477
                frame[title] = frame[title].astype(np.float32)
            readers.append(partial(_stata, frame[title], shown_as, about.variable_value_labels.get(title)))
        else:
            readers.append(partial(_sas, frame[title], shown_as.upper().rstrip("0123456789.")))
    return from_columns(list(frame.columns), readers, len(frame), name)


def _sas(column: "pd.Series[Any]", shown_as: str) -> Cells:
    if column.dtype.kind not in "iuf":
        return cells_of(column)
    values = column.to_numpy(float)
    if shown_as == "YEAR" and column.dropna().between(1900, 2100).all():
        return cells_of(column)  # as days, these would all lie in 1965
    counts_seconds = shown_as == "TOD" and (np.abs(values) > 366 * SECONDS_IN_DAY).any()
    if re.fullmatch(_SAS_DATETIME, shown_as) or counts_seconds:
        return cells_of_instants(values + _FROM_1960)
    if re.fullmatch(_SAS_DATE, shown_as):
        return cells_of_instants(np.floor(values) * SECONDS_IN_DAY + _FROM_1960)
    if re.fullmatch(_SAS_TIME, shown_as):
        return cells_of_spans(values)
    if re.fullmatch(_SAS_SECONDS, shown_as):
        return cells_of_spans(values, numeric=True)
    return cells_of(column)


def _stata(column: "pd.Series[Any]", shown_as: str, labels: Mapping[float, str] | None) -> Cells:
    if labels:
        return _labelled(column.astype(float), labels)
    match = re.match(r"%-?(?:t([cCdwmqh])|d)", shown_as)
    if match is None:
        return cells_of(column.infer_objects())
    values = np.asarray(column.astype(float), np.float64)
    unit = match[1] or "d"
    if unit in "cC":
        shows_only_time = bool(re.fullmatch(r"%-?t[cC][HhMSs:._!ampAP]+", shown_as))
        if shows_only_time and not (values > 366_000 * SECONDS_IN_DAY).any():
            return cells_of_spans(values / 1000)
        return cells_of_instants(values / 1000 + _FROM_1960)
    if unit == "d":
        return cells_of_instants(values * SECONDS_IN_DAY + _FROM_1960)
    months = values // 52 * 12 if unit == "w" else values * _STATA_MONTHS[unit]
    starts = np.datetime64("1960-01") + months.astype("timedelta64[M]")
    seconds = (starts.astype("datetime64[s]") - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    days_into_year = values % 52 * 7 if unit == "w" else 0
    return cells_of_instants((seconds + days_into_year * SECONDS_IN_DAY).astype(np.float64))


def _labelled(column: "pd.Series[float]", labels: Mapping[float, str]) -> Cells:
    """The label as a level, and the value as a number."""
    cells = cells_of(column)
    values = pd.to_numeric(cells.written, errors="coerce")
    named = values.map(labels)
    kinds = np.where(named.isna() & values.notna(), Kind.NUMBER, Kind.TEXT).astype(np.int8)
    written = cells.written.mask(named.notna(), named.astype("str"))
    return replace(cells, written=written, kinds=kinds, behind=values.to_numpy(float))
