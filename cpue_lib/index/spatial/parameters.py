"""The range, SDs and correlation of a component's fields, with Wald limits on the scale of the search."""

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.index.spatial.result import FieldsFit, Interval
from cpue_lib.models.penalized.fit import PenalizedFit
from cpue_lib.models.spatial.fields import PARAMETERS, RANGE, RHO, SPATIAL_SD, YEARLY_SD, Space

ZERO_SD = 2e-3  # on the link scale, so it moves no prediction by more than a fraction of a percent
WIDEST_SE = 5.0  # with more, the limits of a logarithm say nothing


def fields_fit(engine: PenalizedFit, block: int, space: Space, z: float) -> FieldsFit:
    names = PARAMETERS[space.yearly]
    values = dict(zip(names, engine.parameters[block], strict=True))
    if RHO in values and not (np.diff(space.years) % 2).any():  # even gaps between years hide its sign
        values[RHO] = round(abs(values[RHO]), 4)
    at_zero = tuple(sd for sd in (SPATIAL_SD, YEARLY_SD) if sd in values and np.exp(values[sd]) < ZERO_SD)
    meaningless = {RHO} if YEARLY_SD in at_zero else set()
    if set(at_zero) == values.keys() - {RANGE, RHO}:
        meaningless.add(RANGE)
    covariance = _covariance(engine, block)
    parameters = {}
    for name, se in zip(names, np.sqrt(covariance.diagonal()), strict=True):
        if name in at_zero or name in meaningless:
            parameters[name] = Interval(0.0 if name in at_zero else np.nan, np.nan, np.nan)
        else:
            reach = z * se if 0 < se < WIDEST_SE else np.nan
            back = np.tanh if name == RHO else np.exp
            parameters[name] = Interval(*map(float, back(values[name] + np.array([0, -reach, reach]))))
    free = ~engine.at_bound[block] & [name not in (*at_zero, *meaningless) for name in names]
    return FieldsFit(parameters, at_zero, engine.gradient, _curvature(covariance[np.ix_(free, free)]))


def _covariance(engine: PenalizedFit, block: int) -> Floats:
    """The outer values end with the parameters of each block and then the family's."""
    outer, sizes = engine.covariance.outer, [len(each) for each in engine.parameters]
    first = len(outer) - len(engine.family_parameters) - sum(sizes[block:])
    return outer[first : first + sizes[block], first : first + sizes[block]]


def _curvature(covariance: Floats) -> float:
    """The engine gives no variance to a parameter in which the likelihood is flat."""
    if not len(covariance):
        return np.nan
    return float(1 / np.linalg.eigvalsh(covariance)[-1]) if covariance.diagonal().all() else 0.0
