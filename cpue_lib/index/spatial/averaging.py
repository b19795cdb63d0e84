"""The index over the grid and its regions, the centre of gravity and the area occupied.

With a the cells' areas and μ their densities in one year,

    I = Σ aμ / Σ a        centre = Σ aμ·position / Σ aμ        area occupied = (Σ aμ)² / Σ aμ²

Standard errors come from the delta method, before the bias correction. For that, a quantity needs only its
slope in each cell's ln μ.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.index.estimate import Estimate
from cpue_lib.index.spatial.density import Densities
from cpue_lib.index.spatial.result import AreaIndex, GridResult, Series
from cpue_lib.spec.families import BINOMIAL
from cpue_lib.survey.spatial.domain import Domain


def _shares(amounts: Floats) -> Floats:
    """Of each year's sum. NaN in a year that has none."""
    total = amounts.sum(axis=1, keepdims=True)
    return amounts / np.where(total > 0, total, np.nan)


def _cv(log_variance: Floats) -> Floats:
    with np.errstate(over="ignore"):
        cv = np.sqrt(np.expm1(np.maximum(log_variance, 0)))
    return np.where(np.isfinite(cv), cv, np.nan)


def area_index(densities: Densities, area: Floats) -> AreaIndex:
    """Cells outside a region have an area of zero."""
    share = area / area.sum()
    weights = _shares(densities.mu * share)
    uncorrected = np.where(np.isfinite(weights[:, 0]), densities.mu @ share, np.nan)
    index = uncorrected * (1 + (weights * densities.correction).sum(axis=1))
    index[~(index > 0)] = np.nan
    covariance = densities.covariance(weights)
    estimate = Estimate.of(index, _cv(covariance.diagonal()), covariance)
    if BINOMIAL in densities.rates:
        chance = densities.rates[BINOMIAL] @ share
        estimate = replace(estimate, probability=chance, positive_mean=index / chance)
    return AreaIndex(float(area.sum()), estimate, uncorrected)


def _series(
    densities: Densities, values: Floats, weights: Floats, z: float, back: Callable[[Floats], Floats]
) -> Series:
    reach = z * np.sqrt(densities.covariance(weights).diagonal())
    return Series(back(values), back(values - reach), back(values + reach))


def _centre(densities: Densities, area: Floats, position: Floats, z: float) -> Series:
    weights = _shares(densities.mu * area)
    centre = weights @ position
    return _series(densities, centre, weights * (position - centre[:, None]), z, np.asarray)


def area_occupied(densities: Densities, area: Floats, z: float) -> Series:
    """Its upper limit stops at the whole area."""
    weights = _shares(densities.mu * area)
    log_area = -np.log(weights**2 @ (1 / area))
    slopes = 2 * (weights - _shares(densities.mu**2 * area))
    return _series(densities, log_area, slopes, z, lambda log: np.exp(np.minimum(log, np.log(area.sum()))))


def over_grid(densities: Densities, domain: Domain, z: float) -> GridResult:
    grid = domain.grid
    east, north = (_centre(densities, grid.area, each, z) for each in domain.sets.on_map(grid.centre).T)
    return GridResult(
        whole=area_index(densities, grid.area),
        regions={name: area_index(densities, grid.area * own) for name, own in grid.regions.items()},
        east=east,
        north=north,
        occupied=area_occupied(densities, grid.area, z),
        density=densities.mu,
        cv=np.where(densities.mu > 0, _cv(densities.log_variance), np.nan),
    )
