"""Everything that a spatial model needs to know of space, checked before anything is fitted."""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.errors import Problem, counted, refuse
from cpue_lib.spec.analysis import Analysis
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Survey
from cpue_lib.survey.spatial import lattice
from cpue_lib.survey.spatial.cells import nearest
from cpue_lib.survey.spatial.grid import Grid, GridReader
from cpue_lib.survey.spatial.mesh import Located, Mesh
from cpue_lib.survey.spatial.own_mesh import read_mesh
from cpue_lib.survey.spatial.positions import Positions, positions_of, refuse_sets
from cpue_lib.survey.spatial.room import Room

VERTICES = (200, 400)  # the automatic mesh has as many as there are positions, within these


@dataclass(frozen=True)
class Domain:
    sets: Positions
    mesh: Mesh
    built_mesh: bool  # False for the user's own
    spacing: float  # km: the usual side of the triangles that hold sets
    grid: Grid
    at_sets: Located
    at_cells: Located
    warnings: tuple[Problem, ...]

    def sets_in(self, region: str) -> Mask:
        """The sets whose nearest cell is one of the region's."""
        return np.asarray(self.grid.regions[region][nearest(self.sets.km, self.grid.centre)[1]])

    def describe(self) -> list[str]:
        """For `cpue check`."""
        grid = self.grid
        lines = [
            f"  Mesh: {len(self.mesh):,} vertices, about {self.spacing:.3g} km apart at the sets",
            f"  Grid: {counted(len(grid.area), 'cell')}, {grid.area.sum():,.0f} km²",
        ]
        lines += [f"    {name}: {grid.area[own].sum():,.0f} km²" for name, own in grid.regions.items()]
        return lines


def read_domain(analysis: Analysis, survey: Survey, files: Files, place: str) -> Domain:
    spatial = analysis.model.spatial
    assert spatial is not None
    sets = positions_of(analysis, survey, place)
    reader = GridReader(spatial, analysis, survey, sets, files, place)
    grid = reader.read(*_wanted(analysis))
    room = Room.of(analysis.model, spatial.yearly, survey)
    if spatial.mesh.vertices and spatial.mesh.triangles:
        mesh, of_mesh = read_mesh(spatial.mesh.vertices, spatial.mesh.triangles, sets, files, place)
    else:
        mesh, of_mesh = _automatic_mesh(spatial.mesh.spacing, sets.km, grid.centre, room, place), []
    room.require(len(mesh), place)
    at_sets, at_cells = mesh.locate(sets.km), mesh.locate(grid.centre)
    remedy = "Check that both have the same projection and unit, or extend the mesh."
    if at_sets.outside.any():
        cause = f"outside the mesh: {counted(int(at_sets.outside.sum()), 'set')} in all"
        raise refuse_sets(analysis, survey, at_sets.outside, cause, f"{remedy} A 'keep' rule removes sets.")
    if at_cells.outside.any():
        cause = f"outside the mesh: {counted(int(at_cells.outside.sum()), 'cell')} of the grid"
        if spatial.grid.file:
            raise grid.frame.refuse(at_cells.outside, cause, remedy)
        raise refuse(place, cause, "Extend the mesh, or give the grid an outline that lies within it.")
    _require_overlap(at_sets, at_cells, place)
    spacing, warnings = mesh.spacing_at(at_sets), tuple(dict.fromkeys(reader.warnings + of_mesh))
    return Domain(sets, mesh, not spatial.mesh.vertices, spacing, grid, at_sets, at_cells, warnings)


def _wanted(analysis: Analysis) -> tuple[list[str], list[str]]:
    """The variables that a fixed term may hold, and the factors of the random effects."""
    model = analysis.model
    given = {name for component in model.components for term in model.terms.of(component) for name in term}
    effects = [term for component in model.components for term in model.random_effects.of(component)]
    random = [name for name in analysis.factors if any(name in term for term in effects)]
    if model.selection != "none":  # a factor that is a random effect by itself is no candidate
        given = {name for name in analysis.factors if (name,) not in effects}
    return [name for name in analysis.factors if name in given], random


def _automatic_mesh(spacing: float | None, sets: Floats, cells: Floats, room: Room, place: str) -> Mesh:
    points = np.vstack([sets, cells])
    if spacing is None:
        wanted = int(np.clip(len(np.unique(sets, axis=0)), *VERTICES))
        spacing = lattice.spacing_for(points, min(wanted, room.most_vertices))
    room.require(lattice.fewest_vertices(points, spacing), place)
    return lattice.build_mesh(points, spacing)


def _require_overlap(at_sets: Located, at_cells: Located, place: str) -> None:
    if not np.isin(at_cells.vertices, at_sets.vertices).any():
        remedy = "Check the order and the signs of its coordinates: longitude is negative in the west."
        raise refuse(place, "the grid lies nowhere near the sets", remedy)
