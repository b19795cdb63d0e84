"""The extra zeros of a zero-inflated model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.component import Component
from cpue_lib.models.inflation import ZeroFinal
from cpue_lib.models.result import Final
from cpue_lib.models.rows import SetAside
from cpue_lib.spec.families import COUNT, ZERO


@dataclass(frozen=True)
class ExtraZeros:
    sets: Ints  # those in the fit, as positions in the survey
    extra: Floats  # each one's probability π of an extra zero
    from_count: Floats  # its probability of a zero from the count: (1 − π)·P(0)
    without: tuple[SetAside, ...]  # the levels in which π is 0
    share_without: float  # of the sets; 1 where the fit has no extra zeros at all


def extra_zeros(count: Component, finals: Mapping[str, Final]) -> ExtraZeros:
    zero, fit = finals[ZERO], finals[COUNT].fit
    assert isinstance(zero, ZeroFinal)
    assert fit is not None  # or no year would have an index
    inside = finals[COUNT].limit(count.sets.codes) == 0
    sets = count.sets.take(inside)
    pi, mu = zero.probability(sets), fit.family.mean(fit.linear(sets.codes) + sets.offset)
    of_zero = fit.family.probabilities(0 * mu, mu, fit.scale)[1]
    return ExtraZeros(np.flatnonzero(inside), pi, (1 - pi) * of_zero, zero.without, zero.always_positive)
