"""The keys that turn columns into factors and covariates."""

import datetime
import re
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from cpue_lib.spec.fields import Expr, Section, Several, Text, invalid, option, shorthand

MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
MINUTES_IN_DAY = 1440
DAYS_IN_LEAP_YEAR = 366
Kind = Literal["column", "groups", "breaks", "bands", "seasons", "rules", "linear", "spline", "smooth"]


def month_number(name: str) -> int | None:
    name = name.lower().rstrip(".")
    return next((i for i, month in enumerate(MONTHS, 1) if len(name) >= 3 and month.startswith(name)), None)


def _minute(text: str, is_end: bool) -> int:
    match = re.fullmatch(r"(\d{1,2}):?([0-5]\d)", text)
    if not match or (minute := int(match[1]) * 60 + int(match[2])) > MINUTES_IN_DAY:
        raise ValueError(text)
    return (minute - (is_end and minute == MINUTES_IN_DAY)) % MINUTES_IN_DAY


def _day(text: str, is_end: bool) -> int:
    """The day's place in a leap year. A bare month means its first or last day."""
    name, _, day = text.partition(" ")
    if name.isdigit():  # 21 Dec
        name, day = day, name
    month = month_number(name) or 0
    date = datetime.date(2000, month, int(day or 1))
    if is_end and not day:
        date = datetime.date(2000 + month // 12, month % 12 + 1, 1) - datetime.timedelta(1)
    return date.timetuple().tm_yday - 1


def cycle_levels(ranges: dict[str, str], kind: str) -> list[int]:
    """The level of each minute of the day, or day of the year; -1 where there is none.

    A range includes both ends and may wrap. An end that starts another range belongs to that range.
    """
    read, size = (_minute, MINUTES_IN_DAY) if kind == "bands" else (_day, DAYS_IN_LEAP_YEAR)
    spans = []
    for name, text in ranges.items():
        try:
            ends = re.split(r"\s*(?:\bto\b|-|–)\s*", text)
            first, last = ends * 2 if kind == "seasons" and len(ends) == 1 else ends
            spans.append((read(first, False), read(last, True)))
        except ValueError:
            example = "22:01 to 04:00" if kind == "bands" else "Dec 21 to Mar 20, or Jan to Mar"
            raise invalid(f"'{text}' is not a range", f"Write it like {example}.", kind, name) from None
    starts = {first for first, _ in spans}
    levels = [-1] * size
    for level, (name, (first, last)) in enumerate(zip(ranges, spans, strict=True)):
        shared = last in starts and last != first
        for step in range((last - first) % size + 1 - shared):
            if (other := levels[(first + step) % size]) >= 0:
                cause = f"'{name}' overlaps '{list(ranges)[other]}'"
                raise invalid(cause, "Make the ranges distinct.", kind, name)
            levels[(first + step) % size] = level
    return levels


class Factor(Section):
    """A candidate term: a column as it is, or a column cut into levels."""

    source: Expr | None = option("The column or expression.", alias="from")
    label: Text | None = option("What the paper calls it. By default its key.")
    units: Text | None = option("The unit of the column, such as m or °C.")
    groups: dict[Text, Several[Text]] = option("Each level with the values that it holds.", {})
    breaks: list[float] = option("Cut points. Each belongs to the level above it.", [])
    names: list[Text] = option("Names for the levels that 'breaks' makes.", [])
    bands: dict[Text, Text] = option("Each level with its times of day, such as 22:01 to 04:00.", {})
    seasons: dict[Text, Text] = option("Each level with its dates, such as Dec 21 to Mar 20.", {})
    rules: dict[Text, Expr] = option("Each level with a condition. The first true one wins.", {})
    continuous: Literal["linear", "spline", "smooth"] | None = option("Use the column as a covariate.")
    df: int = option("Degrees of freedom of the natural cubic spline.", 3, ge=2, le=12)
    knots: int = option("The knots of the penalized smooth.", 10, ge=4, le=40)

    def _ways(self) -> list[Kind]:
        ways: tuple[Kind, ...] = ("groups", "breaks", "bands", "seasons", "rules")
        return [way for way in ways if getattr(self, way)] + ([self.continuous] if self.continuous else [])

    @property
    def kind(self) -> Kind:
        return next(iter(self._ways()), "column")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(ways := self._ways()) > 1:
            raise invalid(f"has both '{ways[0]}' and '{ways[1]}'", "Keep one.")
        if (self.source is None) != bool(self.rules):
            raise invalid("needs either 'from' or 'rules'", "Give 'from:' with a column, or 'rules:' alone.")
        if any(low >= high for low, high in pairwise(self.breaks)):
            raise invalid("the breaks do not increase", "List each once, from low to high.", "breaks")
        self.refuse_unused("names", bool(self.breaks), "'breaks'")
        self.refuse_unused("df", self.continuous == "spline", "'continuous: spline'")
        self.refuse_unused("knots", self.continuous == "smooth", "'continuous: smooth'")
        if self.names and not len(set(self.names)) == len(self.names) == len(self.breaks) + 1:
            remedy = f"Give {len(self.breaks) + 1} different names, one more than there are breaks."
            raise invalid("the names do not match the breaks", remedy, "names")
        if self.bands or self.seasons:
            cycle_levels(self.bands or self.seasons, self.kind)
        return self


FactorOrColumn = Annotated[Factor, BeforeValidator(shorthand("from"), json_schema_input_type=Factor | str)]
