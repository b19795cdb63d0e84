"""How the levels of two factors meet: one nested in the other, or a year that shares no level."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.survey.labels import combine


def _holder(inner: Ints, outer: Ints) -> tuple[Ints, Mask]:
    """For each level of `inner`, a level of `outer` that it meets, and whether it meets no other."""
    holder = np.zeros(inner.max() + 1, np.intp)
    holder[inner] = outer
    return holder, np.bincount(inner, holder[inner] != outer) == 0


def lone_years(year: Ints, level: Ints) -> Ints:
    """The years whose levels are all found in no other year."""
    _, in_one_year = _holder(level, year)
    return np.setdiff1d(year, year[~in_one_year[level]])


@dataclass(frozen=True)
class Nest:
    """A factor, each of whose levels lies in one level of some other factors."""

    within: dict[str, Ints]  # by outer factor: its level for each level present of this one
    levels: Ints  # those present
    weights: Floats  # of those levels: equal among the ones that share their outer levels


def nests(codes: Mapping[str, Ints], factors: Sequence[str]) -> dict[str, Nest]:
    """The nested factors, coarsest first. Averaging them within the outer ones is what emmeans does."""
    present = {name: np.unique(codes[name]) for name in factors}
    ordered = sorted((name for name in factors if len(present[name]) > 1), key=lambda n: len(present[n]))
    found: dict[str, Nest] = {}
    for place, name in enumerate(ordered):
        holders = {outer: _holder(codes[name], codes[outer]) for outer in ordered[:place]}
        within = {outer: holder[present[name]] for outer, (holder, only) in holders.items() if only.all()}
        if not within:
            continue
        implied = {outermost for outer in within if outer in found for outermost in found[outer].within}
        cell = combine(list(within.values()))
        weights = 1 / np.bincount(cell)[cell]
        for outer in (within.keys() - implied) & found.keys():
            weights *= found[outer].weights[np.searchsorted(present[outer], within[outer])]
        found[name] = Nest(within, present[name], weights / weights.sum())
    return found
