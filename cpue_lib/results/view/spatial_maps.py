"""What the maps of a spatio-temporal index may show.

Open data are mapped cell by cell. A prediction for a small cell can come close to one vessel's catch rate,
so confidential data are mapped in squares, and a square only in a year when three vessels fished in it.
Even the frame of the map comes from those squares alone.
"""

import math
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.coast import Box
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.parts.spatial import SpatialEvidence
from cpue_lib.diagnostics.residuals import Residuals
from cpue_lib.survey.result import Survey
from cpue_lib.survey.spatial.cells import nearest
from cpue_lib.survey.spatial.lattice import round_lengths
from cpue_lib.survey.spatial.polygons import on_land
from cpue_lib.survey.spatial.positions import Positions

PIXELS = 90_000  # of a map
MOST_ACROSS, FEWEST_ACROSS = 25, 4  # squares along the survey's extent
SETS_IN_A_SQUARE = 3  # in a year, on average
MOST_WITHHELD = 0.25  # of the sets, before the squares are made larger


@dataclass(frozen=True)
class Layer:
    """A value for each year and area, NaN where there is none to show."""

    area_of_pixel: Ints  # from the bottom row up; −1 where there is none
    values: Floats


@dataclass(frozen=True)
class Maps:
    """Positions are longitude and latitude, or x and y in km."""

    in_degrees: bool
    box: Box
    shape: float  # its height over its width on the ground
    land: Mask  # by pixel
    covered: Mask  # by the grid
    triangles: Floats  # triangle × corner × position
    around_mesh: tuple[Box, float]  # a box that holds them too, and its shape
    sets: Floats | None  # None where they are confidential
    square: float  # the side in km of the squares of the residuals, and of all that is confidential
    density: Layer
    cv: Layer
    residuals: dict[str, Layer]  # each square's sum over the root of its number of sets


class _Squares:
    """The squares that hold a set."""

    def __init__(self, sets: Floats, survey: Survey, side: float, disclosure: Disclosure) -> None:
        self.side, self.disclosure = side, disclosure
        self.keys, square = np.unique(self._key(sets), return_inverse=True)
        self.shape = len(survey.years), len(self.keys)
        self.of_set = survey.year * len(self.keys) + square  # its year and square, as one number
        self.shown = self.shown_with(np.arange(len(sets)))
        self.ever_shown = self.shown.sum(axis=0) > 0

    def _key(self, points: Floats) -> np.ndarray:
        return np.asarray(np.floor(points / self.side) @ [1, 1j])

    def at(self, points: Floats) -> Ints:
        """Each point's square, or −1 where that is shown in no year."""
        key = self._key(points)
        found = np.minimum(np.searchsorted(self.keys, key), len(self.keys) - 1)
        return np.where((self.keys[found] == key) & self.ever_shown[found], found, -1)

    def sums(self, sets: Ints, values: Floats | None = None) -> Floats:
        return np.bincount(self.of_set[sets], values, math.prod(self.shape)).reshape(self.shape).astype(float)

    def shown_with(self, sets: Ints) -> Mask:
        few = self.disclosure.too_few(self.of_set[sets], math.prod(self.shape), sets).reshape(self.shape)
        return np.asarray((self.sums(sets) > 0) & ~few & ~self.disclosure.years[:, None])

    def corners(self) -> Floats:
        keys = self.keys[self.ever_shown, None] + np.array([0, 1, 1j, 1 + 1j])
        return np.asarray(self.side * np.column_stack([keys.real.ravel(), keys.imag.ravel()]))

    def means(self, points: Floats, area: Floats, values: Floats) -> Floats:
        """Of the cells in each square, by year."""
        square, size = self.at(points) + 1, len(self.keys) + 1
        sums = np.array([np.bincount(square, area * each, size)[1:] for each in values])
        total = np.bincount(square, area, size)[1:]
        return np.where(self.shown, sums / np.where(total > 0, total, np.nan), np.nan)

    def standardized(self, own: Residuals) -> Floats:
        count = np.where(self.shown & self.shown_with(own.sets), self.sums(own.sets), np.nan)
        return np.asarray(self.sums(own.sets, own.residual) / np.sqrt(count))


