"""Fitted values and residuals of each set, on a scale that is standard normal when the model is right."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models import glm
from cpue_lib.models.component import Component
from cpue_lib.models.result import Final, Fit
from cpue_lib.models.rows import variables_of
from cpue_lib.spec.families import ZERO


@dataclass(frozen=True)
class Residuals:
    """One entry for each set in a component's final fit."""

    sets: Ints  # positions in the survey
    response: Floats
    linear: Floats  # the linear predictor, offset included
    fitted: Floats
    residual: Floats
    chance_of_catch: Floats | None  # for the components that model zeros
    dispersion: float | None  # Pearson χ²/DF, where the family fixes the variance


def residuals(component: Component, final: Final) -> Residuals | None:
    """None where there is no fit, or where it is exact. Those of a count take in its zero part."""
    if (fit := final.fit) is None or not fit.scale or component.name == ZERO:
        return None
    inside = final.limit(component.sets.codes) == 0
    sets = component.sets.take(inside)
    linear = fit.linear(sets.codes) + sets.offset
    mu, pi = fit.family.mean(linear), fit.extra_zeros(sets)
    if fit.family.is_linear:
        precision = sets.weight if component.conventions.weighted_variance == "model" else 1
        residual = (sets.y - mu) * np.sqrt(precision / fit.scale)
    else:  # randomized quantile residuals (Dunn and Smyth 1996)
        below, up_to = fit.family.probabilities(sets.y, mu, fit.scale)
        below, up_to = pi * (sets.y > 0) + (1 - pi) * below, pi + (1 - pi) * up_to
        draw = np.random.RandomState(component.model.seed).random_sample(len(mu))
        residual = ndtri(np.clip(below + draw * (up_to - below), 1e-15, 1 - 1e-15))
    chance = None
    if fit.family.has_floor:
        chance = (1 - pi) * (1 - fit.family.probabilities(0 * mu, mu, fit.scale)[1])
    positions = np.flatnonzero(component.members)[inside]
    return Residuals(
        positions, sets.y, linear, (1 - pi) * mu, residual, chance, _dispersion(component, final, fit)
    )


def _dispersion(component: Component, final: Final, fit: Fit) -> float | None:
    """Single 0/1 sets cannot show overdispersion, so binomial sets are pooled by the model's levels."""
    if not fit.family.has_floor:
        return None
    if not fit.family.pools:
        return fit.pearson / fit.df / fit.scale
    effects = [effect.variables for effect in component.effects(final.terms)]
    cells = replace(component.rows(variables_of([*final.terms, *effects])), pooled=True)
    cells = cells.take(final.limit(cells.codes) == 0)
    df = len(cells) - (fit.n - fit.df)
    return glm.pearson(fit.family, cells, fit.family.mean(fit.linear(cells.codes))) / df if df > 0 else None
