"""A working group's paper: the members on one scale, their correlations, and their process errors."""

from statistics import fmean
from typing import Any

import numpy as np

from cpue_lib.paper.figures.figure import Figure
from cpue_lib.paper.figures.sheet import DARK, GREY, Sheet, series_style, text_width, with_gaps, wrapped
from cpue_lib.paper.numbers import WHOLE, YEAR, places, year_ranges
from cpue_lib.paper.tables.table import WITHHELD, Column, Row, Table, Value
from cpue_lib.paper.words import Words, capital
from cpue_lib.results.parts.combination import CombinationView, MemberView
from cpue_lib.results.view.index import IndexView

_MEMBERS_ACROSS = 4


def _members(view: IndexView) -> list[MemberView]:
    """A member that lies wholly in withheld years has nothing to show."""
    return [member for member in view.parts["combination"].members if member.years]


def facts(part: CombinationView, view: IndexView) -> dict[str, Any]:
    pairs = part.pairs.dropna().sort_values("correlation").to_dict("records")
    by_error = sorted(part.members, key=lambda member: member.process_error)
    in_year = {year: sum(year in member.years for member in part.members) for year in view.years.tolist()}
    return {
        "names": [member.name for member in part.members],
        "shortened": [member for member in part.members if member.without],
        "draws": part.draws,
        "pairs": pairs,
        "uncorrelated": len(part.pairs) - len(pairs),
        "least_error": by_error[0],
        "most_error": by_error[-1],
        "single_years": [year for year, members in in_year.items() if members == 1],
        "sharing_sets": part.sharing_sets,
    }


def members_table(view: IndexView, words: Words) -> list[Table]:
    columns = (
        *(Column(heading) for heading in ("Member", "Source", "Years")),
        *(Column(heading, places(3)) for heading in ("Mean CV", "Process error", "Lower", "Upper")),
    )
    rows = []
    for member in _members(view):
        source = words.plain("tables", "members.source", member=member)
        years = ", ".join(year_ranges(member.years))
        errors = (member.process_error, *member.process_error_limits)
        rows.append(Row((capital(member.name), source, years, fmean(member.cv), *errors)))
    return [Table(columns, tuple(rows))]


def correlations_table(view: IndexView, words: Words) -> list[Table]:
    columns = (
        Column("Member"),
        Column("With"),
        Column("Shared years", WHOLE),
        Column("Correlation", places(2)),
    )
    pairs = view.parts["combination"].pairs.itertuples(index=False)
    rows = (Row((capital(first), capital(second), *values)) for first, second, *values in pairs)
    return [Table(columns, tuple(rows))]


def series_tables(view: IndexView, words: Words) -> list[Table]:
    tables: list[Table] = []
    members = _members(view)
    for start in range(0, len(members), _MEMBERS_ACROSS):
        columns = [Column("Year", YEAR, left=True)]
        cells: dict[int, list[Value]] = {year: [year] for year in view.years.tolist()}
        for member in members[start : start + _MEMBERS_ACROSS]:
            columns += [Column(capital(member.name), places(3)), Column("CV", places(3))]
            own = dict(zip(member.years, zip(member.index, member.cv, strict=True), strict=True))
            for year, row in cells.items():
                row.extend([WITHHELD] * 2 if year in view.withheld.index_years else own.get(year, [None] * 2))
        rows = tuple(Row(tuple(row)) for row in cells.values())
        tables.append(Table(tuple(columns), rows, variant=str(len(tables) + 1) if tables else ""))
    return tables


def members_figure(view: IndexView) -> list[Figure]:
    def draw(sheet: Sheet) -> None:
        (axes,) = sheet.row([""], 2.5)
        combined = with_gaps(view.years, view.table["index"].to_numpy())
        lines = axes.plot(*combined, color=GREY, linewidth=3.5, alpha=0.55, solid_capstyle="round")
        for number, member in enumerate(_members(view)):
            series = with_gaps(np.array(member.years), np.array(member.index))
            lines += axes.plot(*series, linewidth=0.9, **series_style(number))
        axes.set_ylim(bottom=0)
        sheet.years(axes, view.years)
        sheet.label(axes, "Year", "Relative index")
        sheet.legend(lines, ["Combined", *(capital(member.name) for member in _members(view))])

    peaks = [(member.name, member.years[int(np.argmax(member.index))]) for member in _members(view)]
    return [Figure(draw, facts={"member_peaks": peaks})]


def errors_figure(view: IndexView) -> list[Figure]:
    members = _members(view)[::-1]
    names, at = [wrapped(capital(member.name), 2.0, 1) for member in members], np.arange(len(members))

    def draw(sheet: Sheet) -> None:
        (axes,) = sheet.row([""], 0.35 + 0.22 * len(at), left=min(text_width(names), 3.0) + 0.25)
        axes.hlines(at, *np.transpose([member.process_error_limits for member in members]), color=DARK)
        errors = axes.plot([member.process_error for member in members], at, "o", color=DARK, markersize=5)
        cvs = axes.plot([fmean(member.cv) for member in members], at, "x", color=GREY, markersize=6)
        axes.set_yticks(at, names)
        axes.set(xlim=(0, None), ylim=(-0.6, len(at) - 0.4))
        sheet.label(axes, "Standard deviation on the log scale")
        sheet.legend([*errors, *cvs], ["Process error", "Mean CV"])

    return [Figure(draw)]


TABLES = {"members": members_table, "correlations": correlations_table, "member-series": series_tables}
FIGURES = {"members": members_figure, "process-errors": errors_figure}
