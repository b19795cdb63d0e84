"""The automatic grid: square cells over the sampled water, or over an outline."""

import math
from collections.abc import Callable

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.survey.spatial.lattice import round_lengths

CELLS = 3000  # about how many the grid has by default
MOST_ACROSS = 1000  # cells from side to side, by default
_TRIAL_ACROSS = 150


def nearest(points: Floats, others: Floats) -> tuple[Floats, Ints]:
    """The distance from each point to the nearest of the others, and which that is."""
    from scipy.spatial import KDTree

    distance, which = KDTree(others).query(points)
    return distance, which


def extent(points: Floats) -> float:
    """The diagonal of the box around the points, turned to lie along them."""
    centred = points - points.mean(axis=0)
    axes = np.linalg.eigh(centred.T @ centred)[1]
    return float(np.hypot(*np.ptp(centred @ axes, axis=0)))


def usual_gap(sets: Floats, year: Ints) -> float:
    """Four times the distance within which nine in ten positions have another of the same year.

    Sets that come in tight clusters would make that too small, so it is at least a tenth of their extent.
    """
    from scipy.spatial import KDTree

    places = (np.unique(sets[year == code], axis=0) for code in np.unique(year))
    gaps = [KDTree(each).query(each, k=[2])[0][:, 0] for each in places if len(each) > 1]
    apart = float(np.quantile(np.concatenate(gaps), 0.9)) if gaps else 0.0
    central = np.clip(sets, *np.quantile(sets, [0.01, 0.99], axis=0))
    return round_lengths(max(4 * apart, (extent(central) or extent(sets)) / 10))[0]


def squares(low: Floats, high: Floats, side: float) -> Floats:
    """The centres of the cells that cover a box, as an array of columns by rows by x and y."""
    x, y = (np.arange(math.floor(a / side), math.floor(b / side) + 1) for a, b in zip(low, high, strict=True))
    return np.asarray(side * (np.stack(np.meshgrid(x, y, indexing="ij"), axis=2) + 0.5))


def holding(cells: Floats, points: Floats, side: float) -> Mask:
    """Which cells hold one of the points."""
    keys = [np.floor(each / side) @ [1, 1j] for each in (cells, points)]
    return np.isin(keys[0], keys[1])


def sampled(sets: Floats, gap: float, side: float) -> Floats:
    """The cells that no disc as wide as the gap can cover without touching a cell with a set.

    That fills the space between sets, and does not reach beyond the outer ones.
    """
    from scipy.ndimage import distance_transform_edt

    radius = gap / 2
    cells = squares(sets.min(axis=0) - radius - side, sets.max(axis=0) + radius + side, side)
    empty = ~holding(cells.reshape(-1, 2), sets, side).reshape(cells.shape[:2])
    near = distance_transform_edt(empty) <= radius / side
    return np.asarray(cells[distance_transform_edt(near) > radius / side])


def side_for(cells_at: Callable[[float], Floats], width: float) -> float:
    """A round side that gives about the usual number of cells. A coarse trial measures their area."""
    trial = width / _TRIAL_ACROSS
    area = len(cells_at(trial)) * trial**2
    return round_lengths(max(math.sqrt(area / CELLS), width / MOST_ACROSS))[0]
