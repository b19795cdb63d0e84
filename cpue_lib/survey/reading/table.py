"""Some of a file's rows, with errors that name them."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import CpueError, Problem, Problems, refuse, some
from cpue_lib.survey.labels import Labels, combine
from cpue_lib.survey.reading.cells import Kind
from cpue_lib.survey.reading.columns import Columns
from cpue_lib.survey.reading.missing import by_column
from cpue_lib.survey.reading.moments import HOUR
from cpue_lib.survey.reading.repeats import equal_rows
from cpue_lib.survey.reading.sheet_marks import RECALCULATE, cell_name
from cpue_lib.survey.reading.times import Wanted
from cpue_lib.survey.result import Quoting

_HINTS = {
    r"-?[\d.]*,[\d.,]+$": "If the comma is a decimal mark, set 'decimal: comma' there.",
    r"\d+:\d\d": "For times, use hour(COLUMN) or hours(START, END).",
    r"\d+[-/.]\w+[-/.]\d|\d+[A-Za-z]{3}\d": "For dates, use year(COLUMN) or month(COLUMN).",
    r"\d+[A-Za-z]\w*$|[A-Za-z]+\d": "To compare codes, put the value in quotes, as in COLUMN == '37E9'.",
}


def _declare(name: str, codes: list[float]) -> str:
    listed = ", ".join(f"{code:g}" for code in codes)
    return f"If it means missing, add {by_column('missing', name, f'[{listed}]')}."


def place_of_rows(file: str, rows: Ints) -> str:
    return f"{file}, row{'s' * (len(rows) > 1)} {some(rows.tolist())}"


@dataclass(frozen=True)
class Table:
    """A view of a file. A bad cell is an error only while its row is in the view."""

    columns: Columns
    rows: Ints
    first_of_set: Ints | None = None  # for each row of the file, where several rows make a set
    strict: bool = False  # whether a broken cell is an error, because as a blank it could become a zero

    @classmethod
    def whole(cls, columns: Columns) -> "Table":
        return cls(columns, np.arange(len(columns.grid.rows)))

    def __len__(self) -> int:
        return len(self.rows)

    def strictly(self) -> "Table":
        return replace(self, strict=True)

    def take(self, chosen: np.ndarray) -> "Table":
        return replace(self, rows=self.rows[chosen])

    @property
    def row_numbers(self) -> Ints:
        return self.columns.grid.rows[self.rows]

    def place(self, where: Mask) -> str:
        return place_of_rows(self.columns.file, self.row_numbers[where])

    def note(self, where: Mask, cause: str, remedy: str = "", quoting: bool = False) -> None:
        """A warning about some rows, if there are any."""
        if where.any():
            self.columns.notes[(Quoting if quoting else Problem)(self.place(where), cause, remedy)] = None

    def refuse(self, where: Mask, cause: str, remedy: str, kind: str = "") -> CpueError:
        return CpueError(Problem(self.place(where), cause, remedy, kind))

    def unmerged(self) -> "Table":
        """Every file row of the sets in view."""
        if self.first_of_set is None:
            return self
        return Table(self.columns, np.flatnonzero(np.isin(self.first_of_set, self.rows)), strict=self.strict)

    def numbers(self, name: str) -> Floats:
        if self.columns.column(name).type == "duration":
            return self.moments(name, "duration")[:, HOUR]
        values, bad = self.columns.numbers(name)
        remedy = "Correct the cell, or list the code under 'missing' beside 'file'."
        if bad.any():
            example = self.columns.cells(name).texts.iloc[bad.argmax()]
            remedy += next((f" {hint}" for form, hint in _HINTS.items() if re.match(form, example)), "")
        self._note_likely_codes(name, self.columns.column(name).likely_codes)
        return self._typed(name, values, bad, "a number", remedy)

    def _note_likely_codes(self, name: str, codes: list[float]) -> None:
        if codes:
            whole, listed = Table.whole(self.columns), ", ".join(f"{code:g}" for code in codes)
            cause = f"column '{name}' holds {listed}, a likely missing code, which was taken as a value."
            where = whole._holding(name, np.isin(self.columns.column(name).values, codes))
            whole.note(where, cause, _declare(name, codes))

    def code_remedy(self, names: Iterable[str], where: Mask) -> str:
        """The setting for a likely missing code that one of these columns holds in these rows, if any."""
        for name in names:
            column = self.columns.column(name)
            held = column.values[column.cells.codes[self.rows[where]]]
            if codes := [code for code in column.likely_codes if code in held]:
                return _declare(name, codes)
        return ""

    def moments(self, name: str, wanted: Wanted) -> Floats:
        values, bad = self.columns.moments(name, wanted)
        remedy = "Correct the cell, or set 'dates', 'times' or 'missing' beside 'file'."
        if wanted in ("year", "month", "date") and np.isfinite(self.columns.column(name).values[bad]).any():
            remedy += " For a count of days, add 'dates: excel' or 'dates: sas'."
        if wanted == "hour" and self.columns.cells(name).texts[bad].str.match(r"\d+:[0-5]\d").any():
            remedy += f" If the column holds durations, add {by_column('types', name, 'duration')}."
        if bad.any() and (coded := self.code_remedy([name], self._holding(name, bad))):
            remedy = f"Correct the cell. {coded}"
        needed = {"time": "a time", "hour": "a time", "duration": "a duration"}.get(wanted, "a date")
        return self._typed(name, values, bad, needed, remedy)

    def labels(self, name: str, type: str | None = None, as_key: bool = False) -> Labels:
        stated = self.columns.column(name).type
        if stated == "number":
            self.numbers(name)
        elif stated == "date":
            self.moments(name, "date")
        else:
            self.check_cells(name)
        if not (as_key or stated):  # level 99 is often 'other'
            self._note_likely_codes(
                name, [code for code in self.columns.column(name).likely_codes if code < 0]
            )
        return self.columns.labels(name, type, as_key).take(self.rows)

    def check_cells(self, name: str) -> None:
        self._require_one_value_per_set(name)
        cells = self.columns.cells(name)
        if cells.of_kind(Kind.UNUSABLE).any():
            cause = f"holds {cells.texts.iloc[0]}, where one value for each row is needed"
            remedy = "Save it again as a plain column of numbers or text."
            raise refuse(f"{self.columns.file}, column '{name}'", cause, remedy)
        problems = Problems()
        with problems.gather():
            self._check_broken(name)
        if (where := self._holding(name, cells.of_kind(Kind.UNCALCULATED))).any():
            cause = f"the workbook needs recalculating: formulas in {self._cells(name, where)} have no result"
            problems.found += self.refuse(where, cause, RECALCULATE, "uncalculated").problems
        problems.stop_if_any()

    def _check_broken(self, name: str) -> None:
        column = self.columns.column(name)
        if not (where := self._holding(name, column.broken)).any():
            return
        errors = list(column.texts.iloc[np.unique(column.cells.codes[self.rows[where]])].unique())
        found = f"{self._cells(name, where)} holds {some(errors)}"
        as_blank = by_column("missing", name, json.dumps(errors))
        if self.strict:
            remedy = f"Correct the cells. If they truly stand for blanks, add {as_blank}."
            raise self.refuse(where, f"{found}, which cannot pass for a blank here", remedy, "broken-cells")
        self.note(where, f"{found}, which was read as missing.", f"Correct the cells, or add {as_blank}.")

    def _holding(self, name: str, texts: Mask) -> Mask:
        return texts[self.columns.cells(name).codes[self.rows]] if texts.any() else np.zeros(len(self), bool)

    def _cells(self, name: str, where: Mask) -> str:
        if not self.columns.grid.is_sheet:
            return f"column '{name}'"
        position = self.columns.position(name)
        return f"column '{name}' ({some([cell_name(row - 1, position) for row in self.row_numbers[where]])})"

    def _typed(self, name: str, values: Floats, bad: Mask, needed: str, remedy: str) -> Floats:
        self.check_cells(name)
        cells = self.columns.cells(name)
        codes = cells.codes[self.rows]
        if bad.any() and (where := bad[codes]).any():
            texts = [f"'{text}'" for text in cells.texts.iloc[np.unique(codes[where])].unique()]
            cause = f"column '{name}' holds {some(texts, 3)} where {needed} is needed"
            raise self.refuse(where, cause, remedy, "odd-cell" if where.sum() == 1 else "")
        return np.asarray(values[codes])

    def _require_one_value_per_set(self, name: str) -> None:
        if self.first_of_set is None:
            return
        every, codes = self.unmerged(), self.columns.cells(name).codes
        if (codes[every.rows] == codes[self.first_of_set[every.rows]]).all():
            return
        codes = self.columns.labels(name).codes
        if (differs := codes[every.rows] != codes[self.first_of_set[every.rows]]).any():
            remedy = "Only the catch may differ between the rows of a set. Correct it, or extend 'key'."
            raise every.refuse(differs, f"column '{name}' differs from the first row of the same set", remedy)

    def one_row_per_set(self, key: list[str], merge: bool) -> "Table":
        sets = combine([self.labels(name, as_key=not merge).codes for name in key])
        if (sets < 0).any():
            raise self.refuse(
                sets < 0, f"the set key ({some(key)}) is incomplete", f"{self.key_remedy(key)}."
            )
        first = np.unique(sets, return_index=True)[1]
        if len(first) == len(self):
            return self
        if not merge:
            raise self.repeated_key(np.bincount(sets)[sets] > 1, key, "add 'several_rows: sum'")
        return Table(self.columns, first, first[sets])

    def key_remedy(self, key: list[str]) -> str:
        if any(self.columns.column(name).coded_for_file.any() for name in key):
            return "Fill in the cells, or give 'missing' by column, as in {temp: [-9]}, to spare the key"
        return "Fill in the blank cells"

    def repeated_key(self, where: Mask, key: list[str], advice: str) -> CpueError:
        remedy = f"Remove the repeats or extend 'key'. If a set has several rows, {advice}."
        if len(equal_rows(self.columns.grid, self.rows[where])[0]) == where.sum():
            remedy = "The rows are equal in every cell. To use the first, add 'repeats: drop' beside 'file'."
        return self.refuse(where, f"the set key ({some(key)}) is repeated", remedy)

    def note_repeats(self, result: str) -> None:
        """Warn of rows that are the same in every cell, unless the analysis says what to do with them."""
        if self.columns.options.repeats is None:
            alike, group = equal_rows(self.columns.grid, self.rows)
            in_pairs = self.take(alike[np.argsort(group, kind="stable")])
            remedy = "If they were entered twice, add 'repeats: drop' beside 'file'; if not, 'repeats: keep'."
            in_pairs.note(
                np.ones(len(alike), bool),
                f"each has a repeat that is the same in every cell. {result}",
                remedy,
            )
