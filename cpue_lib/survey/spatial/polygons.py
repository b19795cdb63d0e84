"""Which points lie inside polygons, and which lie on land."""

from collections.abc import Iterable

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.coast import shapes
from cpue_lib.survey.spatial.plane import Plane


def inside(points: Floats, rings: Iterable[Floats]) -> Mask:
    """Whether a ray to the east crosses the rings an odd number of times. A ring in a ring is a hole."""
    order = np.argsort(points[:, 1], kind="stable")
    x, y = points[order].T
    crossings = np.zeros(len(points), np.intp)
    for ring in rings:
        start, end = ring, np.roll(ring, -1, axis=0)
        first = np.searchsorted(y, np.minimum(start[:, 1], end[:, 1]))
        last = np.searchsorted(y, np.maximum(start[:, 1], end[:, 1]))
        for edge in np.flatnonzero(last > first):
            beside = slice(first[edge], last[edge])
            (x0, y0), (x1, y1) = start[edge], end[edge]
            crossings[beside] += x[beside] < x0 + (y[beside] - y0) * (x1 - x0) / (y1 - y0)
    found = np.empty(len(points), bool)
    found[order] = crossings % 2 == 1
    return found


def on_land(km: Floats, plane: Plane) -> Mask:
    """By the shoreline of intermediate resolution, which is good to about 1 km. Lakes are water."""
    degrees = plane.unwrapped(plane.degrees(km))
    (west, south), (east, north) = degrees.min(axis=0), degrees.max(axis=0)
    return inside(degrees, (ring for _, ring in shapes("gshhs", (west, east, south, north), "i")))
