"""A user's own mesh, from a table of vertices and a table of triangles."""

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import Problem, refuse
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.spatial.columns import DEGREES, KM, Coordinates
from cpue_lib.survey.spatial.mesh import Mesh
from cpue_lib.survey.spatial.positions import Positions

_FLAT = 1e-9  # a triangle's area over the square of its longest side


def read_mesh(
    vertices: DataFile, triangles: DataFile, sets: Positions, files: Files, place: str
) -> tuple[Mesh, list[Problem]]:
    """The mesh, and the warnings from reading its tables."""
    of_vertices, of_triangles = Coordinates(vertices, files, place), Coordinates(triangles, files, place)
    points = _points(of_vertices, sets)
    mesh = Mesh(points, _corners(of_triangles, len(points)))
    longest = (mesh.sides**2).sum(axis=2).max(axis=1)
    if (flat := np.abs(mesh.signed_areas) <= _FLAT * longest).any():
        remedy = "Check that both tables come from one mesh, and that no vertex was sorted or deleted."
        raise of_triangles.table.refuse(flat, "the triangle has no area", remedy)
    if (folded := _overlapping(mesh)).any():
        remedy = "List each triangle once, and check that both tables come from one mesh."
        raise of_triangles.table.refuse(folded, "the triangle overlaps its neighbour", remedy)
    if (unused := ~np.isin(np.arange(len(mesh)), mesh.triangles)).any():
        remedy = "Add its triangles, or delete it and renumber the vertices after it."
        raise of_vertices.table.refuse(unused, "the vertex belongs to no triangle", remedy)
    return mesh, of_vertices.warnings + of_triangles.warnings


def _points(vertices: Coordinates, sets: Positions) -> Floats:
    if not sets.projected and (km := vertices.find(KM)) is not None:
        return km
    if sets.plane and (degrees := vertices.find(DEGREES)) is not None:
        return sets.plane.km(degrees)
    if sets.projected and vertices.find(KM) is not None:
        remedy = "Name the sets' own coordinates as 'spatial.x' and 'spatial.y', or give vertices in degrees."
        raise refuse(vertices.file, "has x and y, but the sets have only latitude and longitude", remedy)
    return vertices.required(DEGREES if sets.projected else KM)


def _corners(triangles: Coordinates, vertices: int) -> Ints:
    if len(triangles.names) != 3:
        cause = f"has {len(triangles.names)} named columns"
        raise refuse(triangles.file, cause, "Give three: the numbers of each triangle's vertices.")
    corners = triangles.required([[name] for name in triangles.names])
    if (wrong := np.isin(corners, np.arange(vertices) + 1).sum(axis=1) < 3).any():
        remedy = f"Vertices are counted from 1 to {vertices:,}, in the order of their table."
        raise triangles.table.refuse(wrong, "names a vertex that does not exist", remedy)
    return corners.astype(np.intp) - 1


def _overlapping(mesh: Mesh) -> Mask:
    """Taken anticlockwise, neighbours run along their common side in opposite directions."""
    turned = np.where(mesh.signed_areas[:, None] > 0, mesh.triangles, mesh.triangles[:, ::-1])
    sides = turned * len(mesh) + np.roll(turned, 1, axis=1)
    _, which, count = np.unique(sides.ravel(), return_inverse=True, return_counts=True)
    return np.asarray((count[which] > 1).reshape(-1, 3).any(axis=1))
