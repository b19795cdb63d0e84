"""The estimates of a component's random effects."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.component import Component
from cpue_lib.models.effects import PlacedIntercepts
from cpue_lib.models.mixed import Fitted, MixedFit
from cpue_lib.models.penalized.blocks import indicators
from cpue_lib.models.result import Final
from cpue_lib.models.rows import Term


@dataclass(frozen=True)
class RandomEffect:
    component: str
    term: Term
    restricted: bool  # fitted by REML
    sd: float  # zero where the variance ran to zero
    log_sd_se: float  # NaN where the likelihood is flat in it
    levels: Ints  # level × factor: the codes of each intercept
    modes: Floats
    mode_se: Floats
    sets: Ints  # those in the fit, as positions in the survey
    level_of_set: Ints


def intercepts(component: Component, final: Final) -> Iterator[RandomEffect]:
    """A component without a fit, or whose fixed terms fit exactly, has none."""
    if not isinstance(fit := final.fit, MixedFit):
        return
    inside = final.limit(component.sets.codes) == 0
    codes = {name: own[inside] for name, own in component.sets.codes.items()}
    for each in fit.effects:
        if not isinstance(placed := each.placed, PlacedIntercepts):
            continue
        sd, level = math.sqrt(each.variance(fit.engine)), placed.levels_at(codes)
        yield RandomEffect(
            component=component.name,
            term=placed.effect.variables,
            restricted=fit.engine.restricted,
            sd=sd,
            log_sd_se=float(fit.engine.standard_errors(each.number)[0]) if sd else math.nan,
            levels=placed.codes(),
            modes=fit.engine.coefficients[each.where] * (sd > 0),
            mode_se=_mode_se(fit, each) * (sd > 0),
            sets=np.flatnonzero(component.members)[inside][level >= 0],
            level_of_set=level[level >= 0],
        )


def _mode_se(fit: MixedFit, effect: Fitted) -> Floats:
    size = effect.where.stop - effect.where.start
    each = [indicators(np.arange(size), size) if part == effect.where else None for part in fit.engine.slices]
    return np.sqrt(fit.engine.covariance.variances(each))
