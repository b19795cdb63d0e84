"""What a spatio-temporal fit gives besides its index."""

from dataclasses import dataclass

from cpue_lib.arrays import Floats
from cpue_lib.index.estimate import Estimate
from cpue_lib.models.rows import Term
from cpue_lib.survey.spatial.domain import Domain


@dataclass(frozen=True)
class Interval:
    """NaN where there is no estimate, or no limits."""

    estimate: float
    lcl: float
    ucl: float


@dataclass(frozen=True)
class FieldsFit:
    """One component's fields."""

    parameters: dict[str, Interval]  # the range, the SDs and ρ
    at_zero: tuple[str, ...]  # the SDs that went to zero
    gradient: float  # the largest, of minus the log likelihood
    curvature: float  # the smallest eigenvalue of its Hessian in the variance parameters


@dataclass(frozen=True)
class AreaIndex:
    """The mean prediction over the grid, or over a region of it."""

    area: float  # km²
    estimate: Estimate  # with the bias correction
    uncorrected: Floats


@dataclass(frozen=True)
class Series:
    """By year, with limits."""

    estimate: Floats
    lcl: Floats
    ucl: Floats


@dataclass(frozen=True)
class GridResult:
    whole: AreaIndex
    regions: dict[str, AreaIndex]
    east: Series  # the centre of gravity: longitude, or x where there are no degrees
    north: Series
    occupied: Series  # km²
    density: Floats  # year × cell, without the correction
    cv: Floats  # of each of those


@dataclass(frozen=True)
class SpatialResult:
    domain: Domain
    fields: dict[str, FieldsFit]  # by component
    grid: GridResult
    without_fields: Estimate  # the index that the analysis gives without 'spatial'
    from_grid: tuple[str, ...]  # the models' variables that vary over the grid
    held: tuple[str, ...]  # and those that stand at their average
    effects: dict[Term, bool]  # each random effect, with whether the grid gives its factors
    exact: bool  # whether the covariance includes the curvature of ln|H| in the coefficients
