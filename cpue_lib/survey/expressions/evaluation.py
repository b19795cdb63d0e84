"""The values of expressions over a table.

Numbers are floats with NaN for missing. Conditions are 1, 0 or NaN, so a missing value makes a rule
neither true nor false. Infinity marks an impossible result until it can be reported with its rows.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats
from cpue_lib.errors import CpueError, refuse, some, suggest
from cpue_lib.spec.expression import COMPARISONS, Expression, Node
from cpue_lib.survey.expressions import clocks
from cpue_lib.survey.labels import Labels, match_keys, stack
from cpue_lib.survey.reading.grid import fold
from cpue_lib.survey.reading.moments import DAY, HOUR, parse_dates
from cpue_lib.survey.reading.table import Table
from cpue_lib.survey.reading.times import Wanted, span_hours

_ARITHMETIC: dict[str, Callable[..., Floats]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "negate": np.negative},
    **{"log": np.log, "log10": np.log10, "exp": np.exp, "sqrt": np.sqrt, "abs": np.abs, "floor": np.floor},
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
_COMPARE: dict[str, np.ufunc] = dict(
    zip(
        COMPARISONS,
        (np.equal, np.not_equal, np.less, np.less_equal, np.greater, np.greater_equal),
        strict=True,
    )
)
_CONDITIONS = (*COMPARISONS, "in", "and", "or", "not", "missing")
_DATE = r"\d{4}-\d\d-\d\d"
_CALENDAR: dict[str, Wanted] = {"year": "year", "month": "month", "day": "date", "day_of_year": "date"}
_TRUTH = dict.fromkeys(("true", "t", "yes", "y", "1"), 1.0) | dict.fromkeys(
    ("false", "f", "no", "n", "0"), 0.0
)


@dataclass(frozen=True)
class Evaluation:
    table: Table
    source: Expression
    elapsed: bool = False  # whether hour() is known to be taken of a duration

    def misuse(self, cause: str, remedy: str) -> CpueError:
        return refuse(self.source.place, f"in '{self.source.text[:80]}', {cause}", remedy)

    def filling(self, node: Node) -> "Evaluation":
        """Where a blank is given a value, a broken cell must not pass for one."""
        fills = node.name == "coalesce" or (node.name == "if" and node.args[0].calls("missing") > 0)
        return replace(self, table=self.table.strictly()) if fills else self

    def finite(self, node: Node) -> Floats:
        values = self.number(node)
        if (impossible := np.isinf(values)).any():
            cause = f"'{self.source.text[:80]}' has no finite value, as after a division by zero"
            raise self.table.refuse(impossible, cause, "Correct the rows, or remove them with a 'keep' rule.")
        return values

    def number(self, node: Node) -> Floats:
        if node.kind == "number":
            return np.full(len(self.table), float(node.name))
        if node.kind == "column":
            return self.table.numbers(node.name)
        if node.kind == "text":
            remedy = "Put column names in `backticks`. Write a date as '2010-05-31' and a time as '18:30'."
            raise self.misuse(f"the text '{node.name}' is used as a number", remedy)
        if node.name in _CONDITIONS:
            raise self.misuse("a condition is used as a number", "Write if(condition, 1, 0).")
        if node.name in _CALENDAR:
            dates = self.dates(node.args[0], _CALENDAR[node.name])
            return np.asarray(getattr(dates, node.name), float)
        if node.name in ("hour", "hours"):
            return self.clock(node)
        if node.name == "if":
            test = self.filling(node).condition(node.args[0])
            return np.select([test == 1, test == 0], [self.number(arg) for arg in node.args[1:]], np.nan)
        args = [self.filling(node).number(arg) for arg in node.args]
        if node.name == "coalesce":
            return reduce(lambda first, second: np.where(np.isnan(first), second, first), args)
        with np.errstate(all="ignore"):
            values = _ARITHMETIC[node.name](*args)
        impossible = ~np.isfinite(values) | np.isinf(args).any(axis=0)
        return np.where(np.isnan(args).any(axis=0), np.nan, np.where(impossible, np.inf, values))

    def moments(self, node: Node, wanted: Wanted) -> Floats:
        if node.kind != "column":
            raise self.misuse("a date or time must come straight from a column", "Name the column.")
        return self.table.moments(node.name, wanted)

    def dates(self, node: Node, wanted: Wanted) -> pd.DatetimeIndex:
        days = self.moments(node, wanted)[:, DAY]
        return pd.DatetimeIndex(days.astype("timedelta64[D]") + np.datetime64("1970-01-01"))

    def clock(self, node: Node) -> Floats:
        if node.name == "hours":
            start, end = (self.moments(arg, "time") for arg in node.args)
            if not clocks.are_alike(start, end):
                remedy = "Give two times, two dates or two date-times."
                raise self.misuse("the two columns differ in kind", remedy)
            return clocks.hours_between(start, end, self.table)
        moments = self.moments(node.args[0], "duration" if self.elapsed else "hour")
        if np.isfinite(moments[:, DAY]).any() and not np.isfinite(moments[:, HOUR]).any():
            raise self.misuse(f"'{node.args[0].name}' has dates but no times", "Name a column of times.")
        return moments[:, HOUR]

    def condition(self, node: Node) -> Floats:
        if node.kind == "column":
            labels = self.table.labels(node.name).used()
            truth = match_keys(labels.names).map(_TRUTH).to_numpy(float)
            odd = labels.spread(np.isnan(truth), False)
            if not odd.any():
                return labels.spread(truth, np.nan)
            if odd.sum() < (labels.codes >= 0).sum() / 2 and not self.table.columns.is_numeric(node.name):
                texts = some([f"'{text}'" for text in labels.names[np.isnan(truth)]], 3)
                cause = f"column '{node.name}' holds {texts} where yes or no is needed"
                raise self.table.refuse(
                    odd, cause, "Correct the cell, or list it under 'missing' beside 'file'."
                )
        if node.kind != "apply" or node.name not in _CONDITIONS:
            raise self.misuse("a value is used as a condition", "Compare it with something, as in depth > 0.")
        first = node.args[0]
        if node.name == "missing":
            textual = first.kind == "column" or self.is_text(first)
            return (self.labels(first).codes < 0 if textual else np.isnan(self.number(first))).astype(float)
        if node.name == "not":
            return 1 - self.condition(first)
        if node.name == "in":
            return self.among(first, node.args[1:])
        if node.name in COMPARISONS:
            return self.compare(node.name, *node.args)
        a, b = map(self.condition, node.args)
        return _either(a, b) if node.name == "or" else 1 - _either(1 - a, 1 - b)

    def is_text(self, node: Node) -> bool:
        if node.kind == "column":
            return not self.table.columns.is_numeric(node.name)
        if node.kind == "apply" and node.name in ("if", "coalesce"):
            options = node.args[node.name == "if" :]
            return any(option.kind == "text" for option in options) or all(map(self.is_text, options))
        return node.kind == "text"

    def among(self, node: Node, items: tuple[Node, ...]) -> Floats:
        """A list of plain numbers or texts takes one pass over the rows, however long it is."""
        kinds, names = {item.kind for item in items}, pd.Series([item.name for item in items], dtype="str")
        if kinds == {"number"}:
            values = self.finite(node)
            self.doubt_unknown_numbers(node, items)
            return np.where(np.isnan(values), np.nan, np.isin(values, list(map(float, names))))
        if kinds == {"text"} and not names.str.fullmatch(_DATE).any():
            labels = self.labels(node)
            self.doubt_unknown_texts(node, names)
            return labels.spread(labels.keys.isin(labels.keys_of(names)).to_numpy(float), np.nan)
        return reduce(_either, (self.compare("==", node, item) for item in items))

    def compare(self, operator: str, left: Node, right: Node) -> Floats:
        literal = next((node.name for node in (left, right) if node.kind == "text"), None)
        ordered = operator not in ("==", "!=")
        if literal and re.fullmatch(_DATE + r"|\d+:\d\d" * ordered, literal):
            a, b = (self.instant(node, HOUR if ":" in literal else DAY) for node in (left, right))
        elif not ordered and (literal is not None or (self.is_text(left) and self.is_text(right))):
            codes = stack([self.labels(left), self.labels(right)]).codes
            a, b = np.split(np.where(codes < 0, np.nan, codes), 2)
            if literal is not None:
                self.doubt_unknown_texts(
                    left if right.kind == "text" else right, pd.Series([literal], dtype="str")
                )
        else:
            if _is_subtraction(right) and _is_subtraction(right.args[0]):
                raise self.misuse("a date without quotes is a subtraction", "Write it like '2010-05-31'.")
            if not ordered and _is_subtraction(right):
                raise self.misuse("a range is read as a subtraction", "Write 2001 <= year <= 2003.")
            a, b = self.finite(left), self.finite(right)
            if not ordered and right.kind == "number":
                self.doubt_unknown_numbers(left, (right,))
        return np.where(np.isnan(a) | np.isnan(b), np.nan, _COMPARE[operator](a, b))

    def instant(self, node: Node, part: int) -> Floats:
        if node.kind != "text" and part == DAY:
            return self.moments(node, "date")[:, DAY]
        if node.kind != "text":
            return self.finite(self.source.apply("hour", node) if node.kind == "column" else node)
        if part == HOUR:
            value = span_hours(node.name)
        else:
            value = parse_dates([node.name], np.array([np.nan]), "year-first")[0, DAY]
        if np.isnan(value):
            raise self.misuse(
                f"'{node.name}' is not a date or time", "Write it like '2010-05-31' or '18:30'."
            )
        return np.full(len(self.table), value)

    def doubt_unknown_texts(self, column: Node, texts: "pd.Series[str]") -> None:
        if column.kind == "column":
            labels = self.table.columns.labels(column.name)
            names = labels.names
            for text in texts[~labels.keys_of(texts).isin(labels.keys)][:10]:
                remedy = (
                    suggest(text, names[:2000]) if text else "To test for a blank, write missing(COLUMN)."
                )
                self.table.columns.note(column.name, f"no row holds '{text}'.", remedy, quoting=True)

    def doubt_unknown_numbers(self, column: Node, items: tuple[Node, ...]) -> None:
        """Only years: a rule against a value such as 0 or -9999 is often there just in case."""
        self.doubt_shared_values(column, items)
        if column.kind == "column" and fold(column.name) == "year":
            for item in items[:100]:
                if float(item.name) not in Table.whole(self.table.columns).numbers(column.name):
                    self.table.columns.note(column.name, f"no row holds {item.name}.", "Check the rule.")

    def doubt_shared_values(self, node: Node, items: tuple[Node, ...]) -> None:
        """The number 1.1 is equal to the codes 1.1 and 1.10 alike."""
        if node.kind != "column" or (column := self.table.columns.column(node.name)).type:
            return
        for item in items[:100]:
            spellings = column.cells.texts[column.values == float(item.name)].drop_duplicates()
            if match_keys(spellings).nunique() > 1:
                cause = f"the number {item.name} matched each of {some(list(spellings))}."
                remedy = f"To match one code as it is written, put it in quotes: '{item.name}'."
                self.table.columns.note(node.name, cause, remedy, quoting=True)

    def labels(self, node: Node) -> Labels:
        size = len(self.table)
        if node.kind == "column":
            return self.table.labels(node.name)
        if node.kind == "text":
            return Labels.named(np.zeros(size, np.intp), [node.name])
        if node.name in _CONDITIONS:
            return Labels.named(np.nan_to_num(self.condition(node), nan=-1).astype(np.intp), ["no", "yes"])
        if not (self.is_text(node) or _picks_cells(node)):
            return Labels.of_numbers(self.finite(node))
        both = stack([self.filling(node).labels(arg) for arg in node.args[node.name == "if" :]])
        options = np.split(both.codes, len(node.args) - (node.name == "if"))
        if node.name == "coalesce":
            codes = reduce(lambda first, second: np.where(first < 0, second, first), options)
            return Labels(codes, both.names, exact=both.exact)
        test = self.filling(node).condition(node.args[0])
        return Labels(np.select([test == 1, test == 0], options, -1), both.names, exact=both.exact)


def _picks_cells(node: Node) -> bool:
    """Whether it only chooses among cells and literals, which then stay as they are written."""
    if node.kind != "apply" or node.name not in ("if", "coalesce"):
        return False
    return all(arg.kind != "apply" or _picks_cells(arg) for arg in node.args[node.name == "if" :])


def _is_subtraction(node: Node) -> bool:
    """Of numbers alone, as when 2001-2003 or 2010-05-31 is typed."""
    return node.kind == "apply" and node.name == "-" and not node.columns()


def _either(a: Floats, b: Floats) -> Floats:
    return np.where((a == 1) | (b == 1), 1.0, np.maximum(a, b))
