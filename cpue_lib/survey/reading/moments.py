"""Dates and times of day as people and programs spell them."""

import datetime
import math
import re
from collections.abc import Sequence

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.spec.factors import month_number
from cpue_lib.survey.reading.grid import Ambiguous
from cpue_lib.survey.reading.zones import ZONE, offset_of

NAN = math.nan
DAY, HOUR, OFFSET = range(3)  # a moment is days since 1970, clock hours, and hours ahead of UTC
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_ORIGINS = {"excel": datetime.date(1899, 12, 30), "sas": datetime.date(1960, 1, 1)}
NO_DATE = range(-25569, -25566)  # 30 December 1899 to 1 January 1900, where spreadsheets put a bare time
MANY_OPEN = 10  # dates that fit either order; one odd date does not settle so many
LONGEST = 80
_CLOCK = re.compile(
    r"(?:^|(?<=[0-9])[Tt:]|,?\s+)(?:([0-9]{1,2})[:h]([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?|([0-9]{1,2})(?=\s*[ap]\.?m))"
    r"\s*(?:([ap])\.?m\.?)?\s*(?:Z|UTC|GMT)?\s*(?:([-+])([0-9]{1,2}):?([0-9]{2})?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_NAMED_ZONE = re.compile(rf"(?:\s+|(?<=[0-9]))\(?({ZONE})\)?$")
_INTERVAL = re.compile(
    r"([0-9]{4}(?:-[0-9]{2}[^/\s[]*(?: [0-9:.]+(?: ?[A-Z]+|[-+][0-9:]+)?)?"
    r"|[0-9]{4}(?:T[^/]+)?|(?=/[0-9]{4}$))) ?/ ?[0-9PT.]"
)
_YEAR_LAST = re.compile(r"(.*?) +([0-9]{2}:[0-9:]+(?: [A-Z]+)?) ([0-9]{4})")  # Sat Jun 01 11:40:00 PDT 2019
_NO_COLONS = re.compile(r"(?<=[0-9]T)([0-9]{2})([0-9]{2})?([0-9]{2})?(?=Z|[-+]|$)")  # 20190601T114000Z
_PARTIAL = re.compile(r"((?:18|19|20)[0-9]{2})(?:-(0[1-9]|1[0-2])|\.0*)?")


def parse_dates(texts: Sequence[str], numbers: Floats, order: str | None, needed: str = "date") -> Floats:
    """One moment for each text, all NaN where it is neither a date nor a time.

    Where only the 'year' or the 'month' is needed, a date may stop there.
    """
    if order in _ORIGINS:
        moments, counted = _from_day_counts(numbers, order), np.isfinite(numbers)
        if spelt := [text for text, is_count in zip(texts, counted, strict=True) if not is_count]:
            moments[~counted] = parse_dates(spelt, numbers[~counted], None, needed)
        return moments
    distinct: dict[str, int] = {}
    parts, zones = np.empty((len(texts), 3)), {}
    for i, text in enumerate(texts):
        text, zone = _in_usual_form(text)
        date, hours, offset = _split(text)
        parts[i] = distinct.setdefault(date, len(distinct)), hours, offset
        if zone and not offset:
            zones[i] = zone
    which = parts[:, DAY].astype(np.intp)
    dates = [_completed(date, needed) for date in distinct]
    parts[:, DAY] = _days(dates, order, needed == "year")[which]
    for i, zone in zones.items():
        parts[i, OFFSET] = offset_of(zone, parts[i, DAY], np.nan_to_num(parts[i, HOUR]))
    parts[np.isnan(parts[:, DAY]) & (which != distinct.get("", -1))] = NAN
    parts[np.isin(parts[:, DAY], NO_DATE) & np.isfinite(parts[:, HOUR]), DAY] = NAN
    return parts


def _in_usual_form(text: str) -> tuple[str, str]:
    """The text as a date and then a time, and its zone's name. An interval stands for its start."""
    if len(text) > LONGEST:
        return text, ""
    if "/" in text and (interval := _INTERVAL.match(text)):
        text = interval[1]
    if text[:1].isalpha() and (year_last := _YEAR_LAST.fullmatch(text)):
        text = year_last.expand(r"\1 \3 \2")
    if "T" in text:
        text = _NO_COLONS.sub(lambda time: ":".join(time.groups("00")), text)
    if (not text[-1:].isdigit() or "/GMT" in text) and (zone := _NAMED_ZONE.search(text)):
        return text[: zone.start()], zone[1]
    return text, ""


def _completed(date: str, needed: str) -> str:
    match = _PARTIAL.fullmatch(date)
    if match and (needed == "year" or (needed == "month" and match[2])):
        return f"{match[1]}-{match[2] or '01'}-01"
    return date


def to_the_second(hours: Floats) -> Floats:
    """So that 12:10 less 10:10 is exactly 2, and falls on the right side of a break."""
    return np.round(hours * 3600) / 3600


def _from_day_counts(numbers: Floats, origin: str) -> Floats:
    if origin == "sas":
        numbers = np.where(np.abs(numbers) >= 1e6, numbers / 86400, numbers)  # a date-time counts seconds
    numbers = np.where(np.abs(numbers) < 100_000, numbers, NAN)
    days, hours = np.divmod(to_the_second(numbers * 24), 24)
    days += _ORIGINS[origin].toordinal() - _EPOCH
    days[np.isin(days, NO_DATE)] = NAN
    return np.column_stack([days, hours if (hours > 0).any() else days * NAN, days * 0])


def _days(dates: list[str], order: str | None, year_only: bool) -> Floats:
    """In the given order, or else in the only one that fits."""
    if order or all(re.match("[0-9]{4}|$", date) for date in dates):
        return np.array([_date(date, order or "year-first") for date in dates])
    readings = [np.array([_date(date, way) for date in dates]) for way in ("day-first", "month-first")]
    failures = [int(np.isnan(days).sum()) for days in readings]
    days = readings[failures.index(min(failures))]
    differ = np.flatnonzero(np.nan_to_num(readings[0]) != np.nan_to_num(readings[1]))
    if differ.size and not year_only:
        remedy = "Set 'dates: day-first' or 'dates: month-first' beside 'file'."
        if failures[0] == failures[1]:
            raise Ambiguous(f"dates such as '{dates[differ[0]]}' may have the day or the month first", remedy)
        telling = np.flatnonzero(np.isnan(readings[0]) != np.isnan(readings[1]))
        if len(telling) == 1 and len(differ) > MANY_OPEN:
            raise Ambiguous(
                f"only '{dates[telling[0]]}' shows whether the day or the month is first", remedy, "odd-cell"
            )
    for late in np.flatnonzero(days > datetime.date.today().toordinal() - _EPOCH):
        if not re.search("[0-9]{4}", dates[late]):
            cause = f"'{dates[late]}' lies in the future unless its year comes first"
            raise Ambiguous(cause, "Set 'dates' to year-first, day-first or month-first beside 'file'.")
    return days


def _split(text: str) -> tuple[str, float, float]:
    """The text's date part, its clock hours and its UTC offset."""
    match = _CLOCK.search(text) if len(text) <= LONGEST else None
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
