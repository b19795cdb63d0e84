"""What may be shown of a spatio-temporal index, what an archive keeps of it, and what a diff compares."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Mask
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.parts.spatial import SpatialEvidence
from cpue_lib.index.result import IndexResult
from cpue_lib.index.spatial.result import Interval, SpatialResult
from cpue_lib.index.spatial.tables import by_cell, by_parameter, by_region, by_year
from cpue_lib.results.view.spatial_maps import Maps, maps_of
from cpue_lib.survey.spatial.grid import Layout


@dataclass(frozen=True)
class Projection:
    longitude: float  # of its centre
    latitude: float
    distortion: float


@dataclass(frozen=True)
class RegionView:
    area: float
    table: pd.DataFrame  # as in regions.csv
    log_covariance: Floats
    withheld: Mask  # by year


@dataclass(frozen=True)
class Agreement:
    """Of the relative index with the non-spatial one."""

    correlation: float  # NaN with fewer than three years
    year: int  # in which they differ most
    gap: float  # this index over the other in that year, less 1


@dataclass(frozen=True)
class SpatialView:
    projection: Projection | None  # None where the user gave x and y
    in_degrees: bool
    vertices: int
    spacing: float
    built_mesh: bool
    layout: Layout
    cells: int
    area: float
    from_grid: tuple[str, ...]
    held: tuple[str, ...]
    effects: dict[tuple[str, ...], bool]
    exact: bool
    fields: dict[str, dict[str, Interval]]  # by component and parameter
    at_zero: dict[str, tuple[str, ...]]
    far: float
    table: pd.DataFrame  # as in spatial.csv, with the share of the index from far cells
    withheld: Mask  # by year
    relative: pd.DataFrame | None  # this index and the non-spatial one, over their means in the same years
    agreement: Agreement | None
    regions: dict[str, RegionView]
    maps: Maps | None


def _blanked(table: pd.DataFrame, withheld: Mask) -> pd.DataFrame:
    table = table.astype(dict.fromkeys(table.columns[1:], float))
    table.loc[withheld, table.columns[1:]] = np.nan
    return table


def _region(name: str, fit: SpatialResult, result: IndexResult, disclosure: Disclosure) -> RegionView:
    """The rest of the grid is tested too, since the whole index less the region's gives it away."""
    years = len(result.years)
    cell = result.survey.year + years * fit.domain.sets_in(name)
    withheld = disclosure.withheld_cells(cell, 2 * years, topic="regions").reshape(2, years).any(axis=0)
    withheld |= disclosure.years
    table = _blanked(by_region(fit, result, name), withheld)
    own = fit.grid.regions[name]
    covariance = np.where(withheld | withheld[:, None], np.nan, own.estimate.log_covariance)
    return RegionView(own.area, table, covariance, withheld)


def _relative(table: pd.DataFrame) -> pd.DataFrame | None:
    shared = table.dropna(subset=["index", "non_spatial"])
    if len(shared) < 2:
        return None
    relative: pd.DataFrame = table[["index", "lcl", "ucl"]] / shared["index"].mean()
    return relative.assign(
        non_spatial=table["non_spatial"] / shared["non_spatial"].mean(), year=table["year"]
    )


def _agreement(relative: pd.DataFrame) -> Agreement:
    ratio = (relative["index"] / relative["non_spatial"]).to_numpy()
    widest = np.nanargmax(np.abs(np.log(ratio)))
    correlation = relative["index"].corr(relative["non_spatial"], min_periods=3)
    return Agreement(correlation, int(relative["year"].iloc[widest]), float(ratio[widest] - 1))


def view(found: SpatialEvidence, result: IndexResult, disclosure: Disclosure) -> SpatialView:
    fit, domain = found.fit, found.fit.domain
    sets, plane = domain.sets, domain.sets.plane
    table = _blanked(by_year(fit, result).assign(from_afar=found.from_afar_that_year), disclosure.years)
    relative = _relative(table)
    return SpatialView(
        projection=Projection(plane.longitude, plane.latitude, sets.distortion)
        if plane and sets.projected
        else None,
        in_degrees=plane is not None,
        vertices=len(domain.mesh),
        spacing=domain.spacing,
        built_mesh=domain.built_mesh,
        layout=domain.grid.layout,
        cells=len(domain.grid.area),
        area=fit.grid.whole.area,
        from_grid=fit.from_grid,
        held=fit.held,
        effects=fit.effects,
        exact=fit.exact,
        fields={name: each.parameters for name, each in fit.fields.items()},
        at_zero={name: each.at_zero for name, each in fit.fields.items()},
        far=found.far,
        table=table,
        withheld=disclosure.years,
        relative=relative,
        agreement=None if relative is None else _agreement(relative),
        regions={disclosure.text(n): _region(n, fit, result, disclosure) for n in fit.grid.regions},
        maps=maps_of(found, result.survey, disclosure),
    )


def tables(fit: SpatialResult, result: IndexResult) -> dict[str, pd.DataFrame]:
    """The further files of `cpue fit`. Nothing is withheld from them."""
    found = {
        "spatial.csv": by_year(fit, result),
        "fields.csv": by_parameter(fit),
        "density.csv": by_cell(fit, result),
    }
    if regions := {name: by_region(fit, result, name) for name in fit.grid.regions}:
        found["regions.csv"] = pd.concat(regions, names=["region"]).reset_index(level="region")
    return found


def outline(fit: SpatialResult, result: IndexResult) -> list[str]:
    lines = fit.domain.describe()
    for component, fields in fit.fields.items():
        estimates = {name: each.estimate for name, each in fields.parameters.items()}
        lines.append(f"  Fields of the {component} model: {_listed(estimates)}")
    return lines


def stored(view: SpatialView) -> dict[str, Any]:
    """Without the maps, which are in the paper."""

    def columns(table: pd.DataFrame) -> dict[str, Floats]:
        return {str(name): values.to_numpy() for name, values in table.items()}

    return {
        "mesh": {"vertices": view.vertices, "spacing": view.spacing},
        "grid": {"cells": view.cells, "area": view.area},
        "fields": view.fields,
        "years": columns(view.table),
        "regions": {name: vars(each) | {"table": columns(each.table)} for name, each in view.regions.items()},
    }


def compared(stored: dict[str, Any]) -> dict[str, str]:
    mesh, grid = stored["mesh"], stored["grid"]
    texts = {
        "mesh": f"{mesh['vertices']:,} vertices, {_rounded(mesh['spacing'])} km apart",
        "grid": f"{grid['cells']:,} cells, {grid['area']:,.0f} km²",
    }
    for component, parameters in stored["fields"].items():
        estimates = {name: each["estimate"] for name, each in parameters.items()}
        texts[f"fields of the {component} model"] = _listed(estimates)
    for name, region in stored["regions"].items():
        pairs = zip(region["table"]["year"], region["table"]["index"], strict=True)
        texts[f"index of {name}"] = ", ".join(f"{year} {_rounded(index)}" for year, index in pairs)
    return texts


def _listed(estimates: dict[str, float]) -> str:
    names = {"range": "range (km)", "spatial_sd": "spatial SD", "yearly_sd": "yearly SD", "rho": "rho"}
    return ", ".join(f"{names[name]} {_rounded(value)}" for name, value in estimates.items())


def _rounded(value: float | None) -> str:
    if value is None or np.isnan(value):
        return "none"
    return np.format_float_positional(float(f"{value:.3g}"), trim="-")
