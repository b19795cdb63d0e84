"""The sets on a plane in km: projected from latitude and longitude, or as the user gives them."""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.spatial import X, Y
from cpue_lib.survey.reading.table import place_of_rows
from cpue_lib.survey.result import Survey
from cpue_lib.survey.spatial.cells import extent
from cpue_lib.survey.spatial.plane import Plane

FEWEST_POSITIONS = 10
MOST_DISTORTION = 0.1  # reached some 5,400 km from the middle
LONGEST = 20_000  # km: half the way round the globe
_STRETCH = (0.7, 1.6)  # of a user's projection; Mercator's has 1.6 at 51°


@dataclass(frozen=True)
class Positions:
    km: Floats
    plane: Plane | None  # None where there is no latitude and longitude
    projected: bool  # False where the user gives x and y
    distortion: float = 0.0  # the most that the projection lengthens a distance between sets, as a share

    def on_map(self, km: Floats) -> Floats:
        """Longitude and latitude, with no jump at the date line; or x and y, where there are no degrees."""
        return self.plane.unwrapped(self.plane.degrees(km)) if self.plane else km

    def from_map(self, points: Floats) -> Floats:
        return self.plane.km(points) if self.plane else points


def refuse_sets(analysis: Analysis, survey: Survey, where: Mask, cause: str, remedy: str) -> CpueError:
    """An error that names these sets' files and rows."""
    files = [data.sets.file for data in analysis.sources.values() if data.sets]
    places = [
        place_of_rows(files[source], survey.row[where & (survey.source == source)])
        for source in np.unique(survey.source[where])
    ]
    return CpueError(*(Problem(place, cause, remedy) for place in places))


def positions_of(analysis: Analysis, survey: Survey, place: str) -> Positions:
    found = _given(survey, place) if X in survey.numbers else _projected(analysis, survey, place)
    if (distinct := len(np.unique(found.km, axis=0))) < FEWEST_POSITIONS:
        cause = f"a field needs {FEWEST_POSITIONS} different positions or more, and the sets have {distinct}"
        raise refuse(place, cause, "Remove 'spatial', and make the place a factor or a random effect.")
    return found


def _projected(analysis: Analysis, survey: Survey, place: str) -> Positions:
    degrees = survey.position
    assert degrees is not None
    if (unplaced := np.isnan(degrees.sum(axis=1))).any():
        cause = "the position is impossible or far from the others, and a spatial model needs it"
        raise refuse_sets(analysis, survey, unplaced, cause, "Correct it, or add a 'keep' rule.")
    plane = Plane.about(degrees)
    if (distortion := float(plane.distortion(degrees).max())) > MOST_DISTORTION:
        cause = f"the sets span too much of the globe for one plane: distances would be {distortion:.0%} off"
        raise refuse(place, cause, "Fit each ocean as an index of its own, or give 'x' and 'y' in km.")
    return Positions(plane.km(degrees), plane, True, distortion)


def _given(survey: Survey, place: str) -> Positions:
    km = np.column_stack([survey.numbers[X], survey.numbers[Y]])
    remedy = "Give them in km, as in 'x: easting / 1000', or remove them to use latitude and longitude."
    if extent(km) > LONGEST:
        raise refuse(place, f"'x' and 'y' span {extent(km):,.0f}, so they are not in km", remedy)
    if survey.position is None:
        return Positions(km, None, False)
    known = np.isfinite(survey.position).all(axis=1)
    if len(np.unique(degrees := survey.position[known], axis=0)) < FEWEST_POSITIONS:
        return Positions(km, None, False)
    plane = Plane.about(degrees)
    stretch = float(np.sqrt(km[known].var(axis=0).sum() / plane.km(degrees).var(axis=0).sum()))
    if not _STRETCH[0] < stretch < _STRETCH[1]:
        cause = f"'x' and 'y' are not in km: by latitude and longitude, their unit is {1 / stretch:.3g} km"
        raise refuse(place, cause, remedy)
    return Positions(km, plane.matched(degrees, km[known]), False)
