"""A file's columns, each read as numbers, levels or dates when an expression asks for it."""

from collections.abc import Collection
from functools import cached_property

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Mask
from cpue_lib.errors import Problem, refuse, some, suggest
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.labels import Labels, merge_spellings, trim_zeros
from cpue_lib.survey.reading import moments, numbers
from cpue_lib.survey.reading.grid import Cells, Grid, fold

ALWAYS_MISSING = ("", ".", "#n/a", "n/a", "nan", "null", "<na>", "nat")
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

    def note(self, name: str, cause: str, remedy: str = "") -> None:
        self.notes[Problem(f"{self.file}, column '{name}'", cause, remedy)] = None

    def has(self, name: str) -> bool:
        return fold(name) in map(fold, self.grid.names)

    def cells(self, name: str, place: str = "the analysis") -> Cells:
        names = self.grid.names
        found = [i for i, title in enumerate(names) if title == name]
        found = found or [i for i, title in enumerate(names) if fold(title) == fold(name)]
        if not found:
            raise refuse(place, f"'{self.file}' has no column '{name}'", suggest(name, filter(None, names)))
        if len(found) > 1:
            raise refuse(
                place, f"'{self.file}' has {len(found)} columns named '{name}'", "Rename all but one."
            )
        return self.grid.columns[found[0]]

    @cached_property
    def _file_mark(self) -> str | None:
        if self.options.decimal:
            return "," if self.options.decimal in (",", "comma") else "."
        found = numbers.find_decimal_mark(cells.texts[:SAMPLED_TEXTS] for cells in self.grid.columns)
        return found or ("." if self.grid.delimiter == "," else None)

    def _mark(self, name: str, texts: "pd.Series[str]") -> str:
        if mark := self._file_mark or numbers.find_decimal_mark([texts]):
            return mark
        doubtful = r"[-+]?[1-9][0-9]{0,2}" + ("[.,]" if self.grid.delimiter == ";" else ",") + "[0-9]{3}"
        if (found := texts[texts.str.fullmatch(doubtful)]).size:
            cause = f"the mark in '{found.iloc[0]}' may be a decimal mark or a thousands separator"
            remedy = "Set 'decimal: point' or 'decimal: comma' beside 'file'."
            raise refuse(f"{self.file}, column '{name}'", cause, remedy)
        return "."

    def _declared_missing(self, texts: "pd.Series[str]") -> Mask:
        codes = pd.Series([*ALWAYS_MISSING, *self.options.missing], dtype="str")
        absent = texts.str.lower().isin(codes.str.lower()).to_numpy(bool)
        values = numbers.parse_numbers(codes, ".") if self.options.missing else np.empty(0)
        if np.isfinite(values).any():
            absent = absent | np.isin(numbers.parse_numbers(texts, self._file_mark or "."), values)
        return absent

    def numbers(self, name: str) -> tuple[Floats, Mask]:
        """The value of each distinct text, and which texts are neither a number nor missing."""
        if name not in self._numbers:
            texts = self.cells(name).texts
            absent = self._declared_missing(texts) | (texts.str.upper() == "NA").to_numpy(bool)
            values = np.where(absent, np.nan, numbers.parse_numbers(texts, self._mark(name, texts)))
            self._numbers[name] = values, np.isnan(values) & ~absent
        return self._numbers[name]

    def is_numeric(self, name: str) -> bool:
        values, other = self.numbers(name)
        return bool(np.isfinite(values).any() and not other.any())

    def labels(self, name: str) -> Labels:
        if name not in self._labels:
            cells = self.cells(name)
            texts, absent = cells.texts, self._declared_missing(cells.texts)
            spelt_na = (texts.str.upper() == "NA").to_numpy(bool) & ~absent
            if self.is_numeric(name):
                texts, absent = trim_zeros(numbers.plain(texts, self._mark(name, texts))), absent | spelt_na
            elif spelt_na.any() and not self._na_is_a_level(name):
                absent = absent | spelt_na
            codes = np.where(absent[cells.codes], -1, cells.codes).astype(np.intp)
            labels = merge_spellings(Labels(codes, texts.str.replace(r"\s+", " ", regex=True)).used())
            if labels.merged:
                self.note(name, "merged " + some([f"'{a}' into '{b}'" for a, b in labels.merged]) + ".")
            self._labels[name] = labels
        return self._labels[name]

    def _na_is_a_level(self, name: str) -> bool:
        """NA in a text column is missing only in a file whose number columns use it so."""
        if self.na_is_named:
            return True
        for cells in self.grid.columns:
            rest = cells.texts[cells.texts != "NA"]
            if len(rest) < len(cells.texts) and numbers.spelt_with(rest, self._file_mark or ".").all():
                self.note(
                    name, "NA was read as missing.", "If it is a level, name it in the factor's 'groups'."
                )
                return False
        self.note(name, "NA was read as a level.", "If it means missing, add 'missing: [NA]' beside 'file'.")
        return True

    def moments(self, name: str, wanted: str) -> tuple[Floats, Mask]:
        """The moment of each distinct text, and which texts fail to give the 'year', 'date' or 'time'."""
        texts = self.cells(name).texts
        values, other = self.numbers(name)
        present = other | np.isfinite(values)
        found = np.full((len(texts), 3), np.nan)
        try:
            bare_clock = wanted == "time" and np.isfinite(values).sum() > other.sum()
            if bare_clock and (self.options.times or np.nanmedian(values) < 2401 or not self.options.dates):
                found[:, moments.HOUR] = moments.parse_clock_numbers(values, self.options.times)
            elif present.any():
                order = self.options.dates
                found[present] = moments.parse_dates(
                    list(texts[present]), values[present], order, wanted == "year"
                )
        except moments.Ambiguous as doubt:
            raise refuse(f"{self.file}, column '{name}'", *doubt.args) from None
        read = (
            np.isfinite(found[:, : moments.OFFSET]).any(axis=1)
            if wanted == "time"
            else np.isfinite(found[:, 0])
        )
        return found, present & ~read
