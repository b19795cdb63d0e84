"""Asking what may be shown of an index. `results.withholding` decides it, by the rule of three vessels."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.diagnostics.description import groups_of
from cpue_lib.index.result import IndexResult
from cpue_lib.index.table import OF_SETS
from cpue_lib.models.result import Final
from cpue_lib.models.rows import SetAside, Term
from cpue_lib.survey.result import Survey
from cpue_lib.survey.rule_of_three import too_few_vessels, withheld_years

MOST_LEVELS, MOST_RANDOM_LEVELS = 200, 40


class Guard(Protocol):
    """What only the whole paper knows: the cells that it shows already, and the vessels' names."""

    def sets(self, cell: Ints, cells: int, withheld: Mask | None, topic: str) -> Mask: ...

    def weighted_sets(self, cell: Ints, cells: int, withheld: Mask, weights: Floats) -> Mask: ...

    def sets_of_part(self, part: str, cell: Ints, cells: int, withheld: Mask | None) -> Mask: ...

    def animals(self, cell: Ints, cells: int, withheld: Mask | None) -> Mask: ...

    def text(self, text: str) -> str: ...


@dataclass(frozen=True)
class Disclosure:
    """For open data nothing is withheld, and every answer says so."""

    survey: Survey | None
    years: Mask  # their sets, catch and diagnostics are withheld
    index_years: Mask  # those of them whose index is withheld too
    totals: bool = False  # whether the number of sets is withheld, and all that gives it away
    levels: dict[str, Mask] = field(default_factory=dict)  # by variable; a covariate's are its groups
    names: dict[str, tuple[str, ...]] = field(default_factory=dict)  # for levels, where they had to change
    guard: Guard | None = None

    @classmethod
    def of_everything(cls, result: IndexResult) -> "Disclosure":
        nothing = np.zeros(len(result.years), bool)
        return cls(result.sets, nothing, nothing)

    def too_few(self, cell: Ints, cells: int, sets: Ints | Mask | None = None) -> Mask:
        """The rule of three alone. `cell` has an entry for each of `sets`, by default all."""
        if self.guard is None or self.survey is None or self.survey.vessel is None:
            return np.zeros(cells, bool)
        return too_few_vessels(self.survey.vessel if sets is None else self.survey.vessel[sets], cell, cells)

    def withheld_cells(self, cell: Ints, cells: int, withheld: Mask | None = None, topic: str = "") -> Mask:
        """For a table about to be shown: its cells of too few vessels, and those that would give them away.

        `cell` has an entry for each set, −1 for one in no cell. `withheld` are so in any case. The table is
        tested with the totals, years and levels of every index, and with earlier tables of its `topic`.
        """
        return self.guard.sets(cell, cells, withheld, topic) if self.guard else np.zeros(cells, bool)

    def hides(self, members: Mask) -> bool:
        """Whether these sets come from too few vessels, or lie wholly in withheld years."""
        if self.survey is None or not members.any():
            return False
        few = self.too_few(members.astype(np.intp), 2)[1]
        return bool(few or self.years[self.survey.year[members]].all())

    def withheld_levels(self, variable: str) -> Mask:
        if variable in self.levels:
            return self.levels[variable]
        return np.zeros(len(self.level_names(variable)), bool)

    def hides_level(self, term: Term, level: Sequence[int]) -> bool:
        """For a level of a factor, or a cell of an interaction of factors."""
        if self.guard is None or self.survey is None:
            return False
        pairs = list(zip(term, level, strict=True))
        if any(self.withheld_levels(name)[code] for name, code in pairs):
            return True
        variables = self.survey.variables
        return self.hides(np.logical_and.reduce([variables[name].codes == code for name, code in pairs]))

    def set_aside(self, final: Final) -> list[SetAside]:
        """The levels that may be said to be set aside. One that followed from others would tell of those."""
        if self.guard is None:
            return list(final.set_aside)
        return [one for one in final.set_aside if one.at_once and not self.hides_level(one.term, one.level)]

    def level_names(self, variable: str) -> tuple[str, ...]:
        """Names that give no vessel away. A covariate's are those of its groups."""
        if variable in self.names or self.survey is None:
            return self.names[variable]
        return groups_of(self.survey.variables[variable])[1]

    def text(self, text: str) -> str:
        """The text without the names of vessels."""
        return self.guard.text(text) if self.guard else text

    def table(self, result: IndexResult) -> pd.DataFrame:
        """The table by year, blank where it is withheld."""
        table = result.table.copy()
        if self.years.any():
            table = table.astype({"n": float, "positive": float})
            table.loc[self.years, list(OF_SETS)] = np.nan
            table.loc[self.index_years, table.columns[1:]] = np.nan
        return table


def is_tabulated(result: IndexResult, variable: str) -> bool:
    """A factor of many levels, such as trip or vessel, is not described level by level."""
    most = MOST_RANDOM_LEVELS if variable in result.analysis.model.random_only else MOST_LEVELS
    return len(result.survey.variables[variable].levels) <= most


def public_table(result: IndexResult) -> pd.DataFrame:
    """The table by year, without the years that fail the rule of three by themselves."""
    if result.sets is None:
        return result.table.copy()
    few = withheld_years(result.sets)
    return Disclosure(result.sets, few, few).table(result)
