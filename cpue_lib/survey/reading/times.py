"""A column read as dates, times of day or durations. Each cell is read by itself, or as most are."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.survey.reading.cells import Kind
from cpue_lib.survey.reading.column import Column
from cpue_lib.survey.reading.grid import Ambiguous
from cpue_lib.survey.reading.moments import DAY, HOUR, NAN, NO_DATE, OFFSET, parse_dates, to_the_second

# year, month, date   the date, or as much of it as is needed
# time                the same with its clock time, or either alone
# hour                the clock time from 0 to under 24, but a duration whole
# duration            hours, however many
Wanted = Literal["year", "month", "date", "time", "hour", "duration"]
ODD_SHARE = 0.05
_HOURS_IN = {"hours": 1, "minutes": 1 / 60, "seconds": 1 / 3600, "days": 24}
_SPAN = re.compile(r"(-?)(?:(\d+) days?,? )?(\d+)[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_ISO_SPAN = re.compile(r"(-?)P(?=T?\d)(?:(\d+)D)?(?:T(?:(\d+(?:\.\d+)?)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?")
_PLAIN_DATE = r"[0-9]+[-/.][0-9]+[-/.][0-9]+"
_PLAIN_CLOCK = r"[T ]([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?"
_EARLY_1900 = r"1900-01-0[1-9]|0?1/0?[1-9]/1900|0?[1-9][./]0?1[./]1900"


def read_moments(column: Column, wanted: Wanted) -> tuple[Floats, Mask]:
    """The moment of each text, and which texts fail to give what is wanted."""
    texts, values, order = column.cells.texts, column.spelt_values, column.options.dates
    found, rest = np.full((len(texts), 3), NAN), column.present
    if wanted in ("year", "month", "date"):
        found[rest] = _dates(texts[rest], values[rest], order, wanted)
        return found, rest & np.isnan(found[:, DAY])
    is_duration = wanted == "duration" or column.type == "duration"
    spans = rest & (column.cells.of_kind(Kind.ELAPSED) | texts.str.contains("^-?P|day").to_numpy(bool))
    spans = rest & ~np.isfinite(values) if is_duration else spans
    found[spans, HOUR] = [span_hours(text) for text in texts[spans]]
    spans = np.isfinite(found[:, HOUR])
    rest = rest & ~spans
    if (counted := rest & np.isfinite(values)).any() and _holds_clock_numbers(column, counted):
        rows = column.cells.rows_of_each[counted]
        unit = column.options.times or _unit(values[counted], rows, is_duration)
        if unit == "hhmm" and column.type == "duration" and not column.options.times:  # 120 may be minutes
            raise _unknown_unit(values[counted], is_duration)
        found[counted, HOUR] = _hours(values[counted], unit, column.options.times is None, is_duration)
        rest = rest & ~counted
    if rest.any():
        found[rest] = _dates(texts[rest], values[rest], order, "date")
    found[~rest, OFFSET] = 0
    if is_duration and spans.any():  # Excel's export of 26:00 beside 22:00, or else a stray date
        dated = rest & np.isfinite(found[:, DAY])
        found[rest & texts.str.match(_EARLY_1900).to_numpy(bool)] = NAN
        found[dated & column.mostly(spans, dated)] = NAN
    if column.type == "time":
        found[spans, HOUR] %= 24
    if wanted == "hour" and not is_duration:
        found[~spans, HOUR] %= 24
    return found, column.present & np.isnan(found[:, [DAY, HOUR]]).all(axis=1)


def _dates(texts: "pd.Series[str]", numbers: Floats, order: str | None, needed: str) -> Floats:
    """A file may have millions of date-times, but few dates and few times. So the plain ones are split."""
    plain = texts.str.fullmatch(_PLAIN_DATE + _PLAIN_CLOCK).to_numpy(bool)
    if not plain.any():
        return parse_dates(texts.tolist(), numbers, order, needed)
    which, dates = texts[plain].str.replace(f"{_PLAIN_CLOCK}$", "", regex=True).factorize()
    when, clocks = texts[plain].str.replace(f"^{_PLAIN_DATE}[T ]", "", regex=True).factorize()
    together = np.append(np.full(len(dates), NAN), numbers[~plain])
    parsed = parse_dates([*dates, *texts[~plain]], together, order, needed)
    found = np.empty((len(texts), 3))
    found[plain], found[~plain] = parsed[which], parsed[len(dates) :]
    hours = parse_dates([*clocks], np.full(len(clocks), NAN), None)[when, HOUR]
    found[plain, HOUR] = np.where(np.isnan(found[plain, DAY]), NAN, hours)
    found[plain & np.isin(found[:, DAY], NO_DATE), DAY] = NAN
    return found


def span_hours(text: str) -> float:
    match = _SPAN.fullmatch(text) or _ISO_SPAN.fullmatch(text)
    if match is None:
        return NAN
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    return (-1 if match[1] else 1) * round(((days * 24 + hours) * 60 + minutes) * 60 + seconds, 0) / 3600


def _holds_clock_numbers(column: Column, counted: Mask) -> bool:
    """Under 'dates: excel' a day count has a fraction for its time, and SAS counts seconds since 1960."""
    options = column.options
    if isinstance(column.mark, Ambiguous):
        raise column.mark
    if not options.times:
        least_date = {"excel": 2400, "sas": 86400}.get(options.dates or "", 18000000)  # the last is yyyymmdd
        if np.median(column.spelt_values[counted]) > least_date:
            return False
    return column.mostly(counted, column.present & ~counted)


def _unit(numbers: Floats, rows: Ints, is_duration: bool) -> str:
    """Whole hours and hhmm need no declared unit. Most rows decide, and the others are then errors."""
    whole = numbers % 1 == 0
    as_hours = rows[whole & (numbers > 0) & (numbers <= 24)].sum()
    is_hhmm = whole & (numbers % 100 < 60) & (numbers <= 2400)
    as_hhmm = rows[is_hhmm & (numbers > 24)].sum()
    odd = rows[~is_hhmm].sum()
    if odd <= max(1, ODD_SHARE * rows.sum()) and odd < rows.sum() - odd:
        if as_hours > as_hhmm or not (as_hhmm or odd):
            return "hours"
        if as_hhmm > as_hours and numbers[is_hhmm].max() >= 100:
            return "hhmm"
    raise _unknown_unit(numbers, is_duration)


def _unknown_unit(numbers: Floats, is_duration: bool) -> Ambiguous:
    what = "durations" if is_duration else "times"
    cause = f"{what} stored as numbers, such as {numbers.max():g}, may be in several units"
    return Ambiguous(cause, "Set 'times' to hhmm, hours, minutes, seconds or days beside 'file'.", "odd-cell")


def _hours(numbers: Floats, unit: str, guessed: bool, is_duration: bool) -> Floats:
    if guessed or unit == "hhmm":
        numbers = np.where(numbers % 1 == 0, numbers, NAN)
    if unit == "hhmm":
        hours = np.where(numbers % 100 < 60, numbers // 100 + numbers % 100 / 60, NAN)
    else:
        hours = numbers * _HOURS_IN[unit]
    longest = np.inf if is_duration and not guessed else 24
    return np.where((hours >= 0) & (hours <= longest), to_the_second(hours), NAN)
