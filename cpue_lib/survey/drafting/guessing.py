"""Which columns of an unfamiliar file look like the year, catch, effort, key and factors."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TypeVar

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.errors import CpueError
from cpue_lib.spec.expression import Expression, quoted
from cpue_lib.survey.expressions.scope import Scope
from cpue_lib.survey.filtering import EARLIEST_YEAR, LATEST_YEAR
from cpue_lib.survey.labels import Labels
from cpue_lib.survey.reading.grid import words
from cpue_lib.survey.reading.table import Table

T = TypeVar("T")
MOST_LEVELS = 12
MOST_MISSING = 0.1

# Patterns are searched in a name's lower-case words, joined by single spaces.
_YEAR = r"\b(year|yr|yyyy|yy|ano|año|annee|année|jahr)\b|year$"
_DATE = r"date|\b(fecha|datum)\b"
_MONTH = r"\b(month|mon|mo|mes|mois)\b"
_LATITUDE, _LONGITUDE = r"\blat(itude|dd)?\b|latitude", r"\b(lon|long|lng|londd)\b|longitude"
_HOOKS, _DURATION = r"hooks|\bhook (count|no|num)", r"soak|duration|\b(hours|hrs|minutes)\b"
_EFFORT = r"effort|swept|\b(effective skates|traps|pots)\b"
_SPECIES = r"species|taxon|\b(spp?|scientific|common name)\b"
_KEY = r"key$|\b(set|haul|tow|event|sample|collection|reference)(id|name|no|num|number)?\b"
_CATCH = r"catch|caught|abundance|^(count|number|num|n|total|total (number|count))$"
_COUNT = r"\b(count|number|num|no|n|cpue|weight|biomass|kg)\b"
_CLASS = r"\b(area|region|zone|site|strat(um|a)|bay|season|quarter|project|gear|bait|type|habitat|bottom)\b"
_NO_CATCH = (
    r"\b(id|row|code|station|trip|cruise|day|time|hook|skates?|grid|rep|length|fl|tl|sl|pcl|stl|age|sex)\b"
)
VESSEL = r"vessel|\b(boat|ship)\b"
MEASUREMENTS = {
    "depth": r"depth|\bprof",
    "temperature": r"temp|\bsst\b",
    "salinity": r"salin|\bsal\b",
    "oxygen": r"oxygen|\bdo\b",
}


def _attempt(read: Callable[[Expression], T], text: str) -> T | None:
    with suppress(CpueError):
        return read(Expression(text))
    return None


class Guesses:
    """Each guess is a column's name, or an expression over columns."""

    def __init__(self, table: Table) -> None:
        self.scope = Scope(table)
        names = table.columns.grid.names
        self.names = [n for n in names if n and n.isprintable() and "`" not in n and names.count(n) == 1]

    def named(self, *patterns: str) -> list[str]:
        """The columns that match, those of earlier patterns first."""
        return list(dict.fromkeys(n for p in patterns for n in self.names if re.search(p, words(n))))

    def numbers(self, text: str) -> Floats:
        """NaN where there is no number. One bad cell does not disqualify a column; the check names it."""
        columns = self.scope.table.columns
        if text in self.names:
            values = _attempt(lambda _: columns.numbers(text)[0][columns.cells(text).codes], text)
        else:
            values = _attempt(self.scope.numbers, text)
        return np.full(len(self.scope.table), np.nan) if values is None else values

    def labels(self, text: str) -> Labels:
        return _attempt(self.scope.labels, text) or Labels.named(np.full(len(self.scope.table), -1), [])

    def _mostly(self, texts: list[str], low: float, high: float) -> list[str]:
        return [t for t in texts if (((values := self.numbers(t)) >= low) & (values <= high)).mean() > 0.5]

    @cached_property
    def year(self) -> str | None:
        named = self.named("^year$", _YEAR)
        dated = [*self.named(_DATE), *filter(self._is_text, self.names)]
        options = [*named, *(f"year({quoted(name)})" for name in dated)]
        options += [f"if({q} < 50, 2000, 1900) + {q}" for q in map(quoted, named)]
        return next((t for t in options if self._mostly([t], EARLIEST_YEAR, LATEST_YEAR)), None)

    @cached_property
    def month(self) -> str | None:
        named = [name for name in self.named(_MONTH) if 1 < len(self.labels(name).names) <= 12]
        dated = self._mostly([f"month({quoted(name)})" for name in self.named(_DATE)], 1, 12)
        return next(iter(named + dated), None)

    @cached_property
    def position(self) -> tuple[str, str] | None:
        latitude = self._mostly(self.named(_LATITUDE), -90, 90)
        longitude = self._mostly(self.named(_LONGITUDE), -180, 360)
        return (latitude[0], longitude[0]) if latitude and longitude else None

    @cached_property
    def effort(self) -> list[str]:
        """The columns whose product is the effort."""
        effort, hooks, duration = (
            self._mostly(self.named(*patterns), 1e-12, np.inf)[:1]
            for patterns in (("^effort$", _EFFORT), ("^hooks( tot|$)", _HOOKS), (_DURATION,))
        )
        return effort or list(dict.fromkeys(hooks + duration))

    @cached_property
    def catches(self) -> list[str]:
        """The columns that may be a catch, the likeliest first."""
        roles = (_YEAR, _DATE, _MONTH, _LATITUDE, _LONGITUDE, _HOOKS, _DURATION, _EFFORT, _NO_CATCH, VESSEL)
        other = set(self.named(*roles, *MEASUREMENTS.values()))
        sure, likely, doubtful = self.named(_CATCH), self.named(_COUNT), self.named(_KEY, _CLASS, _SPECIES)
        ranked = []
        for name in self.names:
            values = self.numbers(name)
            known = values[np.isfinite(values)]
            if name in other or len(known) <= len(values) / 2 or not known.any() or (known < 0).any():
                continue
            counts = (known == 0).any() and (known % 1 == 0).all() and name not in doubtful
            if name in sure or counts or (name in likely and name not in doubtful):
                no_zeros = (known == 0).mean() < 0.02
                rank = (
                    name not in sure,
                    name not in likely,
                    not counts,
                    known.max() == 1,
                    len(name) == 1,
                    no_zeros,
                )
                ranked.append((rank, -(known > 0).mean() * (name not in likely), name))
        return [name for *_, name in sorted(ranked, key=lambda entry: entry[:2])]

    @cached_property
    def species(self) -> tuple[str, str] | None:
        """In a file of several species, their column and the commonest one."""
        for name in sorted(self.named(_SPECIES), key=lambda name: not self._is_text(name)):
            labels = self.labels(name)
            if len(labels.names) > 1 and name not in self.catches:
                return name, labels.names.iloc[np.bincount(labels.codes[labels.codes >= 0]).argmax()]
        return None

    @cached_property
    def key(self) -> str | None:
        """A column named like a set's identifier, whose repeats agree on nearly everything else."""
        needed = [*self.effort, *(self.position or ()), *filter(None, [self.year])]
        for name in self.named(_KEY):
            sets = self.labels(name).codes
            if (sets >= 0).all() and all(self._constant(text, sets) for text in needed):
                varying = sum(not self._constant(other, sets) for other in self.names)
                if varying <= max(len(self.names) / 3, 4 if self.species else 1):
                    return name
        return None

    @property
    def repeats(self) -> bool:
        return self.key is not None and len(self.labels(self.key).names) < len(self.scope.table)

    def classes(self) -> tuple[list[str], list[str]]:
        """Columns of a few levels: those named like a factor, and other text."""
        skip = {*self.named(_SPECIES, _MONTH, _DATE, VESSEL, *MEASUREMENTS.values()), *self.catches[:1]}
        coarse = [n for n in self.names if len(self.scope.table.columns.cells(n).written) <= 10 * MOST_LEVELS]
        few = [n for n in coarse if n not in skip and 1 < len(self.labels(n).names) <= MOST_LEVELS]
        named = [name for name in self.named(_CLASS) if name in few and name not in self.effort]
        return named, [name for name in few if name not in named and self._is_text(name)]

    def breaks(self, name: str) -> list[float]:
        """Round cut points near the terciles."""
        known = (values := self.numbers(name))[np.isfinite(values)]
        if len(np.unique(known)) < 5:
            return []
        low, high = np.quantile(known, [1 / 3, 2 / 3])
        digits = -int(np.floor(np.log10((high - low) / 2 or known.std())))
        return sorted(
            {cut for q in (low, high) if known.min() < (cut := round(float(q), digits)) < known.max()}
        )

    def drawback(self, text: str) -> str | None:
        """Why this would be a poor factor."""
        is_measured = bool(self.breaks(text))
        known = np.isfinite(self.numbers(text)) if is_measured else self.labels(text).codes >= 0
        if self.key and self.repeats and not self._constant(text, self.labels(self.key).codes):
            return "differs between the rows of a set"
        if is_measured and _attempt(self.scope.numbers, text) is None:
            return "mixes numbers and text"
        if 1 - known.mean() > MOST_MISSING:
            return f"is missing in {1 - known.mean():.0%} of the rows"
        year = self.labels(self.year).codes if self.year else np.zeros(len(known), np.intp)
        return "is missing in whole years" if np.setdiff1d(year[year >= 0], year[known]).size else None

    def _is_text(self, name: str) -> bool:
        return bool(np.isnan(self.numbers(name)).all())

    def _constant(self, text: str, sets: Ints) -> bool:
        if sets.max() + 1 == len(sets):  # each row is a set
            return True
        codes = self.labels(text).codes
        one = np.zeros(sets.max() + 1, np.intp)
        one[sets] = codes
        return bool((one[sets] == codes).all())
