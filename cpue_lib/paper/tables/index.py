"""The table of the index, and the table of checks."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from cpue_lib.paper.facts import facts
from cpue_lib.paper.numbers import BLANK, WHOLE, YEAR, places, shared_places
from cpue_lib.paper.tables.data import sets_heading
from cpue_lib.paper.tables.table import WITHHELD, Column, Row, Table, Value
from cpue_lib.paper.words import Words, capital
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.withheld import WITHHELD_NUMBER

_INDICES_ACROSS = 4
_OF_SETS = ("n", "positive", "proportion_positive", "nominal", "nominal_cv")


def index(view: IndexView, words: Words) -> list[Table]:
    table = view.scaled
    rate = shared_places([*table["index"], table["nominal"].median()])
    sd = view.analysis.report.nominal_cv == "sd"
    rare = (table["proportion_positive"][table["positive"] > 0] < 0.01).any()
    columns = {
        "year": Column("Year", YEAR, left=True),
        "n": Column(sets_heading(view), WHOLE),
        "positive": Column("Positive", WHOLE),
        "proportion_positive": Column("Proportion positive", places(4 if rare else 3)),
        "nominal": Column("Nominal", rate),
        "nominal_cv": Column("Nominal SD/mean" if sd else "Nominal CV", places(3)),
        "index": Column("Index", rate),
        "cv": Column("CV", places(3)),
        "lcl": Column("LCL", rate),
        "ucl": Column("UCL", rate),
    }
    if view.sets is None:
        columns = {name: column for name, column in columns.items() if name not in _OF_SETS}
    if view.analysis.report.scale != "absolute":
        columns["relative_index"] = Column("Relative index", shared_places(table["relative_index"].tolist()))
    return [Table(tuple(columns.values()), tuple(map(Row, _by_year(view, list(columns)))))]


def comparison(indices: Mapping[str, IndexView]) -> list[Table]:
    """The paper's indices side by side, a few to a table."""
    tables: list[Table] = []
    every = list(indices.values())
    for start in range(0, len(every) if len(every) > 1 else 0, _INDICES_ACROSS):
        part, columns = every[start : start + _INDICES_ACROSS], [Column("Year", YEAR, left=True)]
        years = sorted({year for view in part for year in view.years.tolist()})
        cells: dict[int, list[Value]] = {year: [year] for year in years}
        rate = shared_places(value for view in part for value in view.scaled["index"])
        for view in part:
            columns += [Column(capital(view.title), rate), Column("CV", places(3))]
            own = {values[0]: values[1:] for values in _by_year(view, ["year", "index", "cv"])}
            for year in years:
                cells[year] += own.get(year, (None, None))
        rows, variant = (
            tuple(Row(tuple(values)) for values in cells.values()),
            str(len(tables) + 1) * bool(start),
        )
        gaps = any(value is None or value != value for row in rows for value in row.values)
        units = list(dict.fromkeys(view.analysis.units for view in part))
        tables.append(Table(tuple(columns), rows, variant=variant, facts={"all_units": units, "gaps": gaps}))
    return tables


def _by_year(view: IndexView, names: Sequence[str]) -> list[tuple[Value, ...]]:
    def cell(row: Mapping[Hashable, Any], name: str) -> Value:
        withheld = view.withheld.years if name in _OF_SETS else view.withheld.index_years
        return WITHHELD if name != "year" and row["year"] in withheld else row[name]

    return [tuple(cell(row, name) for name in names) for row in view.scaled.to_dict("records")]


def checks(view: IndexView, words: Words) -> list[Table]:
    rows, known = [], facts(view)
    for name, check in view.checks.items():
        unknown = WITHHELD if check.figure == WITHHELD_NUMBER else BLANK
        what, figure, threshold = (
            words.plain("checks", f"{name}.{part}", **known, **vars(check))
            if part != "figure" or math.isfinite(check.figure)
            else unknown
            for part in ("check", "figure", "threshold")
        )
        flag = "Flagged" if check.flagged else "No" if math.isfinite(check.figure) else unknown
        rows.append(Row((what, figure, threshold, flag), check.flagged))
    return (
        [Table((Column("Check"), Column("Value"), Column("Threshold"), Column("Flag")), tuple(rows))]
        if rows
        else []
    )
