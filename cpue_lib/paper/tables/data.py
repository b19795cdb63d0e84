"""Tables that describe the sets and the animals."""

from collections.abc import Iterator

import pandas as pd

from cpue_lib.diagnostics import description
from cpue_lib.diagnostics.evidence import Evidence
from cpue_lib.paper.facts import set_name
from cpue_lib.paper.numbers import WHOLE, YEAR, P, amounts, each, fitting, percent, places, shared_places
from cpue_lib.paper.tables.table import WITHHELD, Column, Row, Table, Value
from cpue_lib.paper.words import Words, capital, plural


def sets_heading(evidence: Evidence) -> str:
    return capital(plural(set_name(evidence)))


def _values(table: pd.DataFrame, *names: str) -> Iterator[tuple[Value, ...]]:
    for name, row in zip(table.index.tolist(), table.to_dict("records"), strict=True):
        yield (name, *(WITHHELD if row["withheld"] else row[column] for column in names))


def sets(evidence: Evidence, words: Words) -> list[Table]:
    analysis, survey = evidence.result.analysis, evidence.result.survey
    rows, left = [], 0
    for name, count in survey.account.sets_read.items():
        left += count
        rows.append(Row((words.plain("tables", "sets.read", source=analysis.surveys and name), None, count)))
    if analysis.surveys:
        rows.append(Row((words.plain("tables", "sets.total"), None, left)))
    for removal in survey.account.removals:
        left -= removal.count
        reason = words.plain(
            "tables",
            "sets.reason",
            **vars(removal),
            label=analysis.label(removal.subject),
            confidential=analysis.confidential,
        )
        rows.append(Row((reason, removal.count, left)))
    rows.append(Row((words.plain("tables", "sets.kept"), None, len(survey)), bold=True))
    columns = (Column("Step"), Column("Removed", WHOLE), Column(sets_heading(evidence), WHOLE))
    return [Table(columns, tuple(rows))] if survey.account.removals else []


def frequencies(evidence: Evidence, words: Words) -> list[Table]:
    analysis, survey = evidence.result.analysis, evidence.result.survey
    rows = []
    for name in list(survey.variables)[1:]:
        table = description.frequencies(survey, name)
        if table["withheld"].all():  # the levels' names may be the vessels' own
            table = table.iloc[:1].set_axis([words.plain("tables", "frequencies.all")])
        units = (factor := analysis.factors.get(name)) and not factor.names and factor.units
        group = capital(analysis.label(name)) + (f" ({units})" if units else "")
        names = ("n", "share", "positive", "proportion_positive", "nominal")
        rows += [Row(values, group=group) for values in _values(table, *names)]
    columns = (
        *(Column("Level"), Column(sets_heading(evidence), WHOLE), Column("Share", each(percent))),
        *(
            Column("Positive", WHOLE),
            Column("Proportion positive", places(3)),
            Column("Nominal CPUE", fitting),
        ),
    )
    return [Table(columns, tuple(rows))] if rows else []


def lengths(evidence: Evidence, words: Words) -> list[Table]:
    survey = evidence.result.survey
    if (measured := description.public_lengths(survey)) is None or survey.lengths is None:
        return []
    by_year = description.lengths_by_year(survey, survey.lengths)
    total = description.length_summary(measured.length, measured.count)
    style = shared_places([total["mean"]], 4 if total["mean"] >= 100 else 3)
    columns = {"n": Column("Measured", amounts), "mean": Column("Mean", style), "sd": Column("SD", style)}
    if not evidence.result.analysis.confidential:  # an extreme is one vessel's animal
        columns |= {"min": Column("Minimum", amounts), "max": Column("Maximum", amounts)}
    rows = [Row(values) for values in _values(by_year, *columns)]
    rows.append(Row(("All", *(total[name] for name in columns)), bold=True))
    return [Table((Column("Year", YEAR, left=True), *columns.values()), tuple(rows))]


def stages(evidence: Evidence, words: Words) -> list[Table]:
    analysis, survey = evidence.result.analysis, evidence.result.survey
    if not analysis.stages or (measured := description.public_lengths(survey)) is None:
        return []
    rows = []
    for name, *numbers in _values(description.stage_shares(survey, measured, analysis.stages), "n", "share"):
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


def paired(evidence: Evidence, words: Words) -> list[Table]:
    rows = []
    for name, test in evidence.result.analysis.paired_tests.items():
        first, second = test.types
        if found := evidence.paired[name]:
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
