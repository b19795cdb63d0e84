"""The vessels of a survey's file, those of removed sets too, so that results can withhold them."""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Mask
from cpue_lib.errors import CpueError
from cpue_lib.spec.data import Data
from cpue_lib.spec.expression import Expression
from cpue_lib.survey.expressions.scope import Scope
from cpue_lib.survey.labels import Labels
from cpue_lib.survey.reading.grid import fold
from cpue_lib.survey.reading.table import Table


@dataclass(frozen=True)
class Fleet:
    """The vessel of every row of the file."""

    labels: Labels
    spellings: tuple[str, ...]
    columns: tuple[str, ...]

    def of(self, table: Table, where: Mask) -> frozenset[int]:
        codes = np.unique(self.labels.codes[table.rows[where]])
        return frozenset(codes[codes >= 0].tolist())


def read_fleet(scope: Scope, vessel: Expression, data: Data) -> Fleet:
    whole = Table.whole(scope.table.columns)
    labels = scope.on(whole).labels(vessel).used()
    sources = list(dict.fromkeys(scope.tree(vessel).columns()))
    spellings = dict.fromkeys(labels.names)
    for name in sources:
        present = whole.labels(name).codes >= 0
        cells = whole.columns.cells(name)
        spellings |= dict.fromkeys(cells.texts.iloc[np.unique(cells.codes[present])])
    computed = [name for name in data.columns if _uses(scope, name, sources)]
    return Fleet(labels, tuple(spellings), (*sources, *computed))


def _uses(scope: Scope, name: str, columns: list[str]) -> bool:
    meaning = scope.defined[fold(name)]
    return not isinstance(meaning, CpueError) and bool(
        {*map(fold, meaning.columns())} & {*map(fold, columns)}
    )
