"""A file's columns, each read as numbers, levels or dates when an expression asks for it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Mask
from cpue_lib.errors import Problem, refuse, some, suggest
from cpue_lib.spec.data import DataFile
from cpue_lib.spec.expression import quoted
from cpue_lib.survey.labels import Labels, merge_spellings, trim_zeros
from cpue_lib.survey.reading import moments, numbers
from cpue_lib.survey.reading.grid import Ambiguous, Cells, Grid, fold
from cpue_lib.survey.result import Quoting

ALWAYS_MISSING = ("", ".", "#n/a", "n/a", "nan", "null", "<na>", "nat")
USUAL_CODES = (-99999, -9999, -999)
SAMPLED_TEXTS = 500


class Columns:
    """Parses each distinct text of a column once. Doubts that do not stop the work go into `notes`."""

    def __init__(self, grid: Grid, options: DataFile, named_levels: Collection[str] = ()) -> None:
        self.grid = grid
        self.options = options
        self.file = options.file
        self.na_is_named = "na" in map(fold, named_levels)
        self.notes = {Problem(self.file, note): None for note in grid.notes}
        self._numbers: dict[str, tuple[Floats, Mask]] = {}
        self._labels: dict[str, Labels] = {}
        self._moments: dict[tuple[str, str], tuple[Floats, Mask]] = {}
        self._folded = [fold(title) for title in grid.names]

    def note(self, name: str, cause: str, remedy: str = "", quoting: bool = False) -> None:
        self.notes[(Quoting if quoting else Problem)(f"{self.file}, column '{name}'", cause, remedy)] = None

    def has(self, name: str) -> bool:
        return fold(name) in self._folded

    def cells(self, name: str, place: str = "the analysis") -> Cells:
        names = self.grid.names
        found = [i for i, title in enumerate(names) if title == name]
        found = found or [i for i, title in enumerate(self._folded) if title == fold(name)]
        if not found:
            raise refuse(place, f"'{self.file}' has no column '{name}'", self._instead_of(name))
        if len(found) > 1:
            raise refuse(
                place, f"'{self.file}' has {len(found)} columns named '{name}'", "Rename all but one."
            )
        return self.grid.columns[found[0]]

    def _instead_of(self, name: str) -> str:
        if name.upper() == "NA":
            return "To test for a missing value, write missing(COLUMN)."
        if "," in name and all(map(self.has, name.split(","))):
            return f"Put a list in brackets: [{name}]."
        advice = suggest(name, filter(None, self.grid.names))
        if not advice.startswith("Did"):
            return f"{advice} If it is a value and not a column, put it in 'quotes'."
        meant = advice.removeprefix("Did you mean '").removesuffix("'?")
        return advice if quoted(meant) == meant else f"{advice} Inside an expression, write {quoted(meant)}."

    @contextmanager
    def _unless_ambiguous(self, name: str) -> Iterator[None]:
        try:
            yield
        except Ambiguous as doubt:
            raise refuse(f"{self.file}, column '{name}'", *doubt.args) from None

    @cached_property
    def _file_mark(self) -> str | None:
        if self.options.decimal:
            return "," if self.options.decimal in (",", "comma") else "."
        return numbers.find_decimal_mark(cells.spelt(SAMPLED_TEXTS) for cells in self.grid.columns)

    def _with_mark(self, name: str) -> tuple["pd.Series[str]", str]:
        """The column's texts, and the decimal mark that they use."""
        cells, mark = self.cells(name), self._file_mark
        if not (mark and self.options.decimal):
            with self._unless_ambiguous(name):
                mark = numbers.column_mark(cells.spelt(), mark, self.grid.delimiter)
        if not self._file_mark and mark == "." and cells.texts.str.fullmatch(r"\d{1,3},\d{3}").any():
            remedy = "If it is a decimal mark, set 'decimal: comma' beside 'file'."
            self.note(name, "the comma was read as a thousands separator.", remedy)
        if mark == "," and cells.stored is not None:
            return cells.texts.mask(cells.stored, cells.texts.str.replace(".", ",", regex=False)), mark
        return cells.texts, mark

    @cached_property
    def _missing_codes(self) -> tuple[list[str], Floats]:
        codes = pd.Series([*ALWAYS_MISSING, *self.options.missing], dtype="str")
        values = numbers.parse_numbers(codes, ".")
        return list(codes.str.lower()), values[np.isfinite(values)]

    def numbers(self, name: str) -> tuple[Floats, Mask]:
        """The value of each distinct text, and which texts are neither a number nor missing."""
        if name not in self._numbers:
            (texts, mark), (words, codes) = self._with_mark(name), self._missing_codes
            values = numbers.parse_numbers(texts, mark)
            absent, unread = np.isin(values, codes), np.isnan(values) | bool(self.options.missing)
            absent[unread] |= texts[unread].str.lower().isin([*words, "na"]).to_numpy(bool)
            values[absent] = np.nan
            for code in np.unique(values[np.isin(values, USUAL_CODES)]):
                remedy = f"If it means missing, add 'missing: [{code:g}]' beside 'file'."
                self.note(name, f"{code:g} was read as a number.", remedy)
            self._numbers[name] = values, np.isnan(values) & ~absent
        return self._numbers[name]

    def is_numeric(self, name: str) -> bool:
        values, other = self.numbers(name)
        return bool(np.isfinite(values).any() and not other.any())

    def labels(self, name: str) -> Labels:
        if name not in self._labels:
            labels = self._labels[name] = self._read_labels(name)
            if labels.merged:
                merges = some([f"'{a}' into '{b}'" for a, b in labels.merged])
                self.note(name, f"merged {merges}.", quoting=True)
        return self._labels[name]

    def _read_labels(self, name: str) -> Labels:
        cells, (values, other) = self.cells(name), self.numbers(name)
        present = other | np.isfinite(values)
        if self.is_numeric(name):
            names = trim_zeros(numbers.plain(*self._with_mark(name)))
            if (powers := names.str.contains("[eE]").to_numpy(bool) & present).any():  # R writes 1e+05
                names[powers] = np.array([np.format_float_positional(v, trim="-") for v in values[powers]])
        else:
            names = cells.texts.str.replace("[\\x00-\\x20\\x7f-\u00a0]+", " ", regex=True)
            spelt_na = (names.str.upper() == "NA").to_numpy(bool)
            if spelt_na.any() and "na" not in self._missing_codes[0] and self._na_is_a_level(name):
                present = present | spelt_na
        codes = np.where(present[cells.codes], cells.codes, -1).astype(np.intp)
        labels = merge_spellings(Labels(codes, names).used())
        if len(labels.names) == present.sum():
            return labels
        level = np.full(len(names), -1)
        level[cells.codes] = labels.codes
        shared = np.flatnonzero(present & (np.bincount(level + 1)[level + 1] > 1))[:1000]
        pairs = zip(cells.written.iloc[shared], labels.names.iloc[level[shared]], strict=True)
        return replace(labels, merged=tuple(sorted({(a, b) for a, b in pairs if a != b})))

    def _na_is_a_level(self, name: str) -> bool:
        """NA in a text column is missing only in a file whose number columns use it so."""
        if self.na_is_named:
            return True
        for cells in self.grid.columns:
            rest = cells.texts[~cells.texts.isin(["NA", ""])]
            is_numeric = rest.size and numbers.spelt_with(rest, self._file_mark or ".").all()
            if is_numeric and (cells.texts == "NA").any():
                self.note(
                    name, "NA was read as missing.", "If it is a level, name it in the factor's 'groups'."
                )
                return False
        self.note(name, "NA was read as a level.", "If it means missing, add 'missing: [NA]' beside 'file'.")
        return True

    def moments(self, name: str, wanted: str) -> tuple[Floats, Mask]:
        """The moment of each distinct text, and which texts fail to give the 'year', 'date' or 'time'."""
        if (name, wanted) not in self._moments:
            self._moments[name, wanted] = self._read_moments(name, wanted)
        return self._moments[name, wanted]

    def _read_moments(self, name: str, wanted: str) -> tuple[Floats, Mask]:
        texts = self.cells(name).texts
        values, other = self.numbers(name)
        present = other | np.isfinite(values)
        found = np.full((len(texts), 3), np.nan)
        counted, order = np.isfinite(values), self.options.dates
        with self._unless_ambiguous(name):
            dated = order in ("excel", "sas") and not self.options.times and counted.any()
            # Under 'dates: excel' a day count has a fraction for its time; SAS counts seconds since 1960.
            dated = dated and np.nanmedian(values) > (2400 if order == "excel" else 86400)
            clock = counted & (wanted == "time" and counted.sum() > other.sum() and not dated)
            if clock.any():
                found[clock, moments.HOUR] = moments.parse_clock_numbers(values[clock], self.options.times)
            if (rest := present & ~clock).any():
                found[rest] = moments.parse_dates(texts[rest].tolist(), values[rest], order, wanted == "year")
        read = (
            np.isfinite(found[:, : moments.OFFSET]).any(axis=1)
            if wanted == "time"
            else np.isfinite(found[:, 0])
        )
        return found, present & ~read