def _squares(found: SpatialEvidence, survey: Survey, disclosure: Disclosure) -> _Squares:
    for side in round_lengths(found.extent / MOST_ACROSS):
        squares = _Squares(found.fit.domain.sets.km, survey, side, disclosure)
        filled = len(survey) >= SETS_IN_A_SQUARE * len(np.unique(squares.of_set))
        withheld = 1 - squares.shown.flat[squares.of_set].mean()
        if (filled and withheld <= MOST_WITHHELD) or side > found.extent / FEWEST_ACROSS:
            break
    return squares


def _frame(km: Floats, sets: Positions) -> tuple[Box, float]:
    """A box around the points, neither very flat nor very narrow, and its shape."""
    points = sets.on_map(km)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    squeeze = np.array([max(math.cos(math.radians(centre[1])), 0.1) if sets.plane else 1, 1])
    span = np.ptp(points, axis=0) * squeeze
    span = np.maximum(span + 0.08 * span.max(), 0.3 * span.max())
    low, high = centre - span / squeeze / 2, centre + span / squeeze / 2
    return (float(low[0]), float(high[0]), float(low[1]), float(high[1])), float(span[1] / span[0])


def _pixels(box: Box, shape: float) -> Floats:
    """Their centres, as rows by columns by position."""
    west, east, south, north = box
    across, down = round(math.sqrt(PIXELS / shape)), round(math.sqrt(PIXELS * shape))
    x, y = np.linspace(west, east, 2 * across + 1)[1::2], np.linspace(south, north, 2 * down + 1)[1::2]
    return np.stack(np.meshgrid(x, y), axis=2)


def _cell_of(points: Floats, centre: Floats, area: Floats) -> Ints:
    """The nearest cell, where a square of its area could reach the point at any angle."""
    distance, cell = nearest(points, centre)
    return np.where(distance <= np.sqrt(np.maximum(area, np.median(area)) / 2)[cell], cell, -1)


def maps_of(found: SpatialEvidence, survey: Survey, disclosure: Disclosure) -> Maps | None:
    """None where nothing may be shown."""
    domain, predicted, squares = found.fit.domain, found.fit.grid, _squares(found, survey, disclosure)
    if not squares.shown.any():
        return None
    grid, sets, is_open = domain.grid, domain.sets, survey.vessel is None
    framed = np.vstack([grid.centre, sets.km]) if is_open else squares.corners()
    box, shape = _frame(framed, sets)
    pixels = _pixels(box, shape)
    km, rows = sets.from_map(pixels.reshape(-1, 2)), len(pixels)
    square = squares.at(km).reshape(rows, -1)
    area = _cell_of(km, grid.centre, grid.area).reshape(rows, -1)
    layers = [predicted.density, predicted.cv]
    corners = domain.mesh.vertices[domain.mesh.triangles]
    if not is_open:
        area = square
        layers = [squares.means(grid.centre, grid.area, values) for values in layers]
        # A mesh of the user's own may have its vertices at the sets.
        corners = corners[(squares.at(corners.mean(axis=1)) >= 0) & domain.built_mesh]
    return Maps(
        in_degrees=sets.plane is not None,
        box=box,
        shape=shape,
        land=(on_land(km, sets.plane) if sets.plane else np.zeros(len(km), bool)).reshape(rows, -1),
        covered=area >= 0,
        triangles=sets.on_map(corners.reshape(-1, 2)).reshape(-1, 3, 2),
        around_mesh=_frame(np.vstack([framed, *corners]), sets),
        sets=sets.on_map(sets.km) if is_open else None,
        square=squares.side,
        density=Layer(area, layers[0]),
        cv=Layer(area, layers[1]),
        residuals={name: Layer(square, squares.standardized(own)) for name, own in found.residuals.items()},
    )
