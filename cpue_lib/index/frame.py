"""The rows over which predictions are averaged: the kept sets, or a file of cells with areas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import Problem, refuse
from cpue_lib.models.predictor import Points, points_of
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.fields import SetColumn
from cpue_lib.spec.model import FrameFile
from cpue_lib.survey.frame import read_frame
from cpue_lib.survey.labels import combine
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Survey, Variable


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


def read_cells(
    options: FrameFile,
    analysis: Analysis,
    survey: Survey,
    files: Files,
    place: str,
    names: Sequence[str],
    optional: Sequence[str],
    random: Sequence[str],
) -> Frame:
    """Each cell counts by its area, or all alike where none is given.

    The file may lack the `optional` factors, and may hold levels of the `random` ones that no set has.
    """
    columns = {"cell area": SetColumn(options.area)} if options.area else {}
    needed = [name for name in names if name not in optional]
    cells = read_frame(
        options,
        analysis,
        survey,
        files,
        place,
        terms=needed,
        optional=optional,
        unsampled=random,
        columns=columns,
    )
    area = cells.numbers.get("cell area", np.ones(len(cells)))
    if (wrong := ~(np.isfinite(area) & (area >= 0))).any():
        raise cells.refuse(wrong, "the area is negative or infinite", "Correct it, or delete the rows.")
    if not area.any():
        raise refuse(options.file, "the frame has no cell with an area above zero", "Check 'frame.area'.")
    frame = Frame.of(cells.variables, list(cells.variables), area)
    total = float(area.sum()) if options.area else None
    return replace(frame, file=options.file, area=total, warnings=cells.warnings)
