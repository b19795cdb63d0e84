"""Levels with no catch, or no zeros. Their effects are infinite, so their sets are set aside."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.models.rows import YEAR, Rows, SetAside, Term
from cpue_lib.survey.labels import combine


@dataclass(frozen=True)
class Purity:
    positive: bool

    def exceptions(self, rows: Rows) -> Floats:
        """Above zero for each row that keeps its level from being pure."""
        return 1 - rows.y if self.positive else rows.y


ALL_ZERO, ALL_POSITIVE = Purity(positive=False), Purity(positive=True)


def level_of(term: Term, codes: Mapping[str, Ints]) -> Ints:
    """A code for each row's level of a factor, or cell of an interaction."""
    return codes[term[0]] if len(term) == 1 else combine([codes[name] for name in term])


def set_aside(rows: Rows, terms: Sequence[Term], ceiling: bool) -> tuple[Rows, tuple[SetAside, ...]]:
    """Remove the terms' all-zero levels (and all-positive ones, under a ceiling) until none is left."""
    purities = (ALL_ZERO, ALL_POSITIVE) if ceiling else (ALL_ZERO,)
    found: list[SetAside] = []
    while len(rows):
        at_once, leaving = not found, np.zeros(len(rows), bool)
        for term in sorted(terms, key=len):
            # A cell is not named again if it only repeats a whole year or level.
            unexplained = ~leaving if len(term) > 1 else np.ones(len(rows), bool)
            for purity in purities:
                inside, levels = _pure(rows, term, purity, unexplained)
                found += [SetAside(term, level, purity.positive, sets, at_once) for level, sets in levels]
                leaving |= inside
        if not leaving.any():
            break
        rows = rows.take(~leaving)
    return rows, tuple(found)


def _pure(
    rows: Rows, term: Term, purity: Purity, unexplained: Mask
) -> tuple[Mask, Iterator[tuple[tuple[int, ...], int]]]:
    """The rows of the term's pure levels, and each such level with its number of sets."""
    level = level_of(term, rows.codes)
    pure = (np.bincount(level, purity.exceptions(rows)) == 0) & (np.bincount(level, unexplained) > 0)
    if not pure.any():
        return pure[level], iter(())
    example = np.zeros(len(pure), np.intp)
    example[level] = np.arange(len(rows))
    codes = zip(*(rows.codes[name][example[pure]].tolist() for name in term), strict=True)
    sets = np.rint(np.bincount(level, rows.size)[pure]).astype(int).tolist()
    return pure[level], zip(codes, sets, strict=True)


def limit_of(levels: Sequence[SetAside], codes: Mapping[str, Ints]) -> Floats:
    """The infinite linear predictor of rows in these levels, and zero for the rest. The codes may broadcast.

    The first level to be set aside decides, and among those that were pure from the start, an all-zero one.
    """
    ordered = sorted(levels, key=lambda level: (not level.at_once, level.at_once and level.positive))
    limits = np.array([*(np.inf if level.positive else -np.inf for level in ordered), 0.0])
    first = np.full(np.shape(codes["year"]), len(ordered))
    for term in dict.fromkeys(level.term for level in ordered):
        places = [place for place, level in enumerate(ordered) if level.term == term]
        cells = np.array([ordered[place].level for place in places]).T
        largest = np.maximum(cells.max(axis=1), [codes[name].max(initial=0) for name in term])
        table = np.full(largest + 1, len(ordered))
        table[tuple(cells)] = places
        first = np.minimum(first, table[tuple(codes[name] for name in term)])
    return np.asarray(limits[first])


def always_positive_share(rows: Rows, levels: Sequence[SetAside]) -> float:
    """The share a of the sets in all-positive levels, which count at p = 1: p = a + (1 − a)·p′.

    The sets of all-zero levels, and of years with no catch or no zeros, are no part of it.
    """
    others = [level for level in levels if level.term != YEAR]
    if not any(level.positive for level in others):
        return 0.0
    pure_years = [level for level in levels if level.term == YEAR and level.at_once]
    limit = limit_of(others, rows.codes)
    counted = rows.total_weight * (limit >= 0) * (limit_of(pure_years, rows.codes) == 0)
    return float(counted[limit > 0].sum() / counted.sum()) if counted.any() else 0.0
