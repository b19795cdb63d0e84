"""Fitted values and residuals of each set, on a scale that is standard normal when the model is right."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc, gammainc, gammaincc, gammaln, ndtri, xlogy

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models import families, glm
from cpue_lib.models.component import Component
from cpue_lib.models.result import Final, Fit
from cpue_lib.models.rows import variables_of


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


def limit_of(final: Final, codes: dict[str, Ints]) -> Floats:
    """The infinite linear predictor of sets in levels that were set aside, and zero for the rest."""
    limit = np.zeros(len(codes["year"]))
    for aside in reversed(final.set_aside):  # the first level to be set aside decides
        inside = np.logical_and.reduce(
            [codes[n] == code for n, code in zip(aside.term, aside.level, strict=True)]
        )
        limit[inside] = np.inf if aside.positive else -np.inf
    return limit


def residuals(component: Component, final: Final) -> Residuals | None:
    """None where there is no fit, or where it is exact."""
    if (fit := final.fit) is None or not fit.scale:
        return None
    inside = limit_of(final, component.sets.codes) == 0
    sets = component.sets.take(inside)
    linear = fit.linear(sets.codes) + sets.offset
    mu = fit.family.mean(linear)
    if type(fit.family) is families.Normal:
        precision = sets.weight if component.conventions.weighted_variance == "model" else 1
        residual = (sets.y - mu) * np.sqrt(precision / fit.scale)
    else:  # randomized quantile residuals (Dunn and Smyth 1996)
        below, up_to = _probabilities(fit, sets.y, mu)
        draw = np.random.RandomState(component.model.seed).random_sample(len(mu))
        residual = ndtri(np.clip(below + draw * (up_to - below), 1e-15, 1 - 1e-15))
    chance = 1 - _probabilities(fit, 0 * mu, mu)[1] if fit.family.has_floor else None
    positions = np.flatnonzero(component.members)[inside]
    return Residuals(positions, sets.y, linear, mu, residual, chance, _dispersion(component, final, fit))


def _probabilities(fit: Fit, y: Floats, mu: Floats) -> tuple[Floats, Floats]:
    """P(Y < y) and P(Y ≤ y)."""
    family = fit.family
    if isinstance(family, families.Binomial):
        return np.where(y > 0, 1 - mu, 0), np.where(y > 0, 1, 1 - mu)
    if isinstance(family, families.Poisson):
        return np.where(y > 0, gammaincc(np.maximum(y, 1), mu), 0), gammaincc(y + 1, mu)
    if isinstance(family, families.NegativeBinomial):
        theta, p = family.theta, family.theta / (family.theta + mu)
        return np.where(y > 0, betainc(theta, np.maximum(y, 1), p), 0), betainc(theta, y + 1, p)
    if isinstance(family, families.Tweedie):
        up_to = _tweedie_distribution(y, mu, family.power, fit.scale)
        return np.where(y > 0, up_to, 0), up_to
    gamma = gammainc(1 / fit.scale, y / (mu * fit.scale))
    return gamma, gamma


def _tweedie_distribution(y: Floats, mu: Floats, power: float, phi: float) -> Floats:
    """A Poisson number of gamma variables, summed over that number."""
    rate = mu ** (2 - power) / (phi * (2 - power))
    shape, scale = (2 - power) / (power - 1), phi * (power - 1) * mu ** (power - 1)
    total, caught = np.exp(-rate), y > 0
    rate, ratio = rate[caught], (y / scale)[caught]
    for j in range(1, int(rate.max(initial=0) + 10 * np.sqrt(rate.max(initial=0)) + 20)):
        total[caught] += np.exp(xlogy(j, rate) - rate - gammaln(j + 1)) * gammainc(j * shape, ratio)
    return np.asarray(total)


def _dispersion(component: Component, final: Final, fit: Fit) -> float | None:
    """Single 0/1 sets cannot show overdispersion, so binomial sets are pooled by the model's levels."""
    if not fit.family.has_floor:
        return None
    if not fit.family.has_ceiling:
        return fit.pearson / fit.df / fit.scale
    cells, _ = component.set_aside(
        final.terms, replace(component.rows(variables_of(final.terms)), pooled=True)
    )
    df = len(cells) - fit.design.rank
    return glm.pearson(fit.family, cells, fit.family.mean(fit.linear(cells.codes))) / df if df > 0 else None
