"""The facts, tables and figures of a spatio-temporal index."""

import math
from typing import Any

import pandas as pd

from cpue_lib.paper.figures import spatial_maps, spatial_series
from cpue_lib.paper.labels import component_label, term_label
from cpue_lib.paper.numbers import fixed
from cpue_lib.paper.tables import spatial as tables
from cpue_lib.results.parts.spatial import RegionView, SpatialView
from cpue_lib.results.view.index import IndexView
from cpue_lib.spec.spatial import Region

TABLES = {
    "fields": tables.fields,
    "totals": tables.totals,
    "distribution": tables.distribution,
    "regions": tables.regions,
}
FIGURES = {
    "mesh": spatial_maps.mesh,
    "density": spatial_maps.density,
    "uncertainty": spatial_maps.uncertainty,
    "residual-map": spatial_maps.residuals,
    "non-spatial": spatial_series.comparison,
    "distribution": spatial_series.distribution,
    "regions": spatial_series.regions,
}


def facts(part: SpatialView, view: IndexView) -> dict[str, Any]:
    analysis, options = view.analysis, view.analysis.model.spatial
    assert options is not None
    shown = part.table.dropna(subset="index")
    return vars(part) | {
        "options": options,
        "centre": part.projection and _position(part.projection.longitude, part.projection.latitude, True),
        "from_grid": [analysis.label(name) for name in part.from_grid],
        "held": [analysis.label(name) for name in part.held],
        "zero_effects": [term_label(view, term) for term, given in part.effects.items() if not given],
        "grid_effects": [term_label(view, term) for term, given in part.effects.items() if given],
        "models": [_model(component_label(view, name), name, part) for name in part.fields],
        "correction": _span(shown["index"] / shown["uncorrected"] - 1),
        "occupied": _span(shown["area_occupied"] / part.area),
        "ends": [_centre(row, part.in_degrees) for row in shown.iloc[:: max(len(shown) - 1, 1)].itertuples()],
        "named_regions": [
            _region(name, one, given)
            for (name, one), given in zip(part.regions.items(), options.regions.values(), strict=True)
        ],
    }


def _model(label: str, name: str, part: SpatialView) -> dict[str, Any]:
    """Its parameters are None where they are not in the model, or have no estimate above zero."""
    known = {key: one for key, one in part.fields[name].items() if math.isfinite(one.estimate)}
    estimated = {key: one for key, one in known.items() if key not in part.at_zero[name]}
    parameters = {key: estimated.get(key) for key in ("range", "spatial_sd", "yearly_sd", "rho")}
    return {"label": label, "at_zero": part.at_zero[name]} | parameters


def _region(name: str, region: RegionView, given: Region) -> dict[str, Any]:
    return {
        "name": name,
        "area": region.area,
        "rule": given.where and given.where.text,
        "outline": bool(given.outline),
        "unsampled": list(region.table["year"][region.table["n"] == 0]),
    }


def _span(values: "pd.Series[float]") -> dict[str, float] | None:
    return {"low": values.min(), "high": values.max()} if len(values) else None


def _position(east: float, north: float, in_degrees: bool) -> str:
    if in_degrees:
        east = (east + 180) % 360 - 180
        return f"{abs(north):.2f}°{'S' if north < 0 else 'N'}, {abs(east):.2f}°{'W' if east < 0 else 'E'}"
    return f"x = {fixed(east, 1)} km, y = {fixed(north, 1)} km"


def _centre(row: Any, in_degrees: bool) -> dict[str, Any]:
    east, north = (row.longitude, row.latitude) if in_degrees else (row.x, row.y)
    return {"year": row.year, "position": _position(east, north, in_degrees)}
