"""The rows over which predictions are averaged: the kept sets, or a file of cells with areas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import Problem
from cpue_lib.models.predictor import Points, points_of
from cpue_lib.spec.model import FrameFile
from cpue_lib.survey.frame import Frame as Cells
from cpue_lib.survey.labels import combine
from cpue_lib.survey.result import Variable


@dataclass(frozen=True)
class Frame:
    """Sets or cells that agree in every variable are one point."""

    points: Points
    point_of: Ints  # of each set or cell
    weight: Floats  # of each set or cell; zero where it is left out
    file: str | None = None  # None where the rows are the sets
    area: float | None = None  # of all the cells, where the file gives it
    warnings: tuple[Problem, ...] = ()  # from reading the file

    @classmethod
    def of(cls, variables: Mapping[str, Variable], names: Sequence[str], weight: Floats) -> "Frame":
        codes = [variables[name].codes for name in names]
        point_of = combine(codes) if codes else np.zeros(len(weight), np.intp)
        example = np.zeros(point_of.max() + 1, np.intp)
        example[point_of] = np.arange(len(weight))
        points = points_of({name: variables[name] for name in names})
        return cls({name: values[example] for name, values in points.items()}, point_of, weight)

    @classmethod
    def of_cells(cls, options: FrameFile, cells: Cells, area: Floats) -> "Frame":
        frame = cls.of(cells.variables, list(cells.variables), area)
        total = float(area.sum()) if options.area else None
        return replace(frame, file=options.file, area=total, warnings=cells.warnings)

    @property
    def size(self) -> int:
        """The number of sets or cells."""
        return int(np.count_nonzero(self.weight))

    @property
    def shares(self) -> Floats:
        """Each point's share of the average."""
        return np.asarray(np.bincount(self.point_of, self.weight) / self.weight.sum())

    def of_sets(self, kept: Mask) -> "Frame":
        """The frame of an analysis that keeps only these sets. A file's cells stay as they are."""
        return self if self.file else replace(self, weight=self.weight * kept)

    def without(self, factor: str, levels: Ints) -> "Frame":
        weight = self.weight * ~np.isin(self.points[factor], levels)[self.point_of]
        return replace(self, weight=weight, area=self.area and float(weight.sum()))
