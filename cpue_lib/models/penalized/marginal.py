"""Minus the log of the Laplace approximation to the marginal likelihood, and its exact gradient.

    f(c) = −ln L(c) + ½ u′Qu          ĉ minimizes f over the *inner* coefficients, with Hessian H
    loss = f(ĉ) − ½ ln|Q| + ½ ln|H|

Under maximum likelihood the inner coefficients are u, and β is searched with the parameters. Under REML β is
inner too. With no block and no REML, nothing is integrated: β is inner and the loss has no determinant.

For an *outer* value t, ĉ moves by dĉ/dt = −H⁻¹·∂f′/∂t, which changes the loss only through ln|H|:

    d loss/dt = ∂f/∂t − ½ ∂ln|Q|/∂t + ½ tr(H⁻¹·∂H/∂t) + ½ (∂ln|H|/∂c)′·dĉ/dt
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.families.likelihood import Derivatives
from cpue_lib.models.penalized.hessian import Hessian
from cpue_lib.models.penalized.problem import Problem
from cpue_lib.models.penalized.products import cross

MOST_STEPS = 120
SETTLED = 1e-14  # twice the fall in f that a Newton step promises
NEAR = 0.05  # after a step in η below this, the last factorization still serves
DIFFERENCE = 1e-5  # in a parameter, or ten times this in standard errors of β
LONGEST = 5.0  # no step reaches further in η, unless f is quadratic


@dataclass(frozen=True)
class _Position:
    coefficients: Floats
    eta: Floats
    kernel: Derivatives
    pull: Floats  # Qu
    f: float


def reach_of(change: Floats, eta: Floats) -> float:
    """The size of a change in η. It counts for less where η is far out already, as under separation."""
    return float((np.abs(change) / (1 + np.abs(eta) / LONGEST)).max())


class Conditional:
    """The problem at given parameters."""

    def __init__(self, problem: Problem, parameters: Floats) -> None:
        self.problem, self.parameters = problem, parameters
        self.priors = problem.priors(parameters)
        self.of_family = parameters[problem.parameter_slices[-1]]

    def at(self, coefficients: Floats) -> _Position:
        problem, pull = self.problem, np.zeros(len(coefficients))
        eta = problem.times(coefficients) + problem.offsets
        kernel = problem.likelihood.kernel(eta, self.of_family)
        for part, prior in self.priors.items():
            pull[problem.slices[part]] = prior.precision @ coefficients[problem.slices[part]]
        return _Position(coefficients, eta, kernel, pull, float(coefficients @ pull / 2 - kernel.value.sum()))

    def slope(self, position: _Position) -> Floats:
        """f′."""
        return position.pull - self.problem.transposed_times(position.kernel.first)

    def family_curvature(self, eta: Floats) -> Floats:
        """Of −ln L in the family's parameters with η held, by differences of its exact slopes."""
        likelihood = self.problem.likelihood

        def slopes(parameters: Floats) -> Floats:
            of_kernel = [slope.value.sum() for slope in likelihood.slopes(eta, parameters)]
            return -np.add(of_kernel, likelihood.constant(parameters)[1])

        here, steps = slopes(self.of_family), DIFFERENCE * np.eye(len(self.of_family))
        return np.reshape([slopes(self.of_family + step) - here for step in steps], steps.shape) / DIFFERENCE

    def hessian(self, position: _Position, inner: range) -> Hessian:
        return Hessian(self.problem, inner, -position.kernel.second, self.priors)

    def mode(self, start: Floats, inner: range, nearby: Hessian | None = None) -> tuple[_Position, Hessian]:
        """Newton's method, with the step halved until f falls. A `nearby` H serves for as long as it can."""
        position = self.at(start)
        hessian, factored = (nearby, None) if nearby else (self._downhill_hessian(position, inner), position)
        last = math.inf
        for _ in range(MOST_STEPS):
            slope = self.slope(position)
            step = -hessian.solve(slope)
            promised, before = -float(slope @ step), position
            position = self._descend(position, step)
            quadratic = factored is not None and np.array_equal(
                position.kernel.second, factored.kernel.second
            )
            moved = float(np.abs(position.eta - before.eta).max())
            if promised < SETTLED or moved < 1e-10 or (quadratic and before is factored and moved < LONGEST):
                return position, hessian if quadratic else self.hessian(position, inner)
            if not quadratic and (moved > NEAR or promised > last / 30):
                hessian, factored = self._downhill_hessian(position, inner), position
            last = promised
        raise FitFailure("no convergence")

    def _downhill_hessian(self, position: _Position, inner: range) -> Hessian:
        """Far from the mode, H may not be positive definite. Weights with a dominant diagonal make it so."""
        try:
            return self.hessian(position, inner)
        except FitFailure as failure:
            if str(failure) != "singular":
                raise
        weight = -position.kernel.second
        dominant = np.eye(len(weight))[:, :, None] * np.abs(weight).sum(axis=1)
        for share in (0.03, 0.2):  # the less of them, the nearer the step is to Newton's
            with suppress(FitFailure):
                return Hessian(self.problem, inner, weight + share * (dominant - weight), self.priors)
        return Hessian(self.problem, inner, dominant, self.priors)

    def _descend(self, position: _Position, step: Floats) -> _Position:
        for _ in range(60):
            trial = self.at(position.coefficients + step)
            reach = reach_of(trial.eta - position.eta, position.eta)
            if reach > 1.01 * LONGEST and not np.array_equal(trial.kernel.second, position.kernel.second):
                step = step * LONGEST / reach
            elif trial.f <= position.f + 1e-12 * np.abs(position.kernel.value).sum():
                return trial
            else:
                step = step / 2
        raise FitFailure("no convergence")


