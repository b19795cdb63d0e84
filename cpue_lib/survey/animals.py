"""Joining an animal or catch table to the sets."""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import counted, refuse, some
from cpue_lib.spec.data import Animals
from cpue_lib.spec.expression import Expression
from cpue_lib.survey.expressions.scope import Scope
from cpue_lib.survey.labels import Labels, combine, stack
from cpue_lib.survey.reading.moments import DAY, HOUR
from cpue_lib.survey.reading.table import Table
from cpue_lib.survey.result import Lengths

_DATE_LIKE = r"^\w{1,9}[-/. ]\w{1,9}[-/., ]+\d{2}"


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
        chosen = Scope(self.every_species).condition(condition) == 1
        counts = Scope(self.every_species.take(chosen)).numbers(count) if count else None
        return np.bincount(self.every_set[chosen], counts, len(self.covered)).astype(float)

    def lengths(self) -> Lengths:
        measured = np.isfinite(self.length) & (self.count > 0)
        return Lengths(self.set[measured], self.length[measured], self.count[measured])


def join(options: Animals, animals: Table, sets: Table) -> Joined:
    set_row = _match(options, animals, sets)
    in_view = np.full(len(sets.columns.grid.rows) + 1, -1)
    in_view[sets.rows] = np.arange(len(sets))
    position = in_view[set_row]
    truth = Scope(animals).condition(options.where) if options.where else np.ones(len(animals))
    unmatched, undecided = (truth == 1) & (set_row < 0), np.isnan(truth)
    cause = f"{counted(int(unmatched.sum()), 'row')} of this species matched no set and went uncounted."
    animals.note(unmatched, cause, "Check the key in both files.")
    if options.file == sets.columns.file and animals.columns.grid.names == sets.columns.grid.names:
        undecided[:] = False  # in a file of one row per animal, such a row is a set without catch
    cause = f"{counted(int(undecided.sum()), 'row')} lacked a value that 'where' needs and went uncounted."
    animals.note(undecided, cause)
    chosen = (truth == 1) & (position >= 0)
    scope = Scope(animals.take(chosen))
    count = scope.numbers(options.count) if options.count else np.ones(len(scope.table))
    if (count < 0).any():
        raise scope.table.refuse(
            count < 0, "the count is negative", "Correct it, or list it under 'missing'."
        )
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
    )


def _match(options: Animals, animals: Table, sets: Table) -> Ints:
    """For each animal row, the file row of its set, or -1."""
    every = Table.whole(sets.columns)
    names = options.set_key or options.key
    pairs = list(zip(names, options.key, strict=True))
    parts = [_shared_codes(every, ours, animals, theirs) for ours, theirs in pairs]
    keys = combine(parts)
    of_sets, of_animals = keys[: len(every)], keys[len(every) :]
    if (blank := of_sets[sets.rows] < 0).any():
        remedy = "Fill in the blank cells, or remove the sets with a 'keep' rule."
        raise sets.refuse(blank, f"the key ({some(names)}) is incomplete, so the catch is unknown", remedy)
    set_row = every.rows if sets.first_of_set is None else sets.first_of_set
    lookup = np.full(keys.max() + 2, -1)
    lookup[of_sets] = set_row
    if (clash := (lookup[of_sets] != set_row) & (of_sets >= 0)).any():
        remedy = "Remove the repeats or extend 'key'. If a set has several rows, see 'data.several_rows'."
        raise every.refuse(
            np.isin(of_sets, of_sets[clash]), f"the set key ({some(names)}) is repeated", remedy
        )
    lookup[-1] = -1
    if (lookup[of_animals] < 0).all():
        apart = [
            f" '{theirs}' holds {some(list(animals.labels(theirs).names[:50]), 2)}, "
            f"and in the sets file {some(list(every.labels(ours).names[:50]), 2)}."
            for (ours, theirs), codes in zip(pairs, parts, strict=True)
            if not np.isin(codes[len(every) :], codes[: len(every)]).any()
        ]
        remedy = f"Check that the key ({some(options.key)}) agrees in both files." + "".join(apart)
        raise refuse(options.file, "no row matches a set", remedy)
    return lookup[of_animals]


def _shared_codes(sets: Table, ours: str, animals: Table, theirs: str) -> Ints:
    """One part of the key, for the sets and then the animals. Dates match however they are spelt."""
    first, second = sets.labels(ours), animals.labels(theirs)
    codes = stack([first, second]).codes
    dated = all(labels.names[:20].str.contains(_DATE_LIKE).all() for labels in (first, second))
    if dated and not np.isin(codes[len(sets) :], codes[: len(sets)]).all():
        unread = (table.columns.moments(name, "year")[1] for table, name in ((sets, ours), (animals, theirs)))
        if not any(texts.any() for texts in unread):
            moments = np.concatenate([sets.moments(ours, "date"), animals.moments(theirs, "date")])
            return Labels.of_numbers(moments[:, DAY] * 24 + np.nan_to_num(moments[:, HOUR])).codes
    return codes
