"""Comparing an archived result file with the same file from a new fit.

The archive decides what is compared. Columns, keys and files that only the new fit has were added by a
later release, and are ignored. Rows and list items must match both ways.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

from cpue_lib.results.revisions.snapshot import parse

_ROW_KEYS = {"steps.csv": ("component", "step", "term")}  # other tables have a row for each year
_WORDED = ("failed", "skipped")  # their values are sentences, which a release may reword
_NOISE = ("checks.gradient.figure", "checks.hessian.figure")  # where a search stopped; their flags count
_TINY = 1e-6  # the floor of an index, which may be tiny in its own units
# A Laplace fit ends once it is within about 1e-5 standard errors of the maximum, and another machine's
# rounding can make it end a step sooner or later. The first pattern that matches gives what is allowed.
_ALLOWED_IN_A_SEARCH = {
    "index.csv: *": 1e-5,
    "covariance.csv: *": 1e-5,
    "parts.json: spatial.regions.*": 1e-5,
    "parts.json: spatial.fields.*": 1e-3,  # the likelihood can be nearly flat in these
    "diagnostics.json: checks.*_range.figure": 1e-3,
    "*": 1e-4,
}


@dataclass(frozen=True, eq=False)
class Value:
    """One archived value beside its refitted counterpart."""

    where: str
    archived: Any
    refitted: Any
    difference: float | None  # relative; None unless both are numbers
    file: str = ""
    allowed: float = 0.0  # a difference up to this agrees, whatever the tolerance

    @property
    def label(self) -> str:
        return f"{self.file}: {self.where}"

    def was(self, number: float, tolerance: float) -> bool:
        """Whether the archive holds this number. A blank stands for NaN."""
        if not _is_number(self.archived):
            return self.archived is None and math.isnan(number)
        return math.isclose(self.archived, number, rel_tol=tolerance)

    def agrees(self, tolerance: float) -> bool:
        if self.difference is None:
            return bool(self.archived == self.refitted)
        return self.difference <= max(tolerance, self.allowed)

    def of_a_search(self) -> "Value":
        matching = (
            most for pattern, most in _ALLOWED_IN_A_SEARCH.items() if fnmatchcase(self.label, pattern)
        )
        return replace(self, allowed=next(matching))


class _Absent:
    def __repr__(self) -> str:
        return "absent"


def paired_values(file: str, archived: bytes, refitted: bytes, place: str) -> list[Value]:
    values = _values(file, parse(archived, place), parse(refitted, file))
    return [replace(value, file=file) for value in values]


def _values(file: str, old: Any, new: Any) -> Iterator[Value]:
    if file.endswith(".json"):
        emptied = new and not old  # an empty record would agree with anything
        yield from _pair(None if emptied else old, new, "", floor=1.0)
        return
    # Other results are of order one, or are noise around zero.
    floor = _TINY if file == "index.csv" else 1.0
    before, after = (_by_key(rows, _ROW_KEYS.get(file, ("year",))) for rows in (old, new))
    for key in before | after:
        if key in before and key in after:
            yield from _pair(before[key], after[key], f"{key}, ", floor)
        else:
            states = ("present", "absent") if key in before else ("absent", "present")
            yield Value(key, *states, None)


def _by_key(rows: list[dict[str, Any]], names: tuple[str, ...]) -> dict[str, dict[str, Any]]:
    keyed: dict[str, dict[str, Any]] = {}
    for number, row in enumerate(rows, 2):
        key = ", ".join(f"{name} {shown(row.get(name))}" for name in names)
        keyed[f"{key} (again in row {number})" if key in keyed else key] = row
    return keyed


def _pair(old: Any, new: Any, where: str, floor: float) -> Iterator[Value]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            other = new.get(key, _Absent())
            if key in _WORDED and _is_worded(value) and _is_worded(other):
                yield Value(f"{where}{key}", sorted(value), sorted(other), None)
            elif key != "format" and f"{where}{key}" not in _NOISE:
                yield from _pair(value, other, f"{where}{key}.", _TINY if key == "index" else floor)
    elif _is_records(old) and _is_records(new) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True), 1):
            yield from _pair(pair[0], pair[1], f"{where}{number}.", floor)
    elif _is_number(old) and _is_number(new):
        yield Value(where.removesuffix("."), old, new, abs(old - new) / max(abs(old), abs(new), floor))
    else:
        yield Value(where.removesuffix("."), old, new, None)


def _is_worded(value: Any) -> bool:
    return isinstance(value, dict) and all(isinstance(item, str) for item in value.values())


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(item, str) for item in value)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e308


def shown(value: Any) -> str:
    return "blank" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)[:200]
