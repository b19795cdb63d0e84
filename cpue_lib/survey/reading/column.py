"""One column with what its file's options say about it, and its reading as numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Mask
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading import missing, numbers
from cpue_lib.survey.reading.cells import Cells, Kind
from cpue_lib.survey.reading.grid import Ambiguous, fold


@dataclass(frozen=True)
class Column:
    """Every array has one entry for each of the column's texts."""

    name: str
    cells: Cells
    options: DataFile
    file_mark: str | None  # the decimal mark of the file, where that is known
    delimiter: str | None

    @property
    def type(self) -> str | None:
        """As stated under 'types'."""
        return next(
            (kind for name, kind in self.options.types.items() if fold(name) == fold(self.name)), None
        )

    @cached_property
    def mark(self) -> str | Ambiguous:
        """The decimal mark, or the doubt about it, which matters only to a use as numbers."""
        if self.file_mark and self.options.decimal:
            return self.file_mark
        try:
            return numbers.column_mark(self.cells.spelt(), self.file_mark, self.delimiter)
        except Ambiguous as doubt:
            return doubt

    @cached_property
    def texts(self) -> "pd.Series[str]":
        """With stored numbers in the column's own decimal mark."""
        texts = self.cells.texts
        if self.mark == "," and self.cells.kinds is not None:
            return texts.mask(self.cells.of_kind(Kind.NUMBER), texts.str.replace(".", ",", regex=False))
        return texts

    @cached_property
    def spelt_values(self) -> Floats:
        """The number that each text spells, be it a missing code or not."""
        return numbers.parse_numbers(self.texts, "," if self.mark == "," else ".")

    @cached_property
    def _stored_values(self) -> Floats:
        return self.spelt_values if self.cells.behind is None else self.cells.behind

    def _spells(self, words: tuple[str, ...]) -> Mask:
        found = np.isnan(self._stored_values)
        if found.any():
            found[found] = self.texts[found].str.lower().isin(words).to_numpy(bool)
        return found

    @cached_property
    def coded_for_file(self) -> Mask:
        return missing.among(self.options.missing_everywhere, self.texts, self._stored_values)

    @cached_property
    def coded_for_column(self) -> Mask:
        own = [codes for name, codes in self.options.missing_by_column if fold(name) == fold(self.name)]
        return missing.among([code for codes in own for code in codes], self.texts, self._stored_values)

    @cached_property
    def coded(self) -> Mask:
        return self.coded_for_file | self.coded_for_column

    @cached_property
    def broken(self) -> Mask:
        """Error values, unless they are listed under 'missing'."""
        return (self.cells.of_kind(Kind.BROKEN) | self._spells(missing.ERROR_TEXTS)) & ~self.coded

    @cached_property
    def spelt_na(self) -> Mask:
        return self._spells(("na",)) & ~self.coded

    @cached_property
    def present(self) -> Mask:
        lost = self.cells.of_kind(Kind.UNCALCULATED) | self.cells.of_kind(Kind.UNUSABLE)
        return ~(self._spells(missing.BLANKS) | self.coded | self.broken | lost)

    @cached_property
    def values(self) -> Floats:
        """NaN where the text is missing or is no number."""
        return np.where(self.present, self._stored_values, np.nan)

    @cached_property
    def worded(self) -> Mask:
        """The texts that are neither a number nor missing."""
        return np.asarray(self.present & np.isnan(self.values))

    def mostly(self, these: Mask, those: Mask) -> bool:
        """Whether more rows hold these texts than those. One odd cell cannot tip it."""
        if not those.any():
            return bool(these.any())
        return bool(self.cells.rows_of_each[these].sum() > self.cells.rows_of_each[those].sum())

    @cached_property
    def likely_codes(self) -> list[float]:
        return missing.likely_codes(self.values, self.cells.codes)
