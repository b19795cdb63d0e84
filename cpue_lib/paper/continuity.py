"""The section that sets each index against its earlier version: what changed, a table and an overlay."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from cpue_lib.paper.catalogue import Float, label_suffixes
from cpue_lib.paper.facts import Facts
from cpue_lib.paper.figures.figure import Figure, digest
from cpue_lib.paper.figures.index import extremes, overlay
from cpue_lib.paper.markdown import Markdown, div, escape
from cpue_lib.paper.numbers import YEAR, places, shared_places
from cpue_lib.paper.tables.table import WITHHELD, Column, Row, Table
from cpue_lib.paper.words import Words
from cpue_lib.results.cache import Study
from cpue_lib.results.revisions.changes import YearChanges, summary_of
from cpue_lib.results.revisions.previous import Continuity, continuity

_PHRASES = "continuity-captions"  # in templates/text


def section(
    study: Study, facts: Mapping[str, Facts], words: Words, write: Callable[[Float], Markdown]
) -> Markdown:
    """Empty without `report.previous`. It refers to nothing outside itself, so it can be an addendum."""
    parts, doubts = [], []
    for one, context, floats in _comparisons(study, facts, words):
        for name, item in floats.items():
            context |= {name: write(item), f"{name}_ref": Markdown(f"@{item.label}")}
        parts.append(words.markdown("continuity-index", **context, text=partial(words.markdown, **context)))
        doubts += [div(".cpue-warning", escape(note)) for note in one.notes]
    return Markdown("\n\n".join([*doubts, words.markdown("continuity", parts=parts)]) if parts else "")


def tables(study: Study, facts: Mapping[str, Facts], words: Words) -> list[Table]:
    items = (item for _, _, floats in _comparisons(study, facts, words) for item in floats.values())
    return [item for item in items if isinstance(item, Table)]


def _comparisons(
    study: Study, facts: Mapping[str, Facts], words: Words
) -> Iterator[tuple[Continuity, Facts, dict[str, Float]]]:
    suffixes = label_suffixes(study.indices)
    for one in continuity(study.spec, study.indices):
        context = facts[one.name] | _facts(one) | {"several": len(study.indices) > 1}
        context["earlier"] = one.label or words.plain(_PHRASES, "earlier", **context)
        floats: dict[str, Float] = {}
        if one.years:
            floats["table"] = _table(one, one.years, f"tbl-continuity{suffixes[one.name]}", words, context)
            floats["figure"] = _figure(one.years, f"fig-continuity{suffixes[one.name]}", words, context)
        yield one, context, floats


def _facts(one: Continuity) -> Facts:
    known: Facts = {"previous": one, "changes": one.changes, "comparison": one.years}
    if one.years:
        known |= vars(summary_of(one.years))
    return known


def _table(one: Continuity, years: YearChanges, label: str, words: Words, context: dict[str, Any]) -> Table:
    values = years.table
    columns = {
        "year": Column("Year", YEAR, left=True),
        "old_index": Column("Earlier index", shared_places(values["old_index"].tolist())),
        "new_index": Column("Present index", shared_places(values["new_index"].tolist())),
        "old_cv": Column("Earlier CV", places(3)),
        "new_cv": Column("Present CV", places(3)),
        "old_scaled": Column("Earlier, scaled", places(3)),
        "new_scaled": Column("Present, scaled", places(3)),
        "scaled_change": Column("Change (%)", places(1)),
    }
    if values["old_cv"].isna().all():
        del columns["old_cv"]
    rows = [
        Row(
            tuple(
                WITHHELD if row["year"] in one.withheld and name != "year" else row[name] for name in columns
            )
        )
        for row in values.to_dict("records")
    ]
    return Table(
        tuple(columns.values()),
        tuple(rows),
        label=label,
        caption=words.caption(_PHRASES, "table.caption", **context),
        note=words.plain(_PHRASES, "table.note", **context),
    )


def _figure(years: YearChanges, label: str, words: Words, context: dict[str, Any]) -> Figure:
    at, new, old = (years.table[name].to_numpy() for name in ("year", "new_scaled", "old_scaled"))
    names = [words.plain(_PHRASES, f"figure.{key}", **context) for key in ("present", "earlier", "axis")]
    context = context | {"new": extremes(at, new), "old": extremes(at, old)}
    return Figure(
        lambda sheet: overlay(sheet, at, [(names[0], new), (names[1], old)], names[2]),
        shows=digest(at, new, old, names),
        label=label,
        caption=words.caption(_PHRASES, "figure.caption", **context),
        alt=words.plain(_PHRASES, "figure.alt", **context),
    )
