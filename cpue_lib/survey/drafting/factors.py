"""The candidate terms of a draft. Each is tried, and left out if it would cost too many sets."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Ints, Mask
from cpue_lib.survey.drafting import names
from cpue_lib.survey.drafting.guessing import Guesses, attempt
from cpue_lib.survey.drafting.lines import marked, scalar
from cpue_lib.survey.drafting.tables import is_constant
from cpue_lib.survey.labels import combine
from cpue_lib.survey.reading.grid import fold, words

MOST_CLASSES = 3
MOST_LEVELS = 12


@dataclass(frozen=True)
class Candidate:
    name: str
    source: str
    breaks: tuple[float, ...] = ()
    offered_only: bool = False

    def __str__(self) -> str:
        if not self.breaks:
            return f"{self.name}: {scalar(self.source)}"
        cuts = ", ".join(f"{cut:.12g}" for cut in self.breaks)
        return f"{self.name}: {{from: {scalar(self.source)}, breaks: [{cuts}]}}"


def factor_lines(guesses: Guesses, sets: Ints, kept: Mask) -> Iterator[str]:
    """`kept` is the rows that have an effort. The losses of all the chosen factors are judged together."""
    complete, taken = kept, {"", "year", "null", "none"}
    for candidate in _candidates(guesses, sets, kept):
        if fold(candidate.name) in taken:
            continue
        taken.add(fold(candidate.name))
        together = complete & _known(guesses, candidate)
        drawback = _drawback(guesses, candidate, sets, kept)
        if not drawback and (loss := guesses.loss(together, kept)):
            drawback = f"and the terms above {loss}"
        if drawback:
            yield f"  # {candidate}   # left out: it {drawback}"
        elif candidate.offered_only:
            yield f"  # {candidate}"
        else:
            complete = together
            yield marked(f"  {candidate}")
    yield "  # season: {from: month, groups: {spring: [3, 4, 5], summer: [6, 7, 8]}}"


def _candidates(guesses: Guesses, sets: Ints, kept: Mask) -> Iterator[Candidate]:
    named, others = _classes(guesses)
    sound = [name for name in named or others if not _drawback(guesses, Candidate(name, name), sets, kept)]
    for name in named + others:
        yield Candidate(words(name), name, offered_only=name not in sound[:MOST_CLASSES])
    if guesses.month:
        yield Candidate("month", guesses.month)
    for key, pattern in names.MEASUREMENTS.items():
        binned = [
            Candidate(key, name, cuts) for name in guesses.named(pattern) if (cuts := _breaks(guesses, name))
        ]
        yield from sorted(binned, key=lambda option: bool(_drawback(guesses, option, sets, kept)))[:1]


def _classes(guesses: Guesses) -> tuple[list[str], list[str]]:
    """Columns of a few levels: those named like a factor, and other text."""
    roles = (names.SPECIES, names.MONTH, names.DATE, names.VESSEL, names.PAPERWORK, names.EFFORT)
    skip = {
        *guesses.named(*roles, names.DURATION, "^data type$", *names.MEASUREMENTS.values()),
        *guesses.catches[:1],
    }
    coarse = [n for n in guesses.names if len(guesses.table.columns.cells(n).written) <= 100 * MOST_LEVELS]
    few = [n for n in coarse if n not in skip and 1 < len(guesses.labels(n).names) <= MOST_LEVELS]
    named = [name for name in guesses.named(names.CLASS) if name in few]
    return named, [name for name in few if name not in named and guesses.is_text(name)]


def _breaks(guesses: Guesses, name: str) -> tuple[float, ...]:
    """Round cut points near the terciles."""
    values = guesses.numbers(name)
    known = values[np.isfinite(values)]
    if len(np.unique(known)) < 5:
        return ()
    low, high = np.quantile(known, [1 / 3, 2 / 3])
    digits = -int(np.floor(np.log10((high - low) / 2 or known.std())))
    cuts = {round(float(tercile), digits) for tercile in (low, high)}
    return tuple(sorted(cut for cut in cuts if known.min() < cut < known.max()))


def _known(guesses: Guesses, candidate: Candidate) -> Mask:
    if candidate.breaks:
        return np.isfinite(guesses.numbers(candidate.source))
    return guesses.labels(candidate.source).codes >= 0


def _drawback(guesses: Guesses, candidate: Candidate, sets: Ints, kept: Mask) -> str | None:
    source, known = candidate.source, _known(guesses, candidate)
    if not is_constant(guesses, source, sets):
        return "differs between the rows of a set"
    if candidate.breaks and attempt(guesses.scope.numbers, source) is None:
        return "has cells that are not numbers"
    if loss := guesses.loss(known, kept):
        return loss
    if not candidate.breaks and guesses.year and known.any():
        year = np.unique(guesses.years[known], return_inverse=True)[1]
        if combine([year, guesses.labels(source).codes[known]]).max() == year.max():
            return "never varies within a year"
    return None
