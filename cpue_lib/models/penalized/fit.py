"""Fit a problem, and give the joint covariance of its coefficients and modes.

    Σ = H⁻¹ + J·V·J′

H⁻¹ is the covariance of the inner coefficients given the outer values, V that of the outer values, and J the
slope of the coefficients in them (Kass and Steffey 1989). This is what TMB's `sdreport` gives. Σ is never
formed, because there may be many thousands of modes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.models.algebra import Matrix, row_variances
from cpue_lib.models.penalized.factors import Dense
from cpue_lib.models.penalized.hessian import Hessian
from cpue_lib.models.penalized.marginal import Point
from cpue_lib.models.penalized.problem import Problem
from cpue_lib.models.penalized.search import Report, curvature, free_values, minimize

FLAT = 1e-3  # a parameter with less curvature than this has a standard error above 30, and counts as known


@dataclass(frozen=True)
class Covariance:
    hessian: Hessian
    jacobian: Floats  # J: coefficient × outer value
    outer: Floats  # V: of β where it is outer, then of the parameters. Zero for a value that counts as known

    def of(self, gradients: Floats) -> Floats:
        """G·Σ·G′, where each row of G is the gradient of a quantity in the coefficients."""
        through_outer = gradients @ self.jacobian
        inner = gradients @ self.hessian.solve(gradients.T)
        return np.asarray(inner + through_outer @ self.outer @ through_outer.T)

    def variances(self, matrices: Sequence[Matrix | None]) -> Floats:
        """The variance of each row's sum over the parts, from one matrix or None for each part."""
        given = [(m, where) for m, where in zip(matrices, self.hessian.slices, strict=True) if m is not None]
        through_outer = np.asarray(sum(matrix @ self.jacobian[where] for matrix, where in given))
        inner = self.hessian.leverages(matrices).sum(axis=(0, 1))
        return np.asarray(inner + row_variances(through_outer, self.outer))


@dataclass(frozen=True)
class PenalizedFit:
    coefficients: Floats
    slices: list[slice]  # each part's coefficients
    eta: Floats  # predictor × row, with the offsets
    parameters: list[Floats]  # by block
    family_parameters: Floats
    at_bound: list[Mask]  # by block, then for the family
    neg2ll: float
    gradient: float  # the largest, among the values that were free
    determinant_slope: Floats  # ∂ln|H|/∂c
    covariance: Covariance

    @property
    def hessian(self) -> Hessian:
        return self.covariance.hessian


def fit_penalized(
    problem: Problem,
    start: Floats | None = None,
    report: Report | None = None,
    known: Mask | None = None,
    exact: bool = True,
) -> PenalizedFit:
    """`start` holds β, or every coefficient. The covariance is conditional on the `known` parameters.

    Unless it is `exact`, it leaves out the curvature of ln|H| in β, which costs a factorization for each β.
    """
    guess = np.zeros(problem.size)
    if start is not None:
        guess[: len(start)] = start
    point = minimize(problem, guess, report)
    size, free = point.outer_size, free_values(point)
    parameters = [point.outer[size:][where] for where in problem.parameter_slices]
    low, high = problem.bounds.T
    at_bound = [(~free[size:] & (low < high))[where] for where in problem.parameter_slices]
    uncertain = free if known is None else free & np.concatenate([np.ones(size, bool), ~known])
    return PenalizedFit(
        point.coefficients,
        problem.slices,
        point.position.eta,
        parameters[:-1],
        parameters[-1],
        at_bound,
        2 * point.loss,
        float(np.abs(point.gradient[free]).max(initial=0)),
        point.determinant_slope,
        Covariance(point.hessian, point.jacobian, _outer_covariance(point, uncertain, exact)),
    )


def _outer_covariance(point: Point, uncertain: Mask, exact: bool) -> Floats:
    hessian = curvature(point, uncertain, exact)
    flat = (np.abs(np.diag(hessian)) < FLAT) & (np.arange(len(hessian)) >= point.outer_size)
    own = np.ix_(uncertain & ~flat, uncertain & ~flat)
    covariance = np.zeros(hessian.shape)
    covariance[own] = Dense(hessian[own]).inverse
    return covariance
