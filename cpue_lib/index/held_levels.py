"""Keeping every resample's LS-means on the levels of the index itself.

A resample that misses a level's only catches would set the level aside and average the others, which is
another quantity. Those sets are put back, once each. So are a level's only zeros in a binomial model.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.index.refitting import Refitter
from cpue_lib.models.pure_levels import level_of
from cpue_lib.models.result import Final
from cpue_lib.models.rows import YEAR


class HeldLevels:
    def __init__(self, refitter: Refitter) -> None:
        self._averaged = _averaged(refitter.finals)
        self._needed = list(_needed(refitter))

    def restore(self, times: Floats) -> bool:
        """Put back the sets that a level cannot do without, and say whether there were any."""
        restored = False
        for sets, level in self._needed:
            lost = (np.bincount(level, times[sets]) == 0)[level]
            times[sets[lost]] = 1
            restored |= bool(lost.any())
        return restored

    def are_those_of(self, finals: Mapping[str, Final]) -> bool:
        return _averaged(finals) == self._averaged


def _needed(refitter: Refitter) -> Iterator[tuple[Ints, Ints]]:
    """Groups of sets with their levels of a term. A resample needs one of them in every level."""
    survey = refitter.survey
    codes, caught = {name: variable.codes for name, variable in survey.variables.items()}, survey.catch > 0
    for name, final in refitter.finals.items():
        component, fitted = refitter.components[name], final.limit(codes) == 0
        kinds = [caught, ~caught] if component.family.has_ceiling else [caught]
        for term in component.of_factors(final.terms):
            if term != YEAR:
                level = level_of(term, codes)
                yield from ((np.flatnonzero(fitted & kind), level[fitted & kind]) for kind in kinds)


def _averaged(finals: Mapping[str, Final]) -> dict[tuple[str, str], bytes]:
    """The levels that each component averages, by factor."""
    return {
        (name, factor): final.fit.design.codings[factor].present.tobytes()
        for name, final in finals.items()
        if final.fit
        for factor in final.fit.design.factors - {"year"}
    }
