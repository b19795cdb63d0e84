"""Every table and figure of a paper, by name, with its label and its words."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from cpue_lib.errors import refuse, suggest
from cpue_lib.files import short_hash
from cpue_lib.paper.facts import PARTS, Facts
from cpue_lib.paper.figures import data as data_figures
from cpue_lib.paper.figures import index as index_figures
from cpue_lib.paper.figures import influence, residuals
from cpue_lib.paper.figures.figure import Figure
from cpue_lib.paper.figures.map import effort_and_catch
from cpue_lib.paper.tables import data, models
from cpue_lib.paper.tables import index as index_tables
from cpue_lib.paper.tables.set_aside import set_aside
from cpue_lib.paper.tables.table import WITHHELD, Table
from cpue_lib.paper.words import Words
from cpue_lib.plugins import hook, part_names
from cpue_lib.results.view.index import IndexView
from cpue_lib.spec.load import BASE

Float = Table | Figure
Maker = Callable[..., Sequence[Any]]  # of tables, or of figures
# A name has its caption in templates/text/tables.yml or figures.yml, and its place in a section's template.
TABLES: dict[str, Callable[[IndexView, Words], list[Table]]] = {
    "sets": data.sets,
    "frequencies": data.frequencies,
    "lengths": data.lengths,
    "stages": data.stages,
    "paired": data.paired,
    "steps": models.steps,
    "mixed": models.mixed,
    "tests": models.tests,
    "final": models.final,
    "aside": set_aside,
    "families": models.families,
    "index": index_tables.index,
    "checks": index_tables.checks,
}
FIGURES: dict[str, Callable[[IndexView], list[Figure]]] = {
    "map": effort_and_catch,
    "coverage": data_figures.coverage,
    "lengths": data_figures.lengths,
    "index": index_figures.index,
    "proportion": index_figures.proportion,
    "residuals": residuals.residuals,
    "steps": index_figures.steps,
    "influence": influence.influence,
    "cdi": influence.cdi,
    "retrospective": index_figures.retrospective,
}
COMPARISON = "comparison"  # the table and figure that belong to all the indices
_OF_THE_SERIES = ("index", "checks")  # the only ones that an index without sets has
_IN_BRIEF = (
    *("tbl-sets", "tbl-paired", "tbl-steps", "tbl-mixed", "tbl-tests", "tbl-final", "tbl-families"),
    *("tbl-aside", "tbl-index", "tbl-checks", "fig-index"),
)


def label_suffixes(names: Iterable[str]) -> dict[str, str]:
    """What each index adds to a label: nothing for the base index, and never the same for two."""
    slugs = {
        name: "-".join(re.findall("[a-z0-9]+", unicodedata.normalize("NFKD", name).lower()))[:40].strip("-")
        for name in names
    }
    suffixes = {}
    for name, slug in slugs.items():
        clear = slug and (slug == name or list(slugs.values()).count(slug) == 1)
        suffixes[name] = "" if name == BASE else f"-{slug}" if clear else f"-{slug or 'x'}-{short_hash(name)}"
    return suffixes


def _makers(kind: str, parts: Iterable[str]) -> dict[str, Maker]:
    """The shared tables or figures, and those of these parts. A part's own stands in for a shared one."""
    found: dict[str, Maker] = dict(TABLES if kind == "tbl" else FIGURES)
    for part in parts:
        found |= hook(PARTS, part, "TABLES" if kind == "tbl" else "FIGURES", {})
    return found


def makers_for(kind: str, view: IndexView) -> dict[str, Maker]:
    """Those that an index can have."""
    shared = _makers(kind, ())
    return {
        name: make
        for name, make in _makers(kind, view.parts).items()
        if view.sets or name in _OF_THE_SERIES or make is not shared.get(name)
    }


class Catalogue:
    """Indices whose table or figure would be the same share one, under the label of the first."""

    def __init__(self, indices: dict[str, IndexView], facts: dict[str, Facts], words: Words) -> None:
        self.indices, self.facts, self.words = indices, facts, words
        self.suffixes = label_suffixes(indices)
        self._built: dict[tuple[str, str], dict[str, list[Float]]] = {}

    def of(self, kind: str, name: str, index: str) -> list[Float]:
        """`kind` is 'tbl' or 'fig'. The list is empty where the analysis has no such thing."""
        known = [*_makers(kind, part_names(PARTS)), COMPARISON]
        if name not in known:
            raise refuse(
                f"'{name}'", f"is not a {'table' if kind == 'tbl' else 'figure'}", suggest(name, known)
            )
        if (kind, name) not in self._built:
            self._built[kind, name] = self._build(kind, name)
        return self._built[kind, name][index]

    def is_first_with(self, kind: str, name: str, index: str, item: Float) -> bool:
        return index == next(
            i for i in self.indices if any(item is other for other in self.of(kind, name, i))
        )

    def _drafts(self, kind: str, name: str, index: str) -> list[Float]:
        if name == COMPARISON:
            return list(
                index_tables.comparison(self.indices)
                if kind == "tbl"
                else index_figures.comparison(self.indices)
            )
        view = self.indices[index]
        make = makers_for(kind, view).get(name)
        left_out_of_brief = name in _makers(kind, ()) and f"{kind}-{name}" not in _IN_BRIEF
        if make is None or (view.analysis.report.brief and left_out_of_brief):
            return []
        return list(make(view, self.words) if kind == "tbl" else make(view))

    def _build(self, kind: str, name: str) -> dict[str, list[Float]]:
        owners = list(self.indices)[: 1 if name == COMPARISON else None]
        groups: dict[str, list[tuple[str, Float]]] = {}
        order: dict[str, list[str]] = {index: [] for index in self.indices}
        for index in owners:
            for draft in self._drafts(kind, name, index):
                worded = self._worded(name, draft, index)
                groups.setdefault(worded.identity, []).append((index, worded))
                order[index].append(worded.identity)
        finished = {}
        for identity, group in groups.items():
            first, item = group[0]
            suffix = "" if name == COMPARISON else self.suffixes[first]
            label = "-".join(filter(None, [kind, name, item.variant])) + suffix
            titles = (
                [f"“{self.facts[index]['title']}”" for index, _ in group] if len(group) < len(owners) else []
            )
            caption = self.words.caption("tables", "of-indices", caption=item.caption, titles=titles)
            finished[identity] = replace(item, label=label, caption=caption)
        return {index: [finished[identity] for identity in identities] for index, identities in order.items()}

    def _worded(self, name: str, item: Float, index: str) -> Float:
        facts = self.facts[index]
        context: dict[str, Any] = facts | item.facts
        context["component"] = facts["components"].get(item.facts.get("component", item.variant))
        if isinstance(item, Figure):
            name = item.entry or name
            caption = self.words.caption("figures", f"{name}.caption", **context)
            return replace(item, caption=caption, alt=self.words.plain("figures", f"{name}.alt", **context))
        note = self.words.plain("tables", f"{name}.note", **context)
        numeric = [n for n, column in enumerate(item.columns) if column.style]
        if any(row.values[n] == WITHHELD for row in item.rows for n in numeric):
            note = f"{note} {self.words.plain('tables', 'withheld')}".strip()
        return replace(item, caption=self.words.caption("tables", f"{name}.caption", **context), note=note)
