"""Series by year from a spatio-temporal fit."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints
from cpue_lib.paper.figures.chart import degrees
from cpue_lib.paper.figures.figure import Figure
from cpue_lib.paper.figures.index import extremes
from cpue_lib.paper.figures.sheet import Sheet, isolated, series_style, with_gaps
from cpue_lib.paper.labels import confidence
from cpue_lib.results.parts.spatial import SpatialView
from cpue_lib.results.view.index import IndexView

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INDEX = ["index", "lcl", "ucl"]


def _with_limits(axes: Axes, years: Ints, table: Floats, number: int = 0) -> list[Any]:
    """A line in a band, from the columns of the estimate and its limits."""
    (x, values), (_, lcl), (_, ucl) = (with_gaps(years, column) for column in table.T)
    style, alone = series_style(number), isolated(lcl)
    band = axes.fill_between(x, lcl, ucl, color=style["color"], alpha=0.2, linewidth=0)
    axes.vlines(x[alone], lcl[alone], ucl[alone], color=style["color"], alpha=0.2, linewidth=5)
    return [*axes.plot(x, values, **style), band]


def comparison(view: IndexView) -> list[Figure]:
    spatial: SpatialView = view.parts["spatial"]
    if spatial.relative is None:
        return []
    years, relative = view.years, spatial.relative

    def draw(sheet: Sheet) -> None:
        (axes,) = sheet.row([""], 2.0)
        keys = _with_limits(axes, years, relative[_INDEX].to_numpy())
        keys += axes.plot(*with_gaps(years, relative["non_spatial"].to_numpy()), **series_style(1))
        axes.set_ylim(bottom=0)
        sheet.years(axes, years)
        sheet.label(axes, "Year", "Index, relative to its mean")
        sheet.legend(keys, ["Spatio-temporal", f"{confidence(view)} limits", "Non-spatial"])

    return [Figure(draw)]


def regions(view: IndexView) -> list[Figure]:
    spatial: SpatialView = view.parts["spatial"]
    years = view.years
    tables = {name: each.table for name, each in spatial.regions.items() if each.table["index"].notna().any()}

    def draw(sheet: Sheet) -> None:
        names, across = list(tables), min(len(tables), 2 if len(tables) < 7 else 3)
        for first in range(0, len(names), across):
            row = names[first : first + across]
            for name, axes in zip(
                row, sheet.row(row, 1.6 if len(names) < 5 else 1.1, across=across), strict=True
            ):
                _with_limits(axes, years, tables[name][_INDEX].to_numpy())
                axes.set_ylim(bottom=0)
                sheet.years(axes, years)
                sheet.label(axes, "Year", f"CPUE ({view.analysis.units})" if name == row[0] else "")

    peaks = {name: extremes(years, table["index"].to_numpy()) for name, table in tables.items()}
    return [Figure(draw, facts={"peaks": peaks})] if tables else []


def _in_degrees(signs: str) -> Callable[[float, float], str]:
    return lambda value, _: degrees(value, signs)


def _columns(table: pd.DataFrame, name: str) -> Floats:
    return table[[name, f"{name}_lcl", f"{name}_ucl"]].to_numpy()


def distribution(view: IndexView) -> list[Figure]:
    spatial: SpatialView = view.parts["spatial"]
    years, table = view.years, spatial.table
    if np.isnan(table["area_occupied"]).all():
        return []

    def draw(sheet: Sheet) -> None:
        titles = ["Center, northward", "Center, eastward", "Area occupied"]
        north, east, area = sheet.row(titles, 1.6, left=0.68)
        names = ("latitude", "longitude") if spatial.in_degrees else ("y", "x")
        for axes, name, signs in zip((north, east), names, ("NS", "EW"), strict=True):
            _with_limits(axes, years, _columns(table, name))
            sheet.label(axes, "Year", name.capitalize() if spatial.in_degrees else f"{name} (km)")
            if spatial.in_degrees:
                axes.yaxis.set_major_formatter(_in_degrees(signs))
        _with_limits(area, years, 100 * _columns(table, "area_occupied") / spatial.area)
        area.set_ylim(bottom=0)
        sheet.label(area, "Year", "Share of the grid (%)")
        for axes in (north, east, area):
            sheet.years(axes, years)

    return [Figure(draw)]
