"""The levels that a model set aside, where they are too many for a sentence each."""

from collections import defaultdict
from dataclasses import replace

from cpue_lib.paper.labels import term_label
from cpue_lib.paper.numbers import WHOLE
from cpue_lib.paper.tables.data import sets_heading
from cpue_lib.paper.tables.table import Column, Row, Table
from cpue_lib.paper.words import Words, capital, count_of
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.models import YEAR, SetAsideView

MOST_IN_SENTENCES = 3
MOST_IN_ROWS = 200


def set_aside(view: IndexView, words: Words) -> list[Table]:
    columns = (Column("Level"), Column(sets_heading(view), WHOLE), Column("With a catch"))
    tables = []
    for name, part in view.components.items():
        levels = [level for level in part.set_aside if level.term != YEAR]
        if len(levels) <= MOST_IN_SENTENCES:
            continue
        levels.sort(key=lambda level: (part.terms.index(level.term), level.positive))
        rows = [
            Row(
                (" × ".join(level.levels), level.sets, words.plain("tables", "aside.catch", level=level)),
                group=capital(term_label(view, level.term)),
            )
            for level in (levels if len(levels) <= MOST_IN_ROWS else _counted(levels))
        ]
        later = not all(level.at_once for level in levels)
        tables.append(Table(columns, tuple(rows), variant=name, facts={"later": later}))
    return tables


def _counted(levels: list[SetAsideView]) -> list[SetAsideView]:
    """One entry for all the levels of a term that were set aside for the same reason."""
    kinds = defaultdict(list)
    for level in levels:
        kinds[level.term, level.positive, level.at_once].append(level)
    return [
        replace(alike[0], levels=(count_of(len(alike), "level"),), sets=sum(level.sets for level in alike))
        for alike in kinds.values()
    ]
