"""The tables of a spatio-temporal index."""

import math

import pandas as pd

from cpue_lib.arrays import Mask
from cpue_lib.paper.labels import component_label
from cpue_lib.paper.numbers import WHOLE, YEAR, each, percent, places, shared_places, significant
from cpue_lib.paper.tables.data import sets_heading
from cpue_lib.paper.tables.table import WITHHELD, Column, Row, Table
from cpue_lib.paper.words import Words, capital
from cpue_lib.results.parts.spatial import SpatialView
from cpue_lib.results.view.index import IndexView


def _rows(table: pd.DataFrame, withheld: Mask, group: str = "") -> list[Row]:
    """The first column is the year."""
    return [
        Row((year, *([WITHHELD] * len(values) if hidden else values)), group=group)
        for (year, *values), hidden in zip(table.itertuples(index=False), withheld, strict=True)
    ]


def _by_year(spatial: SpatialView, columns: dict[str, Column]) -> list[Table]:
    columns = {"year": Column("Year", YEAR, left=True)} | columns
    return [Table(tuple(columns.values()), tuple(_rows(spatial.table[list(columns)], spatial.withheld)))]


def fields(view: IndexView, words: Words) -> list[Table]:
    spatial: SpatialView = view.parts["spatial"]
    rows = [
        Row(
            (words.plain("tables", f"fields.{name}"), one.estimate, one.lcl, one.ucl),
            group=capital(f"{component_label(view, component)} model") if len(view.components) > 1 else "",
        )
        for component, parameters in spatial.fields.items()
        for name, one in parameters.items()
    ]
    numbers = (Column(heading, each(significant)) for heading in ("Estimate", "LCL", "UCL"))
    blanks = any(isinstance(value, float) and math.isnan(value) for row in rows for value in row.values)
    return [Table((Column("Parameter"), *numbers), tuple(rows), facts={"blanks": blanks})] if rows else []


def totals(view: IndexView, words: Words) -> list[Table]:
    spatial: SpatialView = view.parts["spatial"]
    table = spatial.table
    rate = shared_places([*table["index"], *table["non_spatial"]])
    columns = {
        "index": Column("Index", rate),
        "cv": Column("CV", places(3)),
        "total": Column("Total", shared_places(table["total"])),
        "uncorrected": Column("Uncorrected", rate),
        "from_afar": Column("From far cells", each(percent)),
        "non_spatial": Column("Non-spatial", rate),
        "non_spatial_cv": Column("Non-spatial CV", places(3)),
    }
    return _by_year(spatial, columns)


def distribution(view: IndexView, words: Words) -> list[Table]:
    spatial: SpatialView = view.parts["spatial"]
    headings = {"latitude": "Latitude", "longitude": "Longitude"}
    if not spatial.in_degrees:
        headings = {"y": "y (km)", "x": "x (km)"}
    styles = dict.fromkeys(headings, places(2 if spatial.in_degrees else 1))
    headings["area_occupied"] = "Occupied (km²)"
    styles["area_occupied"] = shared_places(spatial.table["area_occupied"])
    columns = {}
    for name, heading in headings.items():
        columns[name] = Column(heading, styles[name])
        columns |= {f"{name}_{limit}": Column(limit.upper(), styles[name]) for limit in ("lcl", "ucl")}
    return _by_year(spatial, columns)


def regions(view: IndexView, words: Words) -> list[Table]:
    spatial: SpatialView = view.parts["spatial"]
    rate = shared_places(value for one in spatial.regions.values() for value in one.table["index"])
    total = shared_places(value for one in spatial.regions.values() for value in one.table["total"])
    columns = {
        "year": Column("Year", YEAR, left=True),
        "n": Column(sets_heading(view), WHOLE),
        "index": Column("Index", rate),
        "cv": Column("CV", places(3)),
        "lcl": Column("LCL", rate),
        "ucl": Column("UCL", rate),
        "total": Column("Total", total),
    }
    rows = [
        row
        for name, one in spatial.regions.items()
        for row in _rows(one.table[list(columns)], one.withheld, name)
    ]
    return [Table(tuple(columns.values()), tuple(rows))] if rows else []
