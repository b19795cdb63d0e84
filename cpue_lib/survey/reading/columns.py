"""A file's columns, each read as numbers, levels or dates when an expression asks for it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Mask
from cpue_lib.errors import CpueError, Problem, refuse, some, suggest
from cpue_lib.spec.data import DataFile
from cpue_lib.spec.expression import quoted
from cpue_lib.survey.labels import Labels
from cpue_lib.survey.reading import levels, numbers
from cpue_lib.survey.reading.cells import Cells, Kind
from cpue_lib.survey.reading.column import Column
from cpue_lib.survey.reading.grid import Ambiguous, Grid, fold
from cpue_lib.survey.reading.missing import by_column
from cpue_lib.survey.reading.moments import DAY, HOUR
from cpue_lib.survey.reading.times import Wanted, read_moments
from cpue_lib.survey.result import Quoting

SAMPLED_TEXTS = 500


class Columns:
    """Parses each distinct text of a column once. Doubts that do not stop the work go into `notes`."""

    def __init__(self, grid: Grid, options: DataFile, named_levels: Collection[str] = ()) -> None:
        self.grid = grid
        self.options = options
        self.file = options.file
        self.na_is_named = "na" in map(fold, named_levels)
        self.notes = {Problem(self.file, note): None for note in grid.notes}
        self.corrections: set[str] = set()  # see survey.corrections
        self._columns: dict[int, Column] = {}
        self._labels: dict[tuple[str, str | None, bool], Labels] = {}
        self._moments: dict[tuple[str, str], tuple[Floats, Mask]] = {}
        self._folded = [fold(title) for title in grid.names]
        for key, entries in (("types", options.types.items()), ("missing", options.missing_by_column)):
            for name, _ in entries:
                if not self.has(name):
                    raise refuse(
                        self.file, f"has no column '{name}', which '{key}' names", suggest(name, grid.names)
                    )

    def note(self, name: str, cause: str, remedy: str = "", quoting: bool = False) -> None:
        self.notes[(Quoting if quoting else Problem)(f"{self.file}, column '{name}'", cause, remedy)] = None

    def has(self, name: str) -> bool:
        return fold(name) in self._folded

    def cells(self, name: str, place: str = "the analysis") -> Cells:
        return self.grid.columns[self.position(name, place)]

    def position(self, name: str, place: str = "the analysis") -> int:
        names = self.grid.names
        found = [i for i, title in enumerate(names) if title == name]
        found = found or [i for i, title in enumerate(self._folded) if title == fold(name)]
        if not found:
            raise refuse(place, f"'{self.file}' has no column '{name}'", self._instead_of(name))
        if len(found) > 1:
            raise refuse(
                place, f"'{self.file}' has {len(found)} columns named '{name}'", "Rename all but one."
            )
        return found[0]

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
            raise self._refusal(name, doubt) from None

    def _refusal(self, name: str, doubt: Ambiguous) -> CpueError:
        return CpueError(Problem(f"{self.file}, column '{name}'", *doubt.args))

    @cached_property
    def _file_mark(self) -> str | None:
        if self.options.decimal:
            return "," if self.options.decimal in (",", "comma") else "."
        return numbers.find_decimal_mark(cells.spelt(SAMPLED_TEXTS) for cells in self.grid.columns)

    def column(self, name: str) -> Column:
        if (position := self.position(name)) not in self._columns:
            title, cells = self.grid.names[position], self.grid.columns[position]
            self._columns[position] = Column(title, cells, self.options, self._file_mark, self.grid.delimiter)
            if cells.copied is not None:
                self.corrections.add("merged-cells")
        return self._columns[position]

    def is_used(self, cells: Cells) -> bool:
        return any(column.cells is cells for column in self._columns.values())

    @property
    def codes_met(self) -> dict[str, tuple[str, ...]]:
        """The declared missing codes that the columns in use hold."""
        coded = [column for column in self._columns.values() if column.coded.any()]
        return {column.name: tuple(column.cells.texts[column.coded].unique()) for column in coded}

    def numbers(self, name: str) -> tuple[Floats, Mask]:
        """The value of each distinct text, and which texts are neither a number nor missing."""
        column = self.column(name)
        if column.type not in (None, "number"):
            cause = f"is used as a number, but its type is '{column.type}'"
            raise refuse(f"{self.file}, column '{name}'", cause, "Change its use, or remove it from 'types'.")
        if isinstance(column.mark, Ambiguous):
            raise self._refusal(name, column.mark)
        if not self._file_mark and column.mark == "." and column.texts.str.fullmatch(r"\d{1,3},\d{3}").any():
            remedy = "If it is a decimal mark, set 'decimal: comma' beside 'file'."
            self.note(name, "the comma was read as a thousands separator.", remedy)
        if column.cells.behind is not None and (spans := column.cells.of_kind(Kind.ELAPSED)).any():
            longest = int(np.nanargmax(np.where(spans, column.cells.behind, np.nan)))
            example = f"{column.texts.iloc[longest]} as {column.cells.behind[longest]:g}"
            remedy = f"For hours, write hour({quoted(name)})."
            self.note(name, f"durations were read in the file's own unit ({example}).", remedy, quoting=True)
        return column.values, column.worded

    def is_numeric(self, name: str) -> bool:
        """Whether nothing in the column speaks against numbers."""
        column = self.column(name)
        if column.type:
            return column.type in ("number", "duration")
        if column.worded.any() or column.texts.str.fullmatch(levels.LIKE_A_POWER).any():
            return False
        return bool(np.isfinite(column.values).any())

    def labels(self, name: str, type: str | None = None, as_key: bool = False) -> Labels:
        """In a key, a missing code for the whole file may well be a station's number, and stays."""
        column = self.column(name)
        identity = (column.name, type or column.type, as_key and bool(column.coded_for_file.any()))
        if identity not in self._labels:
            self._labels[identity] = self._read_labels(column, *identity[1:])
        return self._labels[identity]

    def _read_labels(self, column: Column, type: str | None, with_codes: bool) -> Labels:
        name, present = column.name, column.present
        if with_codes:
            present = present | (
                column.coded_for_file & ~column.coded_for_column & np.isfinite(column.spelt_values)
            )
        if column.spelt_na.any() and self._na_is_a_level(column):
            present = present | column.spelt_na
        names = levels.level_names(column, type)
        if type == "date":
            days = self.moments(name, "date")[0][:, DAY].astype("timedelta64[D]") + np.datetime64(0, "D")
            names = pd.Series(np.datetime_as_string(days), dtype="str")
        labels = levels.as_labels(column, names, present, exact=type == "text")
        if labels.merged and type not in ("date", "number"):
            merges = some([f"'{a}' into '{b}'" for a, b in labels.merged])
            remedy = "" if type else f"To keep them apart, add {by_column('types', name, 'text')}."
            self.note(name, f"merged {merges}.", remedy, quoting=True)
        if type is None and levels.is_respelt_as_number(labels.names):
            self.corrections.add("codes")
            if alike := levels.equal_in_value(labels.names):
                remedy = f"If they are the same, add {by_column('types', name, 'number')}."
                self.note(name, f"the codes {some(alike)} were kept apart.", remedy, quoting=True)
        return labels

    def _na_is_a_level(self, column: Column) -> bool:
        """NA in a text column is missing only in a file whose number columns use it so."""
        name = column.name
        if column.type != "text" and (
            column.type or column.mostly(np.isfinite(column.values), column.worded)
        ):
            return False
        if self.na_is_named or column.type:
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

    def moments(self, name: str, wanted: Wanted) -> tuple[Floats, Mask]:
        """The moment of each distinct text, and which texts fail to give what is wanted."""
        if (name, wanted) not in self._moments:
            column = self.column(name)
            with self._unless_ambiguous(name):
                found, _ = self._moments[name, wanted] = read_moments(column, wanted)
            is_span = column.cells.of_kind(Kind.ELAPSED) | (wanted == "duration")
            if (is_span & (found[:, HOUR] >= 24)).any() or column.cells.behind is not None:
                self.corrections.add("durations")
        return self._moments[name, wanted]
