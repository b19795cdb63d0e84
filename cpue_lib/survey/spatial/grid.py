"""The cells over which predictions are averaged, with their areas, covariates and regions."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Mask
from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.data import DataFile
from cpue_lib.spec.expression import Expression
from cpue_lib.spec.fields import SetColumn
from cpue_lib.spec.spatial import Outline, Spatial, X, Y
from cpue_lib.survey.frame import Frame, read_frame
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.reading.table import place_of_rows
from cpue_lib.survey.result import Survey, Variable
from cpue_lib.survey.spatial import cells
from cpue_lib.survey.spatial.outlines import Area
from cpue_lib.survey.spatial.polygons import on_land
from cpue_lib.survey.spatial.positions import Positions

MOST_CELLS = 500_000
_MOST_SQUARES = 10_000_000  # in the box around an automatic grid
_BEYOND = 0.1  # of a covariate's sampled range: how far outside it a cell may lie without a warning
_AUTOMATIC = "the automatic grid"
_AREA = "the area"


@dataclass(frozen=True)
class Layout:
    """How the cells were chosen."""

    source: Literal["file", "outline", "sampled"]
    side: float | None = None  # km
    gap: float | None = None  # km
    on_land: int | None = None  # cells left out; None where land was not looked for


@dataclass(frozen=True)
class Grid:
    centre: Floats
    area: Floats  # km²
    variables: dict[str, Variable]  # the terms that vary over it; every other is held at its average
    regions: dict[str, Mask]
    layout: Layout
    frame: Frame


@dataclass(frozen=True)
class GridReader:
    spatial: Spatial
    analysis: Analysis
    survey: Survey
    sets: Positions
    files: Files
    place: str
    warnings: list[Problem] = field(default_factory=list)  # gathered while reading

    def read(self, terms: Collection[str], optional: Collection[str]) -> Grid:
        """A file must give each of the terms that is not held. The automatic grid gives those that it can."""
        terms = [name for name in terms if name not in self.spatial.held]
        wanted = [name for name in dict.fromkeys([*terms, *optional]) if name not in self.spatial.held]
        if self.spatial.grid.file:
            frame = self._from_file(terms, wanted)
            centre, area, layout = self._centres(frame), frame.numbers[_AREA], Layout("file")
            self._require_km2(area, centre)
            self.warnings.extend(self._beyond_the_sets(frame))
        else:
            centre, side, layout = self._automatic_cells()
            frame, area = self._at_positions(centre, terms, wanted), np.full(len(centre), side**2)
        self.warnings.extend(frame.warnings)
        regions = {name: self._region(name, centre, frame) for name in self.spatial.regions}
        return Grid(centre, area, frame.variables, regions, layout, frame)

    def _rules(self) -> dict[str, SetColumn]:
        rules = {name: region.where for name, region in self.spatial.regions.items() if region.where}
        return {
            f"region {name}": SetColumn(replace(rule, text=f"if({rule.text}, 1, 0)"))
            for name, rule in rules.items()
        }

    def _from_file(self, terms: list[str], wanted: list[str]) -> Frame:
        options = self.spatial.grid
        assert options.area is not None
        degrees = {name: SetColumn(Expression(name, self.place)) for name in ("longitude", "latitude")}
        columns = (self.spatial.set_columns() or degrees) | {_AREA: SetColumn(options.area)} | self._rules()
        read = partial(read_frame, options, self.analysis, self.survey, self.files, self.place)
        frame = read(terms=(), optional=wanted, unsampled=set(wanted) - set(terms), columns=columns)
        if lacking := [name for name in terms if name not in frame.variables]:
            raise CpueError(*map(self._lacks, lacking))
        if (empty := frame.numbers[_AREA] <= 0).any():
            raise frame.refuse(empty, "the cell's area is zero or negative", "Correct it, or delete the row.")
        self._require_count(len(frame))
        return frame

    def _lacks(self, term: str) -> Problem:
        remedy = (
            f"Add the column that it comes from, or one named '{term}'. If it describes the gear or the "
            "timing and not the place, list it under 'spatial.held'."
        )
        return Problem(self.spatial.grid.file, f"the grid lacks the covariate '{term}'", remedy)

    def _centres(self, frame: Frame) -> Floats:
        names = ("longitude", "latitude") if self.sets.projected else (X, Y)
        centre = np.column_stack([frame.numbers[name] for name in names])
        if (repeated := pd.DataFrame(centre).duplicated().to_numpy()).any():
            remedy = "List each cell once: the same grid serves every year."
            raise frame.refuse(repeated, "the cell lies at the position of an earlier one", remedy)
        if not (self.sets.projected and self.sets.plane):
            return centre
        if (impossible := (np.abs(centre[:, 0]) > 360) | (np.abs(centre[:, 1]) > 90)).any():
            remedy = "Give decimal degrees, and check that the two columns are not swapped."
            raise frame.refuse(impossible, "the position is not on the globe", remedy)
        return self.sets.plane.km(centre)

    def _require_km2(self, area: Floats, centre: Floats) -> None:
        width = cells.extent(np.vstack([centre, self.sets.km]))
        if area.sum() > (2 * width) ** 2:
            cause = f"the cells' areas add up to {area.sum():,.0f} km², but all lie within {width:,.0f} km"
            raise refuse(self.spatial.grid.file, cause, "Give 'area' in km², as in 'area: m2 / 1000000'.")

    def _beyond_the_sets(self, frame: Frame) -> Iterator[Problem]:
        """A covariate in another unit, or with another sign, would give a wrong index without a word."""
        for name, variable in frame.variables.items():
            if variable.values is None or (sampled := self.survey.variables[name].values) is None:
                continue
            low, high, values = sampled.min(), sampled.max(), variable.values[variable.codes]
            slack = _BEYOND * (high - low)
            if (far := (values < low - slack) | (values > high + slack)).any():
                cause = (
                    f"'{name}' lies well beyond the sets' {low:g} to {high:g}, so its effect is extrapolated."
                )
                remedy = "Check its unit and its sign, or delete the cells that the survey does not reach."
                yield Problem(place_of_rows(frame.file, frame.row[far]), cause, remedy)

    def _require_count(self, count: int) -> None:
        if not count:
            raise refuse(self.place, "the grid has no cell", "Check its outline, or set 'land: include'.")
        if count > MOST_CELLS:
            cause = f"the grid has {count:,} cells, over the limit of {MOST_CELLS:,}"
            raise refuse(self.place, cause, "Use larger cells.")

    def _area(self, outline: Outline) -> Area:
        if self.sets.plane is None:
            remedy = "Name 'data.latitude' and 'data.longitude', or use a grid file or a 'where' rule."
            raise refuse(self.place, "an outline is in degrees, and the sets have no such positions", remedy)
        area = Area(outline, self.sets.plane, self.files, self.place)
        self.warnings.extend(area.warnings)
        return area

    def _automatic_cells(self) -> tuple[Floats, float, Layout]:
        options, km = self.spatial.grid, self.sets.km
        gap = None
        if options.outline:
            area = self._area(options.outline)
            bounds, cells_at = area.border(), partial(_within, area)
        else:
            gap = options.gap or cells.usual_gap(km, self.survey.year)
            bounds = np.array([km.min(axis=0) - gap / 2, km.max(axis=0) + gap / 2])
            cells_at = partial(cells.sampled, km, gap)
        span = np.ptp(bounds, axis=0)
        if not span.all():
            raise refuse(self.place, "the grid's outline has no area", "Check its corners.")
        side = options.cell or cells.side_for(cells_at, float(span.max()))
        if span.prod() / side**2 > _MOST_SQUARES:
            raise refuse(self.place, f"cells of {side:g} km are too many for memory", "Use a larger 'cell'.")
        centre, left_out = cells_at(side), None
        self._require_count(len(centre))
        if options.land == "exclude" and self.sets.plane:
            # A set shows that there is water, where the shoreline is too coarse to know the creek.
            land = on_land(centre, self.sets.plane) & ~cells.holding(centre, km, side)
            centre, left_out = centre[~land], int(land.sum())
            self._require_count(len(centre))
        return centre, side, Layout("outline" if options.outline else "sampled", side, gap, left_out)

    def _at_positions(self, centre: Floats, terms: list[str], wanted: list[str]) -> Frame:
        """The terms and regions that follow from position alone, as from a table with the sets' columns."""
        named = [(self.spatial.x, centre[:, 0]), (self.spatial.y, centre[:, 1])]
        if plane := self.sets.plane:
            longitude, latitude = _as_the_sets_have_them(plane.degrees(centre), self.survey).T
            named += [(Expression("longitude"), longitude), (Expression("latitude"), latitude)]
            named += [(self.analysis.data.longitude, longitude), (self.analysis.data.latitude, latitude)]
        table = pd.DataFrame({column.text.strip("`").casefold(): at for column, at in named if column})
        files = Files(self.files.locate, {_AUTOMATIC: table})
        read = partial(read_frame, DataFile(file=_AUTOMATIC), self.analysis, self.survey, files, self.place)
        try:
            return read(terms=(), optional=wanted, unsampled=set(wanted) - set(terms), columns=self._rules())
        except CpueError as error:
            remedy = (
                "That grid knows only positions. Give it an outline, list the term under 'spatial.held', "
                "or name a grid file of your own."
            )
            problems = (Problem(self.place, f"on {_AUTOMATIC}: {p.cause}", remedy) for p in error.problems)
            raise CpueError(*problems) from None

    def _region(self, name: str, centre: Floats, frame: Frame) -> Mask:
        region, members = self.spatial.regions[name], np.ones(len(centre), bool)
        if region.where:
            members &= frame.numbers[f"region {name}"] == 1
        if region.outline:
            members &= self._area(region.outline).holds(centre)
        if not members.any():
            raise refuse(self.place, f"the region '{name}' holds no cell of the grid", "Check its bounds.")
        return members


def _within(area: Area, side: float) -> Floats:
    border = area.border()
    centres = cells.squares(border.min(axis=0), border.max(axis=0), side).reshape(-1, 2)
    return centres[area.holds(centres)]


def _as_the_sets_have_them(degrees: Floats, survey: Survey) -> Floats:
    """Longitudes run from 0 to 360 where the sets' do."""
    if survey.position is not None and np.nanmax(survey.position[:, 0]) > 180:
        degrees[:, 0] %= 360
    return degrees
