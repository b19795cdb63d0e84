"""A stratified mean in the paper: the strata, what each adds to the index, and the mean beside a model's."""

import math
from typing import Any

import numpy as np

from cpue_lib.paper.figures.figure import Figure, digest
from cpue_lib.paper.figures.index import extremes
from cpue_lib.paper.figures.sheet import ACCENT, DARK, LIGHT, Sheet, series_style, with_gaps
from cpue_lib.paper.labels import confidence
from cpue_lib.paper.numbers import WHOLE, YEAR, each, fitting, given, places, shared_places
from cpue_lib.paper.tables.data import sets_heading
from cpue_lib.paper.tables.table import WITHHELD, Column, Row, Table
from cpue_lib.paper.words import Words
from cpue_lib.results.parts.strata import StrataView
from cpue_lib.results.view.index import IndexView

_MOST_DRAWN = 7  # strata; beyond that, the smallest contributions are drawn as one
_MOST_NAMED = 4  # thin strata in a sentence; the table has them all


def facts(part: StrataView, view: IndexView) -> dict[str, Any]:
    options = view.analysis.model.strata
    assert options is not None
    return {
        "options": options,
        "beside": bool(view.components),
        "count": len(part.strata),
        "factors": [view.analysis.label(name) for name in options.factor],
        "area": round(float(part.strata["area"].sum()), 6),
        "unsampled": _thin(part.unsampled),
        "single": _thin(part.single or {}),
        "single_withheld": part.single is None,
        "correlation": part.correlation,
    }


def _thin(years: dict[str, list[int]]) -> dict[str, Any] | None:
    if not years:
        return None
    every = sorted({year for own in years.values() for year in own})
    return {"strata": years, "years": every, "few": len(years) <= _MOST_NAMED}


def strata_table(view: IndexView, words: Words) -> list[Table]:
    part: StrataView = view.parts["strata"]
    columns = [
        Column("Stratum"),
        Column(
            "Area",
            each(given) if (part.strata["area"] % 1 == 0).all() else shared_places(part.strata["area"], 6),
        ),
        Column("Weight", places(4)),
        Column(sets_heading(view), WHOLE),
        Column("Positive", WHOLE),
        Column("Mean CPUE", fitting),
    ]
    thin = {key: years for key, years in (("unsampled", part.unsampled), ("single", part.single)) if years}
    columns += [Column("Not sampled" if key == "unsampled" else "Sampled once") for key in thin]
    rows = []
    for one in part.strata.to_dict("records"):
        sampled = [
            one[name] if math.isfinite(one[name]) else WITHHELD for name in ("sets", "positive", "mean")
        ]
        gaps = [", ".join(map(str, years.get(one["name"], ()))) for years in thin.values()]
        rows.append(Row((one["name"], one["area"], one["weight"], *sampled, *gaps)))
    return [Table(tuple(columns), tuple(rows))]


def series_table(view: IndexView, words: Words) -> list[Table]:
    if not view.components:
        return []
    part: StrataView = view.parts["strata"]
    series = part.series
    rate = shared_places(series["index"])
    columns = (
        Column("Year", YEAR, left=True),
        Column("Stratified mean", rate),
        Column("CV", places(3)),
        Column("LCL", rate),
        Column("UCL", rate),
    )
    rows = (
        Row((year, *([WITHHELD] * len(values) if year in part.withheld_years else values)))
        for year, *values in series.itertuples(index=False)
    )
    return [Table(columns, tuple(rows))]


def contributions_figure(view: IndexView) -> list[Figure]:
    part: StrataView = view.parts["strata"]
    if part.contributions is None or len(part.strata) < 2 or view.components:
        return []
    values = part.contributions * np.isfinite(part.series["index"].to_numpy())[:, None]
    order = np.argsort(-values.sum(axis=0), kind="stable")
    layers = [(str(part.strata["name"].iloc[h]), values[:, h]) for h in order]
    if len(layers) > _MOST_DRAWN:
        layers[_MOST_DRAWN - 1 :] = [("All others", values[:, order[_MOST_DRAWN - 1 :]].sum(axis=1))]

    def draw(sheet: Sheet) -> None:
        (axes,) = sheet.row([""], 2.0)
        bottom, bars = np.zeros(len(view.years)), []
        for number, (_, heights) in enumerate(layers):
            colour = series_style(number)["color"]
            bars.append(axes.bar(view.years, heights, bottom=bottom, color=colour, edgecolor="white", lw=0.4))
            bottom = bottom + heights
        sheet.years(axes, view.years)
        sheet.label(axes, "Year", f"CPUE ({view.analysis.units})")
        sheet.legend(bars, [name for name, _ in layers])

    known = {"largest": layers[0][0], "share": layers[0][1].sum() / values.sum()}
    return [Figure(draw, facts=known, shows=digest(values))]


def beside_figure(view: IndexView) -> list[Figure]:
    part: StrataView = view.parts["strata"]
    if part.to_model is None:
        return []
    years, design = view.years, part.series[["index", "lcl", "ucl"]] * part.to_model

    def draw(sheet: Sheet) -> None:
        (axes,) = sheet.row([""], 2.2)
        (x, index), (_, lcl), (_, ucl) = (with_gaps(years, view.table[name].to_numpy()) for name in design)
        band = axes.fill_between(x, lcl, ucl, color=LIGHT, linewidth=0)
        (line,) = axes.plot(x, index, "o-", color=DARK)
        axes.vlines(years + 0.12, design["lcl"], design["ucl"], color=ACCENT, linewidth=0.8)
        (means,) = axes.plot(years + 0.12, design["index"], "s", color=ACCENT, markerfacecolor="white")
        axes.set_ylim(bottom=0)
        sheet.years(axes, years)
        sheet.label(axes, "Year", f"CPUE ({view.analysis.units})")
        sheet.legend(
            [line, band, means], ["Standardized index", f"{confidence(view)} limits", "Stratified mean"]
        )

    known = {"to_model": part.to_model, "design": extremes(years, design["index"].to_numpy())}
    return [Figure(draw, facts=known)]


TABLES = {"strata": strata_table, "stratified-mean": series_table}
FIGURES = {"strata": contributions_figure, "stratified-mean": beside_figure}
