"""Dates and times of day as people and programs spell them."""

import datetime
import math
import re
from collections.abc import Sequence

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.spec.factors import month_number
from cpue_lib.survey.reading.grid import Ambiguous

NAN = math.nan
DAY, HOUR, OFFSET = range(3)  # a moment is days since 1970, clock hours, and hours ahead of UTC
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_ORIGINS = {"excel": datetime.date(1899, 12, 30), "sas": datetime.date(1960, 1, 1)}
_NO_DATE = (
    -25569,
    -25568,
    -25567,
)  # 30 December 1899 to 1 January 1900, on which spreadsheets put a bare time
_CLOCK = re.compile(
    r"(?:^|(?<=[0-9])[Tt:]|,?\s+)(?:([0-9]{1,2})[:h]([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?|([0-9]{1,2})(?=\s*[ap]\.?m))"
    r"\s*(?:([ap])\.?m\.?)?\s*(?:Z|UTC|GMT|([-+])([0-9]{2}):?([0-9]{2})?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)


def parse_dates(texts: Sequence[str], numbers: Floats, order: str | None, year_only: bool = False) -> Floats:
    """One moment for each text, all NaN where it is neither a date nor a time."""
    if order in _ORIGINS:
        moments, counted = _from_day_counts(numbers, order), np.isfinite(numbers)
        if spelt := [text for text, is_count in zip(texts, counted, strict=True) if not is_count]:
            moments[~counted] = parse_dates(spelt, numbers[~counted], None, year_only)
        return moments
    distinct: dict[str, int] = {}
    parts = np.empty((len(texts), 3))
    for i, (date, hours, offset) in enumerate(map(_split, texts)):
        parts[i] = distinct.setdefault(date, len(distinct)), hours, offset
    which = parts[:, DAY].astype(np.intp)
    parts[:, DAY] = _days(list(distinct), order, year_only)[which]
    parts[np.isnan(parts[:, DAY]) & (which != distinct.get("", -1))] = NAN
    parts[np.isin(parts[:, DAY], _NO_DATE) & np.isfinite(parts[:, HOUR]), DAY] = NAN
    return parts


def to_the_second(hours: Floats) -> Floats:
    """So that 12:10 less 10:10 is exactly 2, and falls on the right side of a break."""
    return np.round(hours * 3600) / 3600


def _from_day_counts(numbers: Floats, origin: str) -> Floats:
    if origin == "sas":
        numbers = np.where(np.abs(numbers) >= 1e6, numbers / 86400, numbers)  # a date-time counts seconds
    numbers = np.where(np.abs(numbers) < 100_000, numbers, NAN)
    days, hours = np.divmod(to_the_second(numbers * 24), 24)
    days += _ORIGINS[origin].toordinal() - _EPOCH
    days[np.isin(days, _NO_DATE)] = NAN
    return np.column_stack([days, hours if (hours > 0).any() else days * NAN, days * 0])


def _days(dates: list[str], order: str | None, year_only: bool) -> Floats:
    """In the given order, or else in the only one that fits."""
    if order:
        return np.array([_date(date, order) for date in dates])
    readings = [np.array([_date(date, way) for date in dates]) for way in ("day-first", "month-first")]
    failures = [int(np.isnan(days).sum()) for days in readings]
    days = readings[failures.index(min(failures))]
    differ = np.flatnonzero(np.nan_to_num(readings[0]) != np.nan_to_num(readings[1]))
    if failures[0] == failures[1] and differ.size and not year_only:
        cause = f"dates such as '{dates[differ[0]]}' may have the day or the month first"
        raise Ambiguous(cause, "Set 'dates: day-first' or 'dates: month-first' beside 'file'.")
    for late in np.flatnonzero(days > datetime.date.today().toordinal() - _EPOCH):
        if not re.search("[0-9]{4}", dates[late]):
            cause = f"'{dates[late]}' lies in the future unless its year comes first"
            raise Ambiguous(cause, "Set 'dates' to year-first, day-first or month-first beside 'file'.")
    return days


def parse_clock_numbers(numbers: Floats, unit: str | None) -> Floats:
    """Hours from times stored as numbers. Whole hours and hhmm need no declared unit."""
    known = numbers[np.isfinite(numbers)]
    if unit is None:
        whole = bool((known % 1 == 0).all())
        valid_hhmm = (known % 100 < 60) & (known <= 2400)
        if not whole or valid_hhmm.mean() < 0.95:
            cause = f"times stored as numbers, such as {known.max():g}, may be in several units"
            raise Ambiguous(cause, "Set 'times' to hhmm, hours, seconds or days beside 'file'.")
        unit = "hours" if (known <= 24).mean() > 0.95 else "hhmm"
    if unit == "hhmm":
        hours = np.where((numbers % 100 < 60) & (numbers % 1 == 0), numbers // 100 + numbers % 100 / 60, NAN)
    else:
        hours = numbers * {"hours": 1, "seconds": 1 / 3600, "days": 24}[unit]
    return np.where((hours >= 0) & (hours <= 24), to_the_second(hours), NAN)


def _split(text: str) -> tuple[str, float, float]:
    """The text's date part, its clock hours and its UTC offset."""
    match = _CLOCK.search(text) if len(text) < 80 else None
    if match is None:
        return text, NAN, 0.0
    hour, minute, second, bare_hour, half, sign, zone_hours, zone_minutes = match.groups("")
    hours = float(hour or bare_hour)
    if half:
        hours = hours % 12 + 12 * (half.lower() == "p") if hours <= 12 else NAN
    hours += float(minute or 0) / 60 + float(second.replace(",", ".") or 0) / 3600
    if not hours <= 24:
        return text, NAN, 0.0
    offset = (float(zone_hours or 0) + float(zone_minutes or 0) / 60) * (-1 if sign == "-" else 1)
    return text[: match.start()], round(hours * 3600) / 3600, offset


def _date(text: str, order: str) -> float:
    if re.fullmatch(r"(18|19|20)[0-9]{6}(\.0*)?", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:8]}"
    bare = re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", _WEEKDAY.sub("", text))
    parts = re.findall(r"[0-9]+|[^\W\d]+", bare)
    if len(parts) != 3:
        return NAN
    if (len(parts[0]) == 4 and parts[0].isdigit()) or order == "year-first":
        year, month, day = parts
    elif parts[0].isalpha() or (order == "month-first" and not parts[1].isalpha()):
        month, day, year = parts
    else:
        day, month, year = parts
    try:
        number = int(year)
        if len(year) == 2:
            number += 2000 if number < 50 else 1900
        elif len(year) != 4:
            return NAN
        return datetime.date(number, month_number(month) or int(month), int(day)).toordinal() - _EPOCH
    except (ValueError, OverflowError):
        return NAN