class Point:
    """The loss at some outer values: β where it is outer, then the parameters."""

    def __init__(
        self,
        problem: Problem,
        outer: Floats,
        guess: Floats,
        settle: bool = True,
        nearby: Hessian | None = None,
    ) -> None:
        """`guess` holds every coefficient. Without `settle` it is taken to be the mode already."""
        self.problem, self.outer = problem, outer
        self.outer_size = size = outer_coefficients(problem)
        self.integrates = bool(problem.blocks) or problem.restricted
        self.given = given = Conditional(problem, outer[size:])
        inner = problem.block_parts if size else range(len(problem.parts))
        start = np.concatenate([outer[:size], guess[size:]])
        if settle:
            self.position, self.hessian = given.mode(start, inner, nearby)
        else:
            self.position = given.at(start)
            self.hessian = given.hessian(self.position, inner)
        constant, self._constant_slopes = problem.likelihood.constant(given.of_family)
        self.coefficients, self.loss = self.position.coefficients, self.position.f - constant
        if self.integrates:
            of_priors = sum(prior.log_determinant for prior in given.priors.values())
            self.loss += (self.hessian.log_determinant - of_priors) / 2
        if problem.restricted:
            self.loss -= problem.fixed_size * math.log(2 * math.pi) / 2

    @cached_property
    def leverages(self) -> Floats:
        if not self.integrates:
            return np.zeros(self.position.kernel.second.shape)
        return self.hessian.row_covariances(self.problem.parts)

    @cached_property
    def determinant_slope(self) -> Floats:
        """∂ln|H|/∂c."""
        if not self.integrates:
            return np.zeros(self.problem.size)
        third = self.problem.likelihood.third(self.position.eta, self.given.of_family)
        return -self.problem.transposed_times(np.einsum("abci,bci->ai", third, self.leverages))

    @cached_property
    def _in_parameters(self) -> tuple[Floats, Floats]:
        """With ĉ held: the slope of the loss in each parameter, and that of f′ as a column."""
        problem, mixed = self.problem, np.zeros((len(self.given.parameters), self.problem.size))
        direct: list[float] = []
        for part, prior in self.given.priors.items():
            where = problem.slices[part]
            u = self.coefficients[where]
            for slope, of_prior in zip(prior.slopes, prior.log_determinant_slopes, strict=True):
                mixed[len(direct), where] = pull = slope @ u
                direct.append((u @ pull - of_prior + self.hessian.trace(part, slope)) / 2)
        slopes = problem.likelihood.slopes(self.position.eta, self.given.of_family)
        for of_kernel, of_constant in zip(slopes, self._constant_slopes, strict=True):
            mixed[len(direct)] = -problem.transposed_times(of_kernel.first)
            trace = -np.vdot(of_kernel.second, self.leverages)
            direct.append(trace / 2 - of_kernel.value.sum() - of_constant)
        return np.array(direct), mixed.T

    @cached_property
    def gradient(self) -> Floats:
        direct, mixed = self._in_parameters
        shift = self.hessian.solve(self.determinant_slope / 2)
        in_parameters = direct - shift @ mixed
        if not self.outer_size:
            return np.asarray(in_parameters)
        problem, second = self.problem, self.position.kernel.second
        in_beta = self.given.slope(self.position) + self.determinant_slope / 2
        in_beta += problem.transposed_times(np.einsum("abi,bi->ai", second, problem.times(shift)))
        return np.concatenate([in_beta[: self.outer_size], in_parameters])

    @cached_property
    def _against_beta(self) -> Floats:
        """[X Z]′WX, for the β that is outer."""
        parts, weight = self.problem.parts, -self.position.kernel.second
        fixed = parts[: self.problem.block_parts.start]
        return np.block([[cross(a, weight[a.predictor, b.predictor], b) for b in fixed] for a in parts])

    @cached_property
    def jacobian(self) -> Floats:
        """How every coefficient moves with each outer value."""
        mixed, size = self._in_parameters[1], self.outer_size
        jacobian = -self.hessian.solve(np.hstack([self._against_beta, mixed]) if size else mixed)
        jacobian[:size, :size] = np.eye(size)
        return jacobian

    def information(self) -> Floats:
        """X′WX − X′WZ·H⁻¹·Z′WX: the Hessian of the loss in an outer β, less the small part from ln|H|."""
        size = self.outer_size
        return np.asarray(self._against_beta.T @ self.jacobian[:, :size]) if size else np.zeros((0, 0))

    def average_information(self) -> Floats:
        """Nearly the Hessian of the loss, without another factorization (Gilmour et al. 1995).

        With M the slopes of f′ in the parameters, it is D − ½ M′H⁻¹M in them. D is ½ M′Q⁻¹M within a block,
        and the curvature of f in the family's parameters.
        """
        problem, mixed, size = self.problem, self._in_parameters[1], self.outer_size
        own = mixed.T @ self.jacobian[:, size:] / 2
        for (part, prior), where in zip(self.given.priors.items(), problem.parameter_slices, strict=False):
            slopes = mixed[problem.slices[part], where]
            own[where, where] += slopes.T @ prior.solve(slopes) / 2
        of_family = problem.parameter_slices[-1]
        own[of_family, of_family] += self.given.family_curvature(self.position.eta)
        across = self.jacobian[:, :size].T @ mixed
        return np.block([[self.information(), across], [across.T, own]])

    def moved(self, step: Floats, settle: bool = True) -> "Point":
        """Another point. A tiny step need not settle: the guess at its mode is out by the step's square."""
        guess, nearby = self.coefficients, None
        if np.abs(step[self.outer_size :]).max(initial=0) <= 1:
            guess = guess + self.jacobian @ step
            nearby = self.hessian if self.hessian.is_costly else None
        return Point(self.problem, self.outer + step, guess, settle, nearby)


def outer_coefficients(problem: Problem) -> int:
    return problem.fixed_size if problem.blocks and not problem.restricted else 0
