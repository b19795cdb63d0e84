"""Tables that describe the sets and the animals."""

from collections.abc import Iterator

import pandas as pd

from cpue_lib.paper.labels import set_name
from cpue_lib.paper.numbers import WHOLE, YEAR, P, amounts, each, fitting, percent, places, shared_places
from cpue_lib.paper.tables.table import WITHHELD, Column, Row, Table, Value
from cpue_lib.paper.words import Words, capital, plural
from cpue_lib.results.view.account import Removal
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.withheld import WITHHELD_NUMBER


def sets_heading(view: IndexView) -> str:
    return capital(plural(set_name(view)))


def _values(table: pd.DataFrame, *names: str) -> Iterator[tuple[Value, ...]]:
    for name, row in zip(table.index.tolist(), table.to_dict("records"), strict=True):
        yield (name, *(WITHHELD if row["withheld"] else row[column] for column in names))


def _sum(first: int, second: int, sign: int = 1) -> int:
    """What follows from a withheld number is withheld."""
    return WITHHELD_NUMBER if WITHHELD_NUMBER in (first, second) else first + sign * second


def _given(removal: Removal, confidential: bool) -> str:
    """What the account says of a rule, or of trip selection."""
    if removal.kind == "selection":
        return "reason"
    given = ["reason", "survey"] if removal.survey else ["reason"]
    if not confidential:
        given += ["rule", "blanks"] if removal.undecided else ["rule"]
    return ", ".join(given)


def sets(view: IndexView, words: Words) -> list[Table]:
    analysis, account = view.analysis, view.described.account
    rows, left = [], 0
    for name, count in account.sets_read.items():
        left = _sum(left, count)
        rows.append(Row((words.plain("tables", "sets.read", source=analysis.surveys and name), None, count)))
    if analysis.surveys:
        rows.append(Row((words.plain("tables", "sets.total"), None, left)))
    for removal in account.removals:
        left = _sum(left, removal.count, sign=-1)
        reason = words.plain(
            "tables",
            "sets.reason",
            **vars(removal),
            label=analysis.label(removal.subject),
            confidential=analysis.confidential,
            gives=_given(removal, analysis.confidential),
        )
        rows.append(Row((reason, removal.count, left)))
    rows.append(Row((words.plain("tables", "sets.kept"), None, view.described.n), bold=True))
    columns = (Column("Step"), Column("Removed", WHOLE), Column(sets_heading(view), WHOLE))
    return [Table(columns, tuple(rows))] if account.removals else []


def frequencies(view: IndexView, words: Words) -> list[Table]:
    analysis, rows = view.analysis, []
    for name, described in view.described.factors.items():
        table = described.frequencies
        if table["withheld"].all():
            table = table.iloc[:1].set_axis([words.plain("tables", "frequencies.all")])
        units = (factor := analysis.factors.get(name)) and not factor.names and factor.units
        group = capital(analysis.label(name)) + (f" ({units})" if units else "")
        names = ("n", "share", "positive", "proportion_positive", "nominal")
        rows += [Row(values, group=group) for values in _values(table, *names)]
    columns = (
        *(Column("Level"), Column(sets_heading(view), WHOLE), Column("Share", each(percent))),
        *(
            Column("Positive", WHOLE),
            Column("Proportion positive", places(3)),
            Column("Nominal CPUE", fitting),
        ),
    )
    return [Table(columns, tuple(rows))] if rows else []


def lengths(view: IndexView, words: Words) -> list[Table]:
    if (measured := view.described.lengths) is None:
        return []
    by_year, total = measured.by_year, measured.overall
    style = shared_places([total["mean"]], 4 if total["mean"] >= 100 else 3)
    columns = {"n": Column("Measured", amounts), "mean": Column("Mean", style), "sd": Column("SD", style)}
    if not view.analysis.confidential:  # an extreme is one vessel's animal
        columns |= {"min": Column("Minimum", amounts), "max": Column("Maximum", amounts)}
    rows = [Row(values) for values in _values(by_year, *columns)]
    rows.append(Row(("All", *(total[name] for name in columns)), bold=True))
    return [Table((Column("Year", YEAR, left=True), *columns.values()), tuple(rows))]


def stages(view: IndexView, words: Words) -> list[Table]:
    analysis, measured = view.analysis, view.described.lengths
    if not analysis.stages or measured is None:
        return []
    rows = []
    for name, *numbers in _values(measured.stages, "n", "share"):
        stage = analysis.stages.get(str(name))
        span = words.plain("tables", "stages.range", stage=stage)
        rows.append(Row((name or words.plain("tables", "stages.none"), span, *numbers)))
    columns = (
        Column("Life stage"),
        Column("Lengths"),
        Column("Measured", amounts),
        Column("Share", each(percent)),
    )
    return [Table(columns, tuple(rows))]


def paired(view: IndexView, words: Words) -> list[Table]:
    rows = []
    for name, test in view.analysis.paired_tests.items():
        first, second = test.types
        if found := view.described.paired[name]:
            figures = (
                found.totals[0],
                second,
                found.totals[1],
                found.pairs,
                found.differing,
                found.z,
                found.p,
            )
            rows.append(Row((capital(name), first, *figures)))
        else:
            rows.append(Row((capital(name), first, WITHHELD, second, *[WITHHELD] * 5)))
    columns = (
        *(Column("Test"), Column("Type A"), Column("Catch A", amounts), Column("Type B")),
        *(Column("Catch B", amounts), Column("Pairs", WHOLE), Column("n", WHOLE)),
        *(Column("Z", places(3)), Column("p", P)),
    )
    return [Table(columns, tuple(rows))] if rows else []
