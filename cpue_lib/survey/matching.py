"""Finding the set that each row of an animal or catch table belongs to."""

import numpy as np

from cpue_lib.arrays import Ints, Mask
from cpue_lib.errors import CpueError, refuse, some
from cpue_lib.spec.data import Animals
from cpue_lib.survey.labels import Labels, combine, stack
from cpue_lib.survey.reading.cells import Kind
from cpue_lib.survey.reading.moments import DAY, HOUR
from cpue_lib.survey.reading.table import Table

_DATE_LIKE = r"^\w{1,9}[-/. ]\w{1,9}[-/., ]+\d{2}"


def match(options: Animals, animals: Table, sets: Table) -> Ints:
    """For each animal row, the file row of its set, or -1."""
    every = Table.whole(sets.columns)
    names = options.set_key or options.key
    pairs = list(zip(names, options.key, strict=True))
    parts = [_shared_codes(every, ours, animals, theirs) for ours, theirs in pairs]
    keys = combine(parts)
    of_sets, of_animals = keys[: len(every)], keys[len(every) :]
    set_row = every.rows if sets.first_of_set is None else sets.first_of_set
    of_sets[_spoilt_by_codes(every, names, of_sets, set_row)] = -1
    if (blank := of_sets[sets.rows] < 0).any():
        remedy = f"{sets.key_remedy(names)}, or remove the sets with a 'keep' rule."
        raise sets.refuse(blank, f"the key ({some(names)}) is incomplete, so the catch is unknown", remedy)
    lookup = np.full(max(keys.max(), 0) + 2, -1)
    lookup[of_sets] = set_row
    if (clash := (lookup[of_sets] != set_row) & (of_sets >= 0)).any():
        raise every.repeated_key(np.isin(of_sets, of_sets[clash]), names, "see 'data.several_rows'")
    lookup[-1] = -1
    if (lookup[of_animals] < 0).all():
        raise _no_match(options, animals, every, parts)
    return lookup[of_animals]


def _spoilt_by_codes(sets: Table, names: list[str], keys: Ints, set_row: Ints) -> Mask:
    """A key that holds a missing code still serves, if the rest of it tells its set from all others."""
    columns = [sets.columns.column(name) for name in names]
    if not any(column.coded_for_file.any() for column in columns):
        return np.zeros(len(sets), bool)
    coded = np.array([column.coded_for_file[column.cells.codes] for column in columns])
    sets_with_key = np.bincount(keys[np.unique(set_row)] + 1, minlength=keys.max() + 2)[keys + 1]
    return np.asarray(coded.all(axis=0) | (coded.any(axis=0) & (sets_with_key > 1)))


def _shared_codes(sets: Table, ours: str, animals: Table, theirs: str) -> Ints:
    """One part of the key, for the sets and then the animals. Dates match however they are spelt."""
    type = _shared_type(sets, ours, animals, theirs)
    first, second = sets.labels(ours, type, as_key=True), animals.labels(theirs, type, as_key=True)
    codes = stack([first, second]).codes
    dated = not type and all(labels.names[:20].str.contains(_DATE_LIKE).all() for labels in (first, second))
    if dated and not np.isin(codes[len(sets) :], codes[: len(sets)]).all():
        unread = (table.columns.moments(name, "year")[1] for table, name in ((sets, ours), (animals, theirs)))
        if not any(texts.any() for texts in unread):
            moments = np.concatenate([sets.moments(ours, "date"), animals.moments(theirs, "date")])
            return Labels.of_numbers(moments[:, DAY] * 24 + np.nan_to_num(moments[:, HOUR])).codes
    return codes


def _shared_type(sets: Table, ours: str, animals: Table, theirs: str) -> str | None:
    """A type stated for one table holds for both. A stored 2.5 has no spelling, and matches 2.50."""
    columns = sets.columns.column(ours), animals.columns.column(theirs)
    if stated := columns[0].type or columns[1].type:
        return stated
    for stored, other in (columns, columns[::-1]):
        is_stored = stored.cells.of_kind(Kind.NUMBER)[stored.present].all() and stored.present.any()
        spellings = other.cells.texts[other.present]
        if is_stored and spellings.str.fullmatch(r"-?[0-9]*[.,][0-9]*0").any():
            return "number" if len(np.unique(other.values[other.present])) == spellings.nunique() else None
    return None


def _no_match(options: Animals, animals: Table, sets: Table, parts: list[Ints]) -> CpueError:
    remedy = f"Check that the key ({some(options.key)}) agrees in both files."
    for ours, theirs, codes in zip(options.set_key or options.key, options.key, parts, strict=True):
        if not np.isin(codes[len(sets) :], codes[: len(sets)]).any():
            remedy += (
                f" '{theirs}' holds {some(list(animals.labels(theirs).names[:50]), 2)}, "
                f"and in the sets file {some(list(sets.labels(ours).names[:50]), 2)}."
            )
    return refuse(options.file, "no row matches a set", remedy)
