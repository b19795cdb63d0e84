"""Fit a problem, and give the joint covariance of its coefficients and modes.

    Σ = H⁻¹ + J·V·J′

H⁻¹ is the covariance of the inner coefficients given the outer values, V that of the outer values, and J the
slope of the coefficients in them (Kass and Steffey 1989). This is what TMB's `sdreport` gives. Σ is never
formed, because there may be many thousands of modes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.models.algebra import Matrix, row_variances
from cpue_lib.models.penalized.blocks import Prior
from cpue_lib.models.penalized.factors import Dense
from cpue_lib.models.penalized.hessian import Hessian
from cpue_lib.models.penalized.marginal import Point
from cpue_lib.models.penalized.problem import Problem
from cpue_lib.models.penalized.search import FULL, Care, curvature, minimize

FLAT = 1e-3  # a parameter with less curvature than this has a standard error above 30, and counts as known
AT_BOUND = 1e-6


@dataclass(frozen=True)
class Covariance:
    hessian: Hessian
    jacobian: Floats  # J: coefficient × outer value
    outer: Floats  # V: of β where it is outer, then of the parameters. Zero for a value that counts as known
    scale: float = 1.0  # for a dispersion that is no part of the likelihood

    def __matmul__(self, right: Floats) -> Floats:
        through_outer = self.jacobian @ (self.outer @ (self.jacobian.T @ right))
        return np.asarray(self.scale * (self.hessian.solve(right) + through_outer))

    def of(self, gradients: Floats) -> Floats:
        """G·Σ·G′, where each row of G is the gradient of a quantity in the coefficients."""
        return np.asarray(gradients @ (self @ gradients.T))

    def variances(self, matrices: Sequence[Matrix | None]) -> Floats:
        """The variance of each row's sum over the parts, from one matrix or None for each part."""
        given = [(m, where) for m, where in zip(matrices, self.hessian.slices, strict=True) if m is not None]
        through_outer = np.asarray(sum(matrix @ self.jacobian[where] for matrix, where in given))
        inner = self.hessian.leverages(matrices).sum(axis=(0, 1))
        return np.asarray(self.scale * (inner + row_variances(through_outer, self.outer)))

    def row_variances(self, x: Matrix) -> Floats:
        """The diagonal of X·Σ·X′, where X has a column for every coefficient."""
        return self.variances([_cheapest_form(x[:, where]) for where in self.hessian.slices])


def _cheapest_form(matrix: Matrix) -> Matrix:
    if isinstance(matrix, np.ndarray) or matrix.nnz < matrix.shape[0] * matrix.shape[1] / 8:
        return matrix
    return matrix.toarray()


@dataclass(frozen=True)
class PenalizedFit:
    coefficients: Floats
    slices: list[slice]  # each part's coefficients
    eta: Floats  # predictor × row, with the offsets
    parameters: list[Floats]  # by block
    family_parameters: Floats
    at_bound: list[Mask]  # by block, then for the family
    restricted: bool
    neg2ll: float
    gradient: float  # the largest, among the values that were free, with β in standard errors
    edf: list[float]  # by block: its effective degrees of freedom
    determinant_slope: Floats  # ∂ln|H|/∂c
    covariance: Covariance

    @property
    def hessian(self) -> Hessian:
        return self.covariance.hessian

    def standard_errors(self, block: int) -> Floats:
        """Of a block's parameters. NaN for one that is held, at a bound, or not determined."""
        variances = np.diag(self.covariance.outer)
        later = sum(map(len, self.parameters[block:])) + len(self.family_parameters)
        own = variances[len(variances) - later :][: len(self.parameters[block])]
        return np.sqrt(np.where(own > 0, own, np.nan))


def fit_penalized(
    problem: Problem,
    start: Floats | None = None,
    known: Mask | None = None,
    care: Care = FULL,
) -> PenalizedFit:
    """`start` holds β, or every coefficient. The covariance is conditional on the `known` parameters."""
    guess = np.zeros(problem.size)
    if start is not None:
        guess[: len(start)] = start
    point = minimize(problem, guess, care.settled)
    size, (low, high) = point.outer_size, problem.bounds.T
    # By position alone: at a bound the loss is often flat, and the sign of its slope is rounding.
    inside = (point.outer[size:] > low + AT_BOUND) & (point.outer[size:] < high - AT_BOUND)
    free = np.concatenate([np.ones(size, bool), inside])
    parameters = [point.outer[size:][where] for where in problem.parameter_slices]
    at_bound = [(~inside & (low < high))[where] for where in problem.parameter_slices]
    uncertain = free if known is None else free & np.concatenate([np.ones(size, bool), ~known])
    return PenalizedFit(
        point.coefficients,
        problem.slices,
        point.position.eta,
        parameters[:-1],
        parameters[-1],
        at_bound,
        problem.restricted,
        2 * point.loss,
        _largest_gradient(point, free),
        _effective_df(point.hessian, point.given.priors),
        point.determinant_slope,
        Covariance(point.hessian, point.jacobian, _outer_covariance(point, uncertain, care)),
    )


def with_weights(problem: Problem, fit: PenalizedFit, weight: Floats, scale: float) -> PenalizedFit:
    """A restricted fit with the covariance (X′WX + Q)⁻¹·scale, for other weights: the expected ones."""
    priors = problem.priors(np.concatenate([*fit.parameters, fit.family_parameters]))
    hessian = Hessian(problem, range(len(problem.parts)), weight[None, None], priors)
    covariance = Covariance(hessian, fit.covariance.jacobian, np.zeros(fit.covariance.outer.shape), scale)
    return replace(fit, edf=_effective_df(hessian, priors), covariance=covariance)


def _largest_gradient(point: Point, free: Mask) -> float:
    """A coefficient is measured in its standard error, so that a covariate's unit does not matter."""
    gradient = point.gradient.copy()
    gradient[: point.outer_size] /= np.sqrt(np.maximum(point.information().diagonal(), 1))
    return float(np.abs(gradient[free]).max(initial=0))


def _effective_df(hessian: Hessian, priors: Mapping[int, Prior]) -> list[float]:
    """A block's number of coefficients, less tr(H⁻¹Q)."""
    precisions = {part: prior.precision for part, prior in priors.items()}
    return [max(q.shape[0] - hessian.trace(part, q), 0.0) for part, q in precisions.items()]


def _outer_covariance(point: Point, uncertain: Mask, care: Care) -> Floats:
    hessian = curvature(point, uncertain, care)
    flat = (np.abs(np.diag(hessian)) < FLAT) & (np.arange(len(hessian)) >= point.outer_size)
    own = np.ix_(uncertain & ~flat, uncertain & ~flat)
    covariance = np.zeros(hessian.shape)
    covariance[own] = Dense(hessian[own]).inverse
    return covariance
