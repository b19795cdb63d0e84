"""Tables that hold nothing but numbers under known names: vertices, triangles and corners."""

from collections.abc import Sequence

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.errors import Problem, refuse, some
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.opening import open_table
from cpue_lib.survey.reading.source import Files

Names = Sequence[Sequence[str]]  # for each column, the names that it may have
KM: Names = (("x",), ("y",))
DEGREES: Names = (("longitude", "lon", "long"), ("latitude", "lat"))


class Coordinates:
    def __init__(self, options: DataFile, files: Files, place: str) -> None:
        self.file = options.file
        self.table = open_table(options, [], [], [], files, place)
        self.names = [name for name in self.table.columns.grid.names if name]  # R leaves row names untitled

    @property
    def warnings(self) -> list[Problem]:
        return list(self.table.columns.notes)

    def find(self, wanted: Names) -> Floats | None:
        """None where the table lacks one of the columns."""
        found = [next(filter(self.table.columns.has, names), "") for names in wanted]
        if not all(found):
            return None
        values = np.column_stack([self.table.numbers(name) for name in found])
        if (blank := np.isnan(values.sum(axis=1))).any():
            raise self.table.refuse(blank, "a value is missing", "Fill it in.")
        return values

    def required(self, wanted: Names) -> Floats:
        if (values := self.find(wanted)) is None:
            needed = " and ".join(f"'{names[0]}'" for names in wanted)
            raise refuse(self.file, f"needs the columns {needed}", f"It has: {some(self.names, 20)}.")
        return values
