"""Sets collapsed to rows of sufficient statistics, and the levels that are set aside."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.survey.labels import combine

Term = tuple[str, ...]  # the variables that a term crosses: one for a main effect
YEAR: Term = ("year",)


def variables_of(terms: Iterable[Term]) -> list[str]:
    return list(dict.fromkeys(name for term in terms for name in term))


@dataclass(frozen=True)
class Rows:
    """Each row stands for `size` sets that share their levels, weight and offset."""

    codes: dict[str, Ints]
    y: Floats  # the sets' mean response
    spread: Floats  # their sum of squares about that mean
    size: Floats
    weight: Floats  # of each one set
    offset: Floats
    pooled: bool = False  # a row is one events/trials observation, not `size` observations

    def __len__(self) -> int:
        return len(self.y)

    @property
    def n(self) -> int:
        return len(self) if self.pooled else round(self.size.sum())

    @cached_property
    def total_weight(self) -> Floats:
        return self.weight * self.size

    def squares(self, mean: Floats) -> Floats:
        """Each row's weighted sum of squares about a fitted mean."""
        return self.weight * (self.size * (self.y - mean) ** 2 + (0 if self.pooled else self.spread))

    def log_weights(self) -> float:
        """Σ ln w over the observations."""
        return float(np.log(self.total_weight).sum() if self.pooled else self.size @ np.log(self.weight))

    def take(self, chosen: Mask) -> "Rows":
        if chosen.all():
            return self
        arrays = (self.y, self.spread, self.size, self.weight, self.offset)
        y, spread, size, weight, offset = (values[chosen] for values in arrays)
        codes = {name: codes[chosen] for name, codes in self.codes.items()}
        return replace(self, codes=codes, y=y, spread=spread, size=size, weight=weight, offset=offset)


class Cells:
    """The grouping of sets by some variables, from which rows are made for any resample of the sets."""

    def __init__(self, sets: Rows, names: Sequence[str], by_response: bool) -> None:
        shared = (sets.weight, sets.offset, *([sets.y] if by_response else []))
        keys = [sets.codes[name] for name in names] + [pd.factorize(v)[0] for v in shared if np.ptp(v) > 0]
        self.sets, self.names = sets, names
        self.of_set = combine(keys) if keys else np.zeros(len(sets), np.intp)
        self.example = np.zeros(self.of_set.max() + 1, np.intp)
        self.example[self.of_set] = np.arange(len(sets))
        self.gap = sets.y - sets.y[self.example][self.of_set]  # exactly zero where a cell's sets agree
        self.within = sets.spread / sets.size if sets.spread.any() else 0.0  # if the "sets" are rows already

    def rows(self, times: Floats | None = None, pooled: bool = False) -> Rows:
        """The rows when each set is counted this many times."""
        sets, example = self.sets, self.example
        times = sets.size if times is None else times
        size = np.bincount(self.of_set, times).astype(float)
        y = sets.y[example] + np.bincount(self.of_set, times * self.gap) / np.maximum(size, 1)
        squares = times * ((sets.y - y[self.of_set]) ** 2 + self.within)
        spread = np.bincount(self.of_set, squares).astype(float)
        codes = {name: sets.codes[name][example] for name in self.names}
        return Rows(codes, y, spread, size, sets.weight[example], sets.offset[example], pooled).take(size > 0)


@dataclass(frozen=True)
class SetAside:
    """A level whose sets all had no catch, or all had catch, so that its effect is infinite."""

    term: Term
    level: tuple[int, ...]
    positive: bool
    sets: int
    at_once: bool  # False if it became so only after other levels were set aside
