"""A spatio-temporal fit's further results, as tables."""

import numpy as np
import pandas as pd

from cpue_lib.index.lo import limits
from cpue_lib.index.result import IndexResult
from cpue_lib.index.spatial.result import AreaIndex, SpatialResult


def _index(own: AreaIndex, z: float) -> dict[str, np.ndarray]:
    """The total is the index times the area in km²."""
    index, cv = own.estimate.index, own.estimate.cv
    lcl, ucl = limits(index, cv, z)
    return {
        "index": index,
        "cv": cv,
        "lcl": lcl,
        "ucl": ucl,
        "total": index * own.area,
        "uncorrected": own.uncorrected,
    }


def by_year(fit: SpatialResult, result: IndexResult) -> pd.DataFrame:
    grid = fit.grid
    table = {"year": result.years} | _index(grid.whole, result.analysis.model.in_force.z)
    table |= {"non_spatial": fit.without_fields.index, "non_spatial_cv": fit.without_fields.cv}
    east, north = ("longitude", "latitude") if fit.domain.sets.plane else ("x", "y")
    for name, series in ((east, grid.east), (north, grid.north), ("area_occupied", grid.occupied)):
        table |= {name: series.estimate, f"{name}_lcl": series.lcl, f"{name}_ucl": series.ucl}
    return pd.DataFrame(table)


def by_region(fit: SpatialResult, result: IndexResult, name: str) -> pd.DataFrame:
    sets = np.bincount(result.survey.year[fit.domain.sets_in(name)], minlength=len(result.years))
    index = _index(fit.grid.regions[name], result.analysis.model.in_force.z)
    return pd.DataFrame({"year": result.years, "n": sets} | index)


def by_parameter(fit: SpatialResult) -> pd.DataFrame:
    rows = [
        (component, name, each.estimate, each.lcl, each.ucl)
        for component, fields in fit.fields.items()
        for name, each in fields.parameters.items()
    ]
    return pd.DataFrame(rows, columns=["component", "parameter", "estimate", "lcl", "ucl"])


def by_cell(fit: SpatialResult, result: IndexResult) -> pd.DataFrame:
    """Densities are not corrected."""
    grid, plane = fit.domain.grid, fit.domain.sets.plane
    table = dict(zip(("x", "y"), grid.centre.T, strict=True))
    if plane:
        table |= dict(zip(("longitude", "latitude"), plane.degrees(grid.centre).T, strict=True))
    table["area"] = grid.area
    for name, values in (("density", fit.grid.density), ("cv", fit.grid.cv)):
        table |= {f"{name}_{year}": own for year, own in zip(result.years, values, strict=True)}
    return pd.DataFrame(table)
