"""Everything that a spatial model needs to know of space, checked before anything is fitted."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.errors import counted, refuse
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.spatial import Spatial
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Survey
from cpue_lib.survey.spatial import lattice
from cpue_lib.survey.spatial.grid import Grid, GridReader
from cpue_lib.survey.spatial.mesh import Located, Mesh
from cpue_lib.survey.spatial.own_mesh import read_mesh
from cpue_lib.survey.spatial.positions import Positions, positions_of, refuse_sets

VERTICES = (200, 500)  # the automatic mesh has as many as there are positions, within these
MOST_BYTES = 6e9
_MATRICES = {"none": 0, "independent": 8, "ar1": 10}  # of vertices × vertices, that a fit holds for a year
_SHARED_MATRICES = 8


@dataclass(frozen=True)
class Domain:
    sets: Positions
    mesh: Mesh
    spacing: float  # km: the usual side of the triangles that hold sets
    grid: Grid
    at_sets: Located
    at_cells: Located

    def describe(self) -> list[str]:
        """For `cpue check`."""
        grid = self.grid
        lines = [
            f"  Mesh: {len(self.mesh):,} vertices, about {self.spacing:.3g} km apart at the sets",
            f"  Grid: {counted(len(grid.area), 'cell')}, {grid.area.sum():,.0f} km²",
        ]
        lines += [f"    {name}: {grid.area[own].sum():,.0f} km²" for name, own in grid.regions.items()]
        return lines


def read_domain(
    spatial: Spatial, analysis: Analysis, survey: Survey, terms: Collection[str], files: Files, place: str
) -> Domain:
    """`terms` are the variables, besides year, that the models may hold."""
    sets = positions_of(analysis, survey, place)
    grid = GridReader(spatial, analysis, survey, sets, files, place).read(terms)
    most = most_vertices(spatial.yearly, len(survey.years))
    if spatial.mesh.vertices and spatial.mesh.triangles:
        mesh = read_mesh(spatial.mesh.vertices, spatial.mesh.triangles, sets, files, place)
    else:
        mesh = _automatic_mesh(spatial.mesh.spacing, sets.km, grid.centre, most, place)
    _require_room(len(mesh), most, place)
    at_sets, at_cells = mesh.locate(sets.km), mesh.locate(grid.centre)
    remedy = "Check that both have the same projection and unit, or extend the mesh."
    if at_sets.outside.any():
        cause = f"{counted(int(at_sets.outside.sum()), 'set')} of the survey outside the mesh"
        raise refuse_sets(analysis, survey, at_sets.outside, cause, f"{remedy} A 'keep' rule removes sets.")
    if at_cells.outside.any():
        cause = f"{counted(int(at_cells.outside.sum()), 'cell')} of the grid outside the mesh"
        if spatial.grid.file:
            raise grid.frame.refuse(at_cells.outside, cause, remedy)
        raise refuse(place, cause, "Extend the mesh, or give the grid an outline that lies within it.")
    _require_overlap(at_sets, at_cells, place)
    return Domain(sets, mesh, mesh.spacing_at(at_sets), grid, at_sets, at_cells)


def most_vertices(yearly: str, years: int) -> int:
    """The largest mesh whose fit stays within the limit on memory."""
    return int(np.sqrt(MOST_BYTES / 8 / (_SHARED_MATRICES + _MATRICES[yearly] * years)))


def _require_room(vertices: int, most: int, place: str) -> None:
    if vertices > most:
        cause = (
            f"the mesh is too large for memory: with {vertices:,} vertices or more, the fit would need "
            f"{MOST_BYTES * (vertices / most) ** 2 / 1e9:,.1f} GB, over the limit of {MOST_BYTES / 1e9:g} GB"
        )
        remedy = f"Use {most:,} vertices at most (a larger 'mesh.spacing'), fewer years, or 'yearly: none'."
        raise refuse(place, cause, remedy)


def _automatic_mesh(spacing: float | None, sets: Floats, cells: Floats, most: int, place: str) -> Mesh:
    points = np.vstack([sets, cells])
    if spacing is None:
        wanted = int(np.clip(len(np.unique(sets, axis=0)), *VERTICES))
        spacing = lattice.spacing_for(points, min(wanted, most))
    _require_room(lattice.fewest_vertices(points, spacing), most, place)
    return lattice.build_mesh(points, spacing)


def _require_overlap(at_sets: Located, at_cells: Located, place: str) -> None:
    if not np.isin(at_cells.vertices, at_sets.vertices).any():
        remedy = "Check the order and the signs of its coordinates: longitude is negative in the west."
        raise refuse(place, "the grid lies nowhere near the sets", remedy)
