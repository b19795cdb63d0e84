"""A triangular mesh, and linear interpolation from its vertices to other points."""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask

_ON_THE_EDGE = 1e-7  # how far below zero rounding may put a weight


def _cross(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


@dataclass(frozen=True)
class Located:
    """Points, each as a weighted mean of the three vertices of its triangle."""

    triangle: Ints  # -1 outside the mesh
    vertices: Ints
    weights: Floats

    @property
    def outside(self) -> Mask:
        return self.triangle < 0

    def followed_by(self, others: "Located") -> "Located":
        pairs = zip(vars(self).values(), vars(others).values(), strict=True)
        return Located(*map(np.concatenate, pairs))

    def take(self, chosen: Ints) -> "Located":
        return Located(self.triangle[chosen], self.vertices[chosen], self.weights[chosen])


@dataclass(frozen=True)
class Mesh:
    vertices: Floats  # x and y in km
    triangles: Ints  # three vertices a row, counted from 0

    def __len__(self) -> int:
        return len(self.vertices)

    @property
    def sides(self) -> Floats:
        """For each triangle and corner, the opposite side as a vector."""
        corners = self.vertices[self.triangles]
        return np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)

    @property
    def signed_areas(self) -> Floats:
        """Positive where the corners run anticlockwise."""
        sides = self.sides
        return _cross(sides[:, 0], sides[:, 1]) / 2

    def spacing_at(self, points: Located) -> float:
        """The median length of the sides of the points' triangles."""
        return float(np.median(np.linalg.norm(self.sides[points.triangle], axis=2)))

    def locate(self, points: Floats) -> Located:
        """A vertex's weight is the share of the triangle that lies between the point and the far side."""
        order = np.argsort(points[:, 0], kind="stable")
        x, y = points[order].T
        triangle, weights = np.full(len(points), -1), np.zeros((len(points), 3))
        corners, sides, areas = self.vertices[self.triangles], self.sides, self.signed_areas
        slack = 1e-6 * np.sqrt(np.abs(areas))[:, None]
        low, high = corners.min(axis=1) - slack, corners.max(axis=1) + slack
        first, last = np.searchsorted(x, low[:, 0]), np.searchsorted(x, high[:, 0])
        for number in np.flatnonzero(last > first):
            strip = slice(first[number], last[number])
            near = order[strip][(y[strip] >= low[number, 1]) & (y[strip] <= high[number, 1])]
            offsets = points[near, None] - np.roll(corners[number], -1, axis=0)
            shares = _cross(sides[number], offsets) / (2 * areas[number])
            within = shares.min(axis=1) > -_ON_THE_EDGE
            triangle[near[within]], weights[near[within]] = number, shares[within]
        return Located(triangle, self.triangles[triangle], weights)
