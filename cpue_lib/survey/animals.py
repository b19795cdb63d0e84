"""Joining an animal or catch table to the sets."""

from dataclasses import dataclass, replace

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import Problem, counted
from cpue_lib.spec.data import Animals, Data
from cpue_lib.spec.expression import Expression
from cpue_lib.survey import screening
from cpue_lib.survey.expressions.scope import Scope
from cpue_lib.survey.matching import match
from cpue_lib.survey.reading.table import Table
from cpue_lib.survey.result import Account, Lengths
from cpue_lib.survey.summing import amounts, note_repeated_amounts


@dataclass(frozen=True)
class Joined:
    """The species' rows that belong to the sets in view."""

    scope: Scope
    set: Ints  # each row's set, as a position in the view
    count: Floats
    length: Floats  # NaN where unmeasured
    covered: Mask  # for each set: whether the table has any row for it, of any species
    unmatched: int
    undecided: int
    every_species: Table  # all rows that belong to the sets in view
    every_set: Ints
    has_other_species: bool

    def total(self, share: Floats | Mask | float = 1.0) -> Floats:
        """For each set, the sum of its rows' counts."""
        counts = np.where(share == 0, 0, self.count * share)
        return np.bincount(self.set, counts, len(self.covered)).astype(float)

    @property
    def measured(self) -> Floats:
        return self.total(np.isfinite(self.length))

    def where(self, condition: Expression) -> Floats:
        return self.total(self.scope.condition(condition))

    def count_of(self, condition: Expression, count: Expression | None) -> Floats:
        """For each set, the animals of any species that meet the condition."""
        chosen = Scope(self.every_species.strictly()).condition(condition) == 1
        counts = (
            amounts(Scope(self.every_species.take(chosen)), count, self.every_set[chosen]) if count else None
        )
        return np.bincount(self.every_set[chosen], counts, len(self.covered)).astype(float)

    def lengths(self) -> Lengths:
        measured = np.isfinite(self.length) & (self.count > 0)
        return Lengths(self.set[measured], self.length[measured], self.count[measured])


def join(options: Animals, animals: Table, sets: Table) -> Joined:
    set_row = match(options, animals.strictly(), sets)
    in_view = np.full(len(sets.columns.grid.rows) + 1, -1)
    in_view[sets.rows] = np.arange(len(sets))
    position = in_view[set_row]
    truth = Scope(animals.strictly()).condition(options.where) if options.where else np.ones(len(animals))
    unmatched, undecided = (truth == 1) & (set_row < 0), np.isnan(truth)
    cause = f"{counted(int(unmatched.sum()), 'row')} of this species matched no set and went uncounted."
    animals.note(
        unmatched,
        cause,
        "Check the key in both files. 1.10 matches 1.1 only under 'types: {COLUMN: number}'.",
    )
    if options.file == sets.columns.file and animals.columns.grid.names == sets.columns.grid.names:
        undecided[:] = False  # in a file of one row per animal, such a row is a set without catch
    cause = f"{counted(int(undecided.sum()), 'row')} lacked a value that 'where' needs and went uncounted."
    animals.note(undecided, cause)
    chosen = (truth == 1) & (position >= 0)
    scope = Scope(animals.take(chosen))
    count = np.ones(len(scope.table))
    if options.count:
        count = amounts(scope, options.count, position[chosen], "count")
        note_repeated_amounts(scope, options.count, count)
        screening.note_false_zeros(scope, options.count, count)
    length = scope.numbers(options.length) if options.length else np.full(len(count), np.nan)
    scope.table.note(unreal := length <= 0, "a length of zero or less was counted as unmeasured.")
    covered = np.bincount(position + 1, minlength=len(sets) + 1)[1:] > 0
    length = np.where(unreal, np.nan, length)
    return Joined(
        scope,
        position[chosen],
        count,
        length,
        covered,
        unmatched=int(unmatched.sum()),
        undecided=int(undecided.sum()),
        every_species=animals.take(position >= 0),
        every_set=position[position >= 0],
        has_other_species=bool((truth == 0).any()),
    )


def with_coverage(
    account: Account, data: Data, joined: Joined, sets: Table, year: Floats, kept: Mask
) -> Account:
    """The account, with the kept sets and the years for which the table has no row of any species."""
    unlisted = ~joined.covered[kept]
    account = replace(account, uncovered_years=tuple(map(int, np.setdiff1d(year, year[~unlisted]))))
    if data.catch is not None or not unlisted.any():
        return account
    account = replace(account, sets_without_rows=int(unlisted.sum()))
    if not (joined.has_other_species and data.animals and data.animals.unlisted_sets is None):
        return account
    cause = (
        f"'{data.animals.file}' has no row of any species for {counted(int(unlisted.sum()), 'set')} "
        f"({unlisted.mean():.0%}), counted as zeros."
    )
    remedy = (
        "If they were empty, add 'unlisted_sets: zero' under 'animals'; if unsorted, 'unlisted_sets: remove'."
    )
    return replace(account, warnings=(*account.warnings, Problem(sets.place(unlisted), cause, remedy)))
