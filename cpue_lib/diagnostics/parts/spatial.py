"""Checks of a spatio-temporal fit, and the residuals that its maps show."""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.diagnostics.checks import Check, above, below
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.residuals import Residuals, residuals
from cpue_lib.index.result import IndexResult
from cpue_lib.index.spatial.result import SpatialResult
from cpue_lib.models.spatial.fields import RANGE
from cpue_lib.survey.spatial.cells import extent, nearest, usual_gap

LARGEST_GRADIENT = 1e-3
LEAST_CURVATURE = 0.01  # with less, some parameter's logarithm has a standard error above 10
MOST_FROM_AFAR, MOST_IN_A_YEAR = 0.1, 0.25


@dataclass(frozen=True)
class SpatialEvidence:
    fit: SpatialResult
    extent: float  # of the sets, in km
    far: float  # km
    from_afar: Floats  # by year: the share of the index from cells that far from every set
    from_afar_that_year: Floats  # and from every set of that year
    residuals: dict[str, Residuals]


def evidence(part: SpatialResult, result: IndexResult, disclosure: Disclosure) -> SpatialEvidence:
    sets, grid, year, refitter = part.domain.sets.km, part.domain.grid, result.survey.year, result.refitter
    assert refitter is not None
    far, amounts = usual_gap(sets, year) / 2, part.grid.density * grid.area

    def share(cells: Mask) -> Floats:
        return np.where(disclosure.years, np.nan, (amounts * cells).sum(axis=1) / amounts.sum(axis=1))

    each_year = np.array([nearest(grid.centre, sets[year == code])[0] for code in range(len(amounts))])
    found = {name: residuals(refitter.components[name], final) for name, final in refitter.finals.items()}
    return SpatialEvidence(
        fit=part,
        extent=extent(sets),
        far=far,
        from_afar=share(each_year.min(axis=0) > far),
        from_afar_that_year=share(each_year > far),
        residuals={name: own for name, own in found.items() if own},
    )


def checks(found: SpatialEvidence, result: IndexResult, disclosure: Disclosure) -> dict[str, Check]:
    """Each takes the worst of the components, or of the years."""
    fields = found.fit.fields.values()
    ranges = [each.parameters[RANGE].estimate for each in fields]
    return {
        "gradient": above(_most([each.gradient for each in fields]), LARGEST_GRADIENT),
        "hessian": below(_least([each.curvature for each in fields]), LEAST_CURVATURE),
        "field_at_zero": above(sum(len(each.at_zero) for each in fields), 0),
        "short_range": below(_least(ranges), found.fit.domain.spacing),
        "long_range": above(_most(ranges), found.extent),
        "far_cells": above(_most(found.from_afar), MOST_FROM_AFAR),
        "far_cells_in_year": above(_most(found.from_afar_that_year), MOST_IN_A_YEAR),
    }


def _most(values: Floats | list[float]) -> float:
    """NaN where none is known."""
    return float(np.fmax.reduce(values, initial=np.nan))


def _least(values: list[float]) -> float:
    return float(np.fmin.reduce(values, initial=np.nan))
