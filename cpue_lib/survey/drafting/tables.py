"""The table of sets in an unfamiliar file, what identifies a set, and any table of catches beside it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpue_lib.arrays import Ints
from cpue_lib.errors import CpueError
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.drafting import names
from cpue_lib.survey.drafting.guessing import Guesses
from cpue_lib.survey.labels import combine, stack
from cpue_lib.survey.reading.columns import Columns
from cpue_lib.survey.reading.grid import SeveralTables
from cpue_lib.survey.reading.repeats import later_copies
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.reading.table import Table
from cpue_lib.survey.summing import rows_are_animals

LEAST_MATCHED = 0.9


@dataclass(frozen=True)
class Link:
    """A table of catches or animals, and the columns that tie it to the sets."""

    guesses: Guesses
    key: list[str]


def open_tables(file: str, files: Files) -> list[Guesses]:
    """The file's tables, the one most like a table of sets first."""
    try:
        return [_open(files, {"file": file})]
    except SeveralTables as several:
        found = []
        for sheet in several.names:
            with suppress(CpueError):  # a sheet of notes
                found.append(_open(files, {"file": file, "sheet": sheet}))
        if not found:
            raise
    return sorted(found, key=_likeness_to_sets, reverse=True)


def _likeness_to_sets(table: Guesses) -> tuple[int, ...]:
    return bool(table.year), bool(table.efforts), not table.species, bool(table.catches), len(table.table)


def _open(files: Files, keys: dict[str, Any]) -> Guesses:
    """With its likely missing codes set, and without rows that were entered twice."""

    def read(**more: Any) -> Guesses:
        options = DataFile.model_validate(keys | more)
        return Guesses(Table.whole(Columns(files.open(options, (), options.file), options)))

    plain, missing = read(), {}
    identifiers = set(plain.named(names.KEY, names.LABEL)) - set(plain.named(names.DURATION, names.CATCH))
    identifiers -= set(plain.named(names.LATITUDE, names.LONGITUDE, *names.MEASUREMENTS.values()))
    for name in plain.names:
        codes = [f"{code:g}" for code in plain.table.columns.column(name).likely_codes if code < 0]
        if codes and name not in identifiers:
            missing[name] = codes
    guesses = read(missing=missing) if missing else plain
    return read(missing=missing, repeats="drop") if _has_repeats(guesses) else guesses


def _has_repeats(guesses: Guesses) -> bool:
    """Only a key can show that equal rows are of one set."""
    copies = int(later_copies(guesses.table.columns.grid, guesses.table.rows).sum())
    if not (copies and guesses.catches and (key := find_key(guesses))):
        return False
    others_are_sets = len(np.unique(sets_of(guesses, key))) == len(guesses.table) - copies
    return others_are_sets or not rows_are_animals(guesses.numbers(guesses.catches[0]))


def sets_of(guesses: Guesses, key: list[str]) -> Ints:
    return combine([guesses.labels(name).codes for name in key]) if key else np.arange(len(guesses.table))


def is_constant(guesses: Guesses, text: str, sets: Ints) -> bool:
    """Whether the rows of each set agree in it."""
    if sets.max() + 1 == len(sets):  # each row is a set
        return True
    codes = guesses.labels(text).codes
    one = np.zeros(sets.max() + 1, np.intp)
    one[sets] = codes
    return bool((one[sets] == codes).all())


def find_key(guesses: Guesses) -> list[str]:
    """Columns named like a set's identifier, whose repeats agree on nearly everything else."""
    needed = [*(guesses.position or ()), *filter(None, [guesses.year, guesses.month])]
    needed += guesses.efforts[0] if guesses.efforts else ()
    needed += [guesses.surveys.column] if guesses.surveys else []
    needed += guesses.dates + guesses.named(names.VOYAGE) if guesses.species else []
    amounts = guesses.named(names.AMOUNT, names.SPECIES) if guesses.species else []
    for key in _possible_keys(guesses):
        sets = sets_of(guesses, key)
        if (sets >= 0).all() and all(is_constant(guesses, text, sets) for text in needed):
            varying = set(differing(guesses, sets)) - set(amounts)
            if len(varying) <= max(len(guesses.names) / 3, 1 + bool(amounts)):
                return key
    return []


def _possible_keys(guesses: Guesses) -> Iterator[list[str]]:
    """A file of several species needs a key, and there a set's number may start anew on each voyage."""
    within = [guesses.surveys.column] if guesses.surveys else []
    identifiers = guesses.named(names.KEY)
    if guesses.species:
        within += [name for name in guesses.names if name == guesses.year]
        within += guesses.named(names.VOYAGE) + guesses.dates
        identifiers += guesses.named(names.STATION)
    for name in identifiers:
        for size in range(len(within) + 1):
            yield [*within[:size], name]


def differing(guesses: Guesses, sets: Ints) -> list[str]:
    """The columns in which the rows of a set differ."""
    return [name for name in guesses.names if not is_constant(guesses, name, sets)]


def find_link(sets: Guesses, others: list[Guesses]) -> Link | None:
    """A table of species or counts, nearly all of whose rows find one set by the columns that both have."""
    for other in sorted(others, key=lambda other: not other.catches):
        if not (other.species_columns or other.catches or other.named("length")):
            continue
        codes = {
            name: stack([sets.labels(name), other.labels(name)]).codes
            for name in sets.names
            if name in other.names
        }
        size = len(sets.table)
        key = [name for name, both in codes.items() if (both[:size] >= 0).all() and _match(both, size)]
        if key and _names_each_set([codes[name] for name in key], size):
            essential = sets.named(names.KEY, names.YEAR)
            for name in [name for name in reversed(key) if name not in essential]:
                if _names_each_set([codes[rest] for rest in key if rest != name], size):
                    key.remove(name)
            if _match(combine([codes[name] for name in key]), size):
                return Link(other, key)
    return None


def _match(codes: Ints, sets: int) -> bool:
    return bool(np.isin(codes[sets:], codes[:sets]).mean() >= LEAST_MATCHED)


def _names_each_set(parts: list[Ints], sets: int) -> bool:
    return bool(parts) and len(np.unique(combine(parts)[:sets])) == sets
