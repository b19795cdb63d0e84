"""The automatic mesh: equilateral triangles where there are sets or cells, and larger ones around them.

A lattice of coarse triangles covers the points and two rings beyond. Those that hold a point are cut in
four, and their neighbours in two, so that no vertex lies on another triangle's side. No angle is below 30°
or above 90°. The work is in whole numbers, so every machine builds the same mesh.
"""

import math

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.survey.spatial.mesh import Mesh

RINGS = 2
_AXES = np.array([[1, 0], [0.5, math.sqrt(3) / 2]])
_SIZES = (10, 11, 12, 13, 14, 15, 16, 18, 20, 22, 25, 28, 30, 33, 36, 40, 45, 50, 55, 60, 65, 70, 80, 90)

Vertex = tuple[int, int]  # steps of the fine spacing along each axis
Triangle = tuple[Vertex, Vertex, Vertex]


def round_lengths(least: float) -> list[float]:
    """Lengths with few digits, rising from the given one through several powers of ten."""
    power = math.floor(math.log10(least)) - 1
    lengths = [float(f"{size}e{power + step}") for step in range(5) for size in _SIZES]
    return [length for length in lengths if length >= least]


def _coarse(i: int, j: int, upper: int) -> Triangle:
    """One half of the lattice's rhombus (i, j), anticlockwise."""
    i, j = 2 * i, 2 * j
    return ((i + 2, j), (i + 2, j + 2), (i, j + 2)) if upper else ((i, j), (i + 2, j), (i, j + 2))


def _holding(points: Floats, spacing: float) -> set[Triangle]:
    steps = points @ np.linalg.inv(_AXES) / (2 * spacing)
    whole = np.floor(steps)
    upper = (steps - whole).sum(axis=1) > 1
    halves = np.column_stack([whole, upper]).astype(np.int64)
    return {_coarse(*half) for half in set(map(tuple, halves.tolist()))}


def _with_ring(triangles: set[Triangle]) -> set[Triangle]:
    """These and every triangle that touches one."""
    around = ((0, 0, 0), (-1, 0, 0), (0, -1, 0), (-1, 0, 1), (0, -1, 1), (-1, -1, 1))
    vertices = {vertex for triangle in triangles for vertex in triangle}
    return {_coarse(i // 2 + di, j // 2 + dj, upper) for i, j in vertices for di, dj, upper in around}


def _middles(triangle: Triangle) -> list[Vertex]:
    """The middle of the side opposite each corner."""
    a, b, c = triangle
    return [((p[0] + q[0]) // 2, (p[1] + q[1]) // 2) for p, q in ((b, c), (c, a), (a, b))]


def _cuts(fine: set[Triangle], every: set[Triangle]) -> set[Vertex]:
    """The sides that are halved. A triangle with two such sides gets the third as well."""
    cuts = {middle for triangle in fine for middle in _middles(triangle)}
    others = [set(_middles(triangle)) for triangle in every - fine]
    while more := [middles for middles in others if len(middles & cuts) == 2]:
        cuts.update(*more)
    return cuts


def _pieces(triangle: Triangle, cuts: set[Vertex]) -> list[Triangle]:
    middles = _middles(triangle)
    halved = [corner for corner in range(3) if middles[corner] in cuts]
    if not halved:
        return [triangle]
    if len(halved) == 1:
        apex, left, right = (triangle[(halved[0] + turn) % 3] for turn in range(3))
        return [(apex, left, middles[halved[0]]), (apex, middles[halved[0]], right)]
    (a, b, c), (bc, ca, ab) = triangle, middles
    return [(a, ab, ca), (b, bc, ab), (c, ca, bc), (ab, bc, ca)]


def fewest_vertices(points: Floats, spacing: float) -> int:
    """A quick lower bound on the size of the mesh."""
    return 2 * len(_holding(points, spacing))


def build_mesh(points: Floats, spacing: float) -> Mesh:
    fine = every = _holding(points, spacing)
    for _ in range(RINGS):
        every = _with_ring(every)
    cuts = _cuts(fine, every)
    triangles = np.array([piece for triangle in sorted(every) for piece in _pieces(triangle, cuts)])
    vertices, numbers = np.unique(triangles.reshape(-1, 2), axis=0, return_inverse=True)
    return Mesh(spacing * vertices @ _AXES, numbers.reshape(-1, 3))


def spacing_for(points: Floats, vertices: int) -> float:
    """A round spacing whose mesh has at most so many vertices, where the next finer one has more."""
    lengths = round_lengths(float(np.ptp(points, axis=0).max()) / 1000)
    too_fine, enough = -1, len(lengths) - 1
    while enough - too_fine > 1:
        tried = (too_fine + enough) // 2
        spacing = lengths[tried]
        if fewest_vertices(points, spacing) <= vertices and len(build_mesh(points, spacing)) <= vertices:
            enough = tried
        else:
            too_fine = tried
    return lengths[enough]
