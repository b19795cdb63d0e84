"""Which columns of an unfamiliar file look like the year, catch, effort, species and survey."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.errors import CpueError, counted, some
from cpue_lib.spec.expression import Expression, quoted
from cpue_lib.survey.drafting import names
from cpue_lib.survey.expressions.scope import Scope
from cpue_lib.survey.filtering import EARLIEST_YEAR, LATEST_YEAR
from cpue_lib.survey.labels import Labels
from cpue_lib.survey.reading.grid import words
from cpue_lib.survey.reading.table import Table
from cpue_lib.survey.screening import MOST_SURVEYS, SURVEY, weights_of

T = TypeVar("T")
MOST_LOST = 0.1
SHARED_YEARS = 0.8


def attempt(read: Callable[[Expression], T], text: str) -> T | None:
    with suppress(CpueError):
        return read(Expression(text))
    return None


@dataclass(frozen=True)
class Choice:
    """A column that holds several surveys or species, of which an index is about one."""

    column: str
    rows: dict[str, int]  # of each value, the commonest first

    @property
    def commonest(self) -> str:
        return next(iter(self.rows))

    def __str__(self) -> str:
        return some([f"{value[:45]} ({count:,})" for value, count in self.rows.items()], 20)


class Guesses:
    """Each guess is a column's name, or an expression over columns."""

    def __init__(self, table: Table) -> None:
        self.table, self.scope = table, Scope(table)
        titles = table.columns.grid.names
        self.names = [n for n in titles if n and n.isprintable() and "`" not in n and titles.count(n) == 1]

    def named(self, *patterns: str) -> list[str]:
        """The columns that match, those of earlier patterns first."""
        return list(dict.fromkeys(n for p in patterns for n in self.names if re.search(p, words(n))))

    def numbers(self, text: str) -> Floats:
        """NaN where there is no number. One bad cell does not disqualify a column; the check names it."""
        if text in self.names:
            column = self.table.columns.column(text)
            return np.asarray(column.values[column.cells.codes[self.table.rows]])
        values = attempt(self.scope.effort, text)
        return np.full(len(self.table), np.nan) if values is None else values

    def labels(self, text: str) -> Labels:
        found = attempt(self.scope.labels, text)
        return found.used() if found else Labels.named(np.full(len(self.table), -1), [])

    def is_text(self, name: str) -> bool:
        return bool(np.isnan(self.numbers(name)).all())

    def _within(self, text: str, low: float, high: float) -> bool:
        values = self.numbers(text)
        return bool(((values >= low) & (values <= high)).mean() > 0.5)

    def _of_the_set(self, columns: list[str]) -> list[str]:
        """Without the dates on which the records were processed."""
        paperwork = self.named(names.PAPERWORK)
        return [name for name in columns if name not in paperwork]

    @cached_property
    def dates(self) -> list[str]:
        return self._of_the_set(self.named(names.DATE))

    @cached_property
    def year(self) -> str | None:
        named = self._of_the_set(self.named("^year$", names.YEAR))
        dated = self._of_the_set([*self.named(names.DATE), *filter(self.is_text, self.names)])
        options = [*named, *(f"year({quoted(name)})" for name in dated)]
        options += [f"if({q} < 50, 2000, 1900) + {q}" for q in map(quoted, named)]
        return next((text for text in options if self._within(text, EARLIEST_YEAR, LATEST_YEAR)), None)

    @cached_property
    def years(self) -> Floats:
        return self.numbers(self.year) if self.year else np.zeros(len(self.table))

    @cached_property
    def month(self) -> str | None:
        """From a date only if that date lies in the set's year."""
        for name in self._of_the_set(self.named(names.MONTH)):
            if 1 < len(self.labels(name).names) <= 12:
                return name
        for name in map(quoted, self.dates):
            is_of_set = (self.numbers(f"year({name})") == self.years).mean() > 0.5
            if is_of_set and len(self.labels(f"month({name})").names) > 1:
                return f"month({name})"
        return None

    @cached_property
    def position(self) -> tuple[str, str] | None:
        latitude = [name for name in self.named(names.LATITUDE) if self._within(name, -90, 90)]
        longitude = [name for name in self.named(names.LONGITUDE) if self._within(name, -180, 360)]
        return (latitude[0], longitude[0]) if latitude and longitude else None

    @cached_property
    def efforts(self) -> list[tuple[str, ...]]:
        """The ways to an effort, the likeliest first. Each is the product of its parts."""
        direct = self._positive(self.named("^effort$", names.EFFORT, names.SKATES))
        hooks = self._positive(self.named("^hooks( tot|$)", names.HOOKS))[:1]
        spans = self._positive(self.named(names.DURATION))
        products = [(count, span) for count in hooks for span in spans if count != span]
        alone = [(text,) for text in hooks + spans]
        return list(dict.fromkeys([*((text,) for text in direct), *products, *alone]))

    def _positive(self, columns: list[str]) -> list[str]:
        rates = self.named(names.RATE)
        texts = [f"hour({quoted(n)})" if self.is_text(n) else n for n in columns if n not in rates]
        return [text for text in texts if (self.numbers(text) > 0).any()]

    def written(self, text: str) -> str:
        """A guess as it stands inside an expression."""
        return quoted(text) if text in self.names else text

    @cached_property
    def _amounts(self) -> list[str]:
        """The columns that may be a catch, by their names and their zeros."""
        other = self.named(*names.NO_CATCH)
        sure, likely = self.named(names.CATCH), self.named(names.AMOUNT)
        doubtful, rates = self.named(names.KEY, names.CLASS, names.SPECIES), self.named(names.RATE)
        ranks = {}
        for name in self.names:
            values = self.numbers(name)
            known = values[np.isfinite(values)]
            if name in other or not known.any() or (known < 0).any():
                continue
            sparse = len(known) <= len(values) / 2
            counts = (known == 0).any() and (known % 1 == 0).all() and name not in doubtful and not sparse
            if name in sure or counts or (name in likely and name not in doubtful):
                ranks[name] = (
                    sparse,
                    name not in sure,
                    name not in likely,
                    name in rates,
                    not counts,
                    known.max() == 1,
                    len(name) == 1,
                    (known == 0).mean() < 0.02,
                    0 if name in likely else -(known > 0).mean(),
                )
        return sorted(ranks, key=ranks.__getitem__)

    def false_zeros(self, name: str, other: str) -> int:
        """The rows in which only the other column shows a catch."""
        return int((~(self.numbers(name) > 0) & (self.numbers(other) > 0)).sum())

    @cached_property
    def passed_over(self) -> tuple[str, str] | None:
        """The likeliest count and its weight, where the count misses catches that the weight shows."""
        for count in self._amounts[:1]:
            for weight in weights_of(count, self._amounts):
                if self.false_zeros(count, weight) > self.false_zeros(weight, count):
                    return count, weight
        return None

    @cached_property
    def catches(self) -> list[str]:
        """The likeliest first."""
        weight = [self.passed_over[1]] if self.passed_over else []
        return list(dict.fromkeys(weight + self._amounts))

    def choice(self, name: str) -> Choice:
        labels = self.labels(name)
        counts = np.bincount(labels.codes[labels.codes >= 0], minlength=len(labels.names))
        usable = [i for i in np.argsort(-counts, kind="stable") if not {"'", '"'} <= set(labels.names[i])]
        return Choice(name, {labels.names[i]: int(counts[i]) for i in usable})

    def rows_of(self, choice: Choice) -> Mask:
        labels = self.labels(choice.column)
        return labels.spread((labels.names == choice.commonest).to_numpy(), False)

    @cached_property
    def species_columns(self) -> list[str]:
        """Names before codes, and common names first."""
        other = self.catches + self.named(names.NOT_THE_CAUGHT)
        found = [name for name in self.named(names.COMMON_NAME, names.SPECIES) if name not in other]
        scientific, valid = self.named(names.SCIENTIFIC_NAME), self.named("^valid aphia")
        return sorted(found, key=lambda name: (not self.is_text(name), name in scientific, name not in valid))

    @cached_property
    def species(self) -> Choice | None:
        """Only in a file of several."""
        return next((found for found in map(self.choice, self.species_columns) if len(found.rows) > 1), None)

    @cached_property
    def _series(self) -> list[tuple[Choice, bool]]:
        """Columns of several surveys, and whether those may be the parts of one. One year's is a cruise."""
        found = []
        for name in self.named(SURVEY, names.PROJECT):
            codes = self.labels(name).codes
            if not 1 <= codes.max() < MOST_SURVEYS:
                continue
            spans = np.array([len(np.unique(self.years[codes == code])) for code in range(codes.max() + 1)])
            run_together = spans.min() >= SHARED_YEARS * len(np.unique(self.years))
            if spans.max() > 1:
                found.append((self.choice(name), run_together and name in self.named(names.PROJECT)))
        return found

    @property
    def surveys(self) -> Choice | None:
        """Only in a file of several."""
        return next((choice for choice, are_parts in self._series if not are_parts), None)

    @property
    def projects(self) -> Choice | None:
        """Those that ran in the same years, and so may be one survey."""
        return next((choice for choice, are_parts in self._series if are_parts), None)

    @cached_property
    def caught(self) -> Mask:
        """The rows with a catch, as far as that is known."""
        caught = self.numbers(self.catches[0]) > 0 if self.catches else np.ones(len(self.table), bool)
        return caught & self.rows_of(self.species) if self.species else caught

    def loss(self, kept: Mask, before: Mask) -> str | None:
        """What it would cost to keep only these of the rows, if that is too much."""
        kept, years = kept & before, np.nan_to_num(self.years)
        for among, what in ((before, "the rows"), (before & self.caught, "the rows with a catch")):
            lost = int((among & ~kept).sum())
            if lost > max(MOST_LOST * among.sum(), 1):
                return f"would remove {lost:,} of {what} ({lost / among.sum():.0%})"
        if (gone := np.setdiff1d(years[before & (years > 0)], years[kept])).size:
            return f"would remove {counted(len(gone), 'whole year')}"
        if (gone := np.setdiff1d(years[before & self.caught & (years > 0)], years[kept & self.caught])).size:
            return f"would leave {counted(len(gone), 'year')} without catch"
        return None
