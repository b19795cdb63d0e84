"""Generalized linear models by iteratively reweighted least squares."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.models.absorption import information, sandwich
from cpue_lib.models.algebra import Covariance, FitFailure, Matrix, cross_product
from cpue_lib.models.families import Family
from cpue_lib.models.rows import Rows

MOST_ITERATIONS = 200
TOLERANCE = 1e-12  # of the deviance, which under separation settles while η does not
SETTLED = 1e-4  # a Newton step in η this small leaves an error of about its square


@dataclass(frozen=True)
class Glm:
    family: Family
    beta: Floats
    mu: Floats
    deviance: float
    separated: bool  # the deviance reached its limit while some fitted values still ran to the boundary


def working_weights(family: Family, rows: Rows, mu: Floats) -> Floats:
    return rows.total_weight * family.slope(mu) ** 2 / family.variance(mu)


def fit_glm(x: Matrix, rows: Rows, family: Family, start: Floats | None = None) -> Glm:
    """Alternate between the coefficients and the family's shape parameters, if it has any."""
    fit = _irls(x, rows, family, start)
    likelihood = -math.inf
    for _ in range(MOST_ITERATIONS):
        if (refined := fit.family.refined(rows, fit.mu)) == fit.family:
            return fit
        fit = replace(_irls(x, rows, refined, fit.beta), separated=fit.separated)
        earlier, likelihood = likelihood, refined.log_likelihood(rows, fit.mu)
        if abs(likelihood - earlier) < 1e-10 * (abs(likelihood) + 1):
            return fit
    raise FitFailure("no convergence")


def _irls(x: Matrix, rows: Rows, family: Family, start: Floats | None) -> Glm:
    """Fisher scoring, then Newton steps near the maximum, where each squares the error of the last."""
    beta, unexplained = np.zeros(x.shape[1]) if start is None else start, np.zeros(1)
    if start is None:
        mu, deviance, moved = family.start(rows), math.inf, math.inf
        eta = family.link(mu)
        unexplained = eta - rows.offset  # these starting values are not of the form Xβ
    else:
        mu = family.mean(eta := x @ beta + rows.offset)
        deviance, moved = family.deviance(rows, mu), 0.0
    linear = family.is_linear
    for _ in range(MOST_ITERATIONS):
        slope = family.slope(mu)
        weight = rows.total_weight * slope**2 / family.variance(mu)
        score = x.T @ (weight * (unexplained + (rows.y - mu) / slope))
        if moved < 0.5:
            weight = weight * family.curvature(rows.y, mu)
        step = information(x, weight, 0 if linear else 1e-13).solve(score)
        for _ in range(60):
            new_eta = x @ (beta + step) + rows.offset
            mu = family.mean(new_eta)
            new_deviance = family.deviance(rows, mu)
            if linear or new_deviance <= deviance + 1e-9 * (abs(deviance) + 1):
                break
            step = step / 2
        beta = beta + step
        moved = float(np.abs(new_eta - eta).max())
        if linear or moved < SETTLED or abs(deviance - new_deviance) < TOLERANCE * (abs(new_deviance) + 1):
            return Glm(family, beta, mu, new_deviance, not linear and moved > 0.05)
        eta, deviance, unexplained = new_eta, new_deviance, np.zeros(1)
    raise FitFailure("no convergence")


def pearson(family: Family, rows: Rows, mu: Floats) -> float:
    return float((rows.squares(mu) / family.variance(mu)).sum())


def covariance(x: Matrix, rows: Rows, fit: Glm, scale: float, weighted: bool) -> Covariance:
    """(X′WVX)⁻¹ times the scale, where V holds the family's working weights and W the sets' own.

    Where W only says how much each set is to count, it is the sandwich (X′WVX)⁻¹ X′W²VX (X′WVX)⁻¹.
    """
    weight = working_weights(fit.family, rows, fit.mu)
    bread = information(x, weight).inverse()
    return (sandwich(bread, cross_product(x, weight * rows.weight)) if weighted else bread) * scale
