"""Some of a file's rows, with errors that name them."""

import re
from dataclasses import dataclass, replace

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import CpueError, Problem, refuse, some
from cpue_lib.survey.labels import Labels, combine
from cpue_lib.survey.reading.columns import Columns
from cpue_lib.survey.result import Quoting

_HINTS = {
    r"-?[\d.]*,[\d.,]+$": "If the comma is a decimal mark, set 'decimal: comma' there.",
    r"\d+:\d\d": "For times, use hour(COLUMN) or hours(START, END).",
    r"\d+[-/.]\w+[-/.]\d|\d+[A-Za-z]{3}\d": "For dates, use year(COLUMN) or month(COLUMN).",
}


def place_of_rows(file: str, rows: Ints) -> str:
    return f"{file}, row{'s' * (len(rows) > 1)} {some(rows.tolist())}"


@dataclass(frozen=True)
class Table:
    """A view of a file. A bad cell is an error only while its row is in the view."""

    columns: Columns
    rows: Ints
    first_of_set: Ints | None = None  # for each row of the file, where several rows make a set

    @classmethod
    def whole(cls, columns: Columns) -> "Table":
        return cls(columns, np.arange(len(columns.grid.rows)))

    def __len__(self) -> int:
        return len(self.rows)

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

    def refuse(self, where: Mask, cause: str, remedy: str) -> CpueError:
        return refuse(self.place(where), cause, remedy)

    def unmerged(self) -> "Table":
        """Every file row of the sets in view."""
        if self.first_of_set is None:
            return self
        return Table(self.columns, np.flatnonzero(np.isin(self.first_of_set, self.rows)))

    def numbers(self, name: str) -> Floats:
        values, bad = self.columns.numbers(name)
        remedy = "Correct the cell, or list the code under 'missing' beside 'file'."
        if bad.any():
            example = self.columns.cells(name).texts.iloc[bad.argmax()]
            remedy += next((f" {hint}" for form, hint in _HINTS.items() if re.match(form, example)), "")
        return self._typed(name, values, bad, "a number", remedy)

    def moments(self, name: str, wanted: str) -> Floats:
        remedy = "Correct the cell, or set 'dates', 'times' or 'missing' beside 'file'."
        kind = "a time" if wanted == "time" else "a date"
        return self._typed(name, *self.columns.moments(name, wanted), kind, remedy)

    def labels(self, name: str) -> Labels:
        self._require_one_value_per_set(name)
        return self.columns.labels(name).take(self.rows)

    def _typed(self, name: str, values: Floats, bad: Mask, kind: str, remedy: str) -> Floats:
        self._require_one_value_per_set(name)
        cells = self.columns.cells(name)
        codes = cells.codes[self.rows]
        if bad.any() and (where := bad[codes]).any():
            texts = [f"'{text}'" for text in cells.texts.iloc[np.unique(codes[where])].unique()]
            raise self.refuse(where, f"column '{name}' holds {some(texts, 3)} where {kind} is needed", remedy)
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
        sets = combine([self.labels(name).codes for name in key])
        if (sets < 0).any():
            raise self.refuse(
                sets < 0, f"the set key ({some(key)}) is incomplete", "Fill in the blank cells."
            )
        first = np.unique(sets, return_index=True)[1]
        if len(first) == len(self):
            return self
        if not merge:
            remedy = "Remove the repeats or extend 'key'. If a set has several rows, add 'several_rows: sum'."
            raise self.refuse(np.bincount(sets)[sets] > 1, f"the set key ({some(key)}) is repeated", remedy)
        return Table(self.columns, first, first[sets])
