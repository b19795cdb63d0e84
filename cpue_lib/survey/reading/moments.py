"""Dates and times of day as people and programs spell them."""

import datetime
import math
import re
from collections.abc import Sequence

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.spec.factors import month_number

NAN = math.nan
DAY, HOUR, OFFSET = range(3)  # a moment is days since 1970, clock hours, and hours ahead of UTC
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_ORIGINS = {"excel": datetime.date(1899, 12, 30), "sas": datetime.date(1960, 1, 1)}
_CLOCK = re.compile(
    r"(?:^|(?<=[0-9])[Tt:]|,?\s+)(?:([0-9]{1,2})[:h]([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?|([0-9]{1,2})(?=\s*[ap]\.?m))"
    r"\s*(?:([ap])\.?m\.?)?\s*(?:Z|UTC|GMT|([-+])([0-9]{2}):?([0-9]{2})?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)


class Ambiguous(Exception):
    """The texts can be read in more than one way. Holds the cause and the remedy."""


def parse_dates(texts: Sequence[str], numbers: Floats, order: str | None, year_only: bool = False) -> Floats:
    """One moment for each text, all NaN where it is neither a date nor a time."""
    if order in _ORIGINS and np.isfinite(numbers).any():
        days = np.floor(numbers) + _ORIGINS[order].toordinal() - _EPOCH
        days[~(np.abs(days) < 100_000)] = NAN
        hours = np.round(numbers % 1 * 86400) / 3600
        return np.column_stack([days, hours if np.nanmax(hours) > 0 else days * NAN, days * 0])
    parts = [_split(text) for text in texts]
    orders = [order] if order and order not in _ORIGINS else ["day-first", "month-first"]
    readings = [np.array([_date(date, way) for date, *_ in parts]) for way in orders]
    failures = [int(np.isnan(days).sum()) for days in readings]
    days = readings[failures.index(min(failures))]
    if len(orders) == 2 and failures[0] == failures[1] and not year_only:
        differ = np.flatnonzero(np.nan_to_num(readings[0]) != np.nan_to_num(readings[1]))
        if differ.size:
            cause = f"dates such as '{texts[differ[0]]}' may have the day or the month first"
            raise Ambiguous(cause, "Set 'dates: day-first' or 'dates: month-first' beside 'file'.")
    moments = np.column_stack([days, np.array([part[1:] for part in parts]).reshape(-1, 2)])
    moments[np.isnan(days) & np.array([bool(date) for date, *_ in parts], bool)] = NAN
    return moments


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
    return np.where((hours >= 0) & (hours <= 24), hours, NAN)


def _split(text: str) -> tuple[str, float, float]:
    """The text's date part, its clock hours and its UTC offset."""
    match = _CLOCK.search(text) if len(text) < 80 else None
    if match is None:
        return text, NAN, 0.0
    hour, minute, second, bare_hour, half, sign, zone_hours, zone_minutes = match.groups("")
    hours = float(hour or bare_hour)
    if half:
        hours = hours % 12 + 12 * (half.lower() == "p") if 1 <= hours <= 12 else NAN
    hours += float(minute or 0) / 60 + float(second.replace(",", ".") or 0) / 3600
    if not hours <= 24:
        return text, NAN, 0.0
    offset = (float(zone_hours or 0) + float(zone_minutes or 0) / 60) * (-1 if sign == "-" else 1)
    return text[: match.start()], hours, offset


def _date(text: str, order: str) -> float:
    if re.fullmatch(r"(18|19|20)[0-9]{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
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
