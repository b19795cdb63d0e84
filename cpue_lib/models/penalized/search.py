"""The minimum of the loss over the outer values, by Newton's method within bounds.

Second derivatives are differences of the exact gradient. They are taken afresh only after a long step, and
updated by BFGS after a short one, because each costs a factorization. Where that is costly, the average
information stands in for them until the minimum is near.
"""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.penalized.marginal import DIFFERENCE, Conditional, Point, outer_coefficients, reach_of
from cpue_lib.models.penalized.problem import Problem
from cpue_lib.progress import working

MOST_ITERATIONS = 80
MOST_SHORTENINGS = 8
STALLED = 1e-5  # a promise this small may be lost in the rounding of the loss
LONGEST = 2.0  # of a step in any parameter
SHORT, SHORT_IN_ETA = 0.3, 0.8
FAR = 0.2  # twice the fall in the loss that a step promises, while the minimum is still far


@dataclass(frozen=True)
class Care:
    settled: float  # the search ends when twice the fall that a step promises is below this
    gradients: int  # for each β and parameter, to take second derivatives: forward or central differences
    in_beta: bool  # False leaves out the curvature of ln|H| in β, which moves standard errors by about 1%


QUICK, FULL, FINE = Care(1e-10, 1, False), Care(1e-10, 1, True), Care(1e-18, 2, True)


def minimize(problem: Problem, start: Floats, settled: float) -> Point:
    """`start` holds every coefficient."""
    size = outer_coefficients(problem)
    if size and not start[size:].any():  # the joint mode of β and u is cheap, and near the maximum in β
        start = Conditional(problem, problem.start).mode(start, range(len(problem.parts)))[0].coefficients
    point = Point(problem, np.concatenate([start[:size], problem.start]), start)
    if not size and np.array_equal(*problem.bounds.T):
        return point
    hessian, promised, trusted = None, np.inf, LONGEST / 2
    for iteration in range(MOST_ITERATIONS):
        free = free_values(point)
        with working(
            f"step {iteration + 1}, largest gradient {np.abs(point.gradient[free]).max(initial=0):.2g}"
        ):
            if rough := point.hessian.is_costly and promised > FAR:
                hessian = _positive(point.average_information(), free)
            elif hessian is None:
                hessian = _positive(curvature(point, free, QUICK), free)
            step = _newton_step(point, hessian, free, trusted if rough else LONGEST)
            promised = -float(step @ point.gradient)
            better = _at_a_bound(point, step)
            if better is None and promised >= settled:
                better = _descend(point, step, settled)
        if better is None:
            if promised < STALLED:
                return point
            break
        same = np.array_equal(free, free_values(better))
        hessian = _updated(hessian, point, better, free) if same and iteration % 10 < 9 else None
        point, trusted = better, _trusted(point, better, promised)
    raise FitFailure("no convergence")


def free_values(point: Point) -> Mask:
    """All outer values but the parameters that are held, or that press against a bound."""
    size, (low, high) = point.outer_size, point.problem.bounds.T
    parameters, slope = point.outer[size:], point.gradient[size:]
    stuck = ((parameters <= low + 1e-9) & (slope >= 0)) | ((parameters >= high - 1e-9) & (slope <= 0))
    return np.concatenate([np.ones(size, bool), ~stuck & (low < high)])


def curvature(point: Point, free: Mask, care: Care) -> Floats:
    """The Hessian of the loss in the free values."""
    size, hessian = point.outer_size, np.zeros((len(free), len(free)))

    def change(step: Floats) -> Floats:
        ahead = point.moved(step, settle=False).gradient
        if care.gradients == 1:
            return ahead - point.gradient
        return (ahead - point.moved(-step, settle=False).gradient) / 2

    hessian[:size, :size] = information = point.information()
    if care.in_beta and size:
        # Steps along the principal axes of β suit covariates in any unit, and any correlation between them.
        try:
            root = np.linalg.cholesky(information) / (10 * DIFFERENCE)
        except np.linalg.LinAlgError:
            raise FitFailure("singular") from None
        steps = np.hstack([np.linalg.inv(root), np.zeros((size, len(free) - size))])
        in_beta = root @ np.array([change(step)[:size] for step in steps])
        hessian[:size, :size] = (in_beta + in_beta.T) / 2
    for value in size + np.flatnonzero(free[size:]):
        step = DIFFERENCE * (np.arange(len(free)) == value)
        hessian[value] = hessian[:, value] = change(step) / DIFFERENCE
    return hessian


def _positive(hessian: Floats, free: Mask) -> Floats:
    """The Hessian with its negative curvatures reversed, so that a Newton step goes downhill."""
    own = np.ix_(free, free)
    norm = np.sqrt(np.maximum(np.abs(np.diag(hessian[own])), 1e-12))
    values, vectors = np.linalg.eigh(hessian[own] / np.outer(norm, norm))
    vectors *= norm[:, None]
    hessian[own] = (vectors * np.maximum(np.abs(values), 1e-12)) @ vectors.T
    return hessian


def _trusted(old: Point, new: Point, promised: float) -> float:
    """How far the next step by the average information may go: less, if this one gained little."""
    length = np.abs(new.outer - old.outer)[old.outer_size :].max(initial=0)
    return float(np.clip(length * (2 if old.loss - new.loss > promised / 3 else 0.5), SHORT, LONGEST / 2))


def _newton_step(point: Point, hessian: Floats, free: Mask, longest: float) -> Floats:
    """A parameter that meets a bound, or has gone the longest way, stops there while the others go on."""
    size, moving, step = point.outer_size, free.copy(), np.zeros(len(free))
    room = np.tile([-np.inf, np.inf], (len(free), 1))
    room[size:] = np.clip(point.problem.bounds - point.outer[size:, None], -longest, longest)
    while moving.any():
        rest, slope = np.zeros(len(free)), point.gradient + hessian @ step
        rest[moving] = -np.linalg.solve(hessian[np.ix_(moving, moving)], slope[moving])
        left = np.where(rest > 0, room[:, 1], room[:, 0]) - step
        share = np.divide(left, rest, out=np.full(len(free), np.inf), where=rest != 0)
        if share.min() >= 1:
            return step + rest
        step += share.min() * rest
        moving[share.argmin()] = False
    return step


def _updated(hessian: Floats, old: Point, new: Point, free: Mask) -> Floats | None:
    step, change = new.outer - old.outer, free * (new.gradient - old.gradient)
    in_parameters = np.abs(step[old.outer_size :]).max(initial=0)
    if (
        in_parameters > SHORT
        or np.abs(new.position.eta - old.position.eta).max() > SHORT_IN_ETA
        or step @ change <= 0
    ):
        return None
    expected = free * (hessian @ step)
    gained = np.outer(change, change) / (step @ change)
    return np.asarray(hessian + gained - np.outer(expected, expected) / (step @ expected))


def _within_bounds(point: Point, step: Floats) -> Floats:
    size, target = point.outer_size, point.outer + step
    target[size:] = np.clip(target[size:], *point.problem.bounds.T)
    return target - point.outer


def _tried(point: Point, step: Floats) -> Point | None:
    try:
        return point.moved(_within_bounds(point, step))
    except FitFailure:
        return None


def _descend(point: Point, step: Floats, settled: float) -> Point | None:
    """The first of ever shorter steps that lowers the loss."""
    size = point.outer_size
    in_eta = reach_of(point.problem.times(point.jacobian[:, :size] @ step[:size]), point.position.eta)
    step = step / max(in_eta / (2 * LONGEST), 1)
    for _ in range(MOST_SHORTENINGS):
        promised = -step @ point.gradient
        if trial := _tried(point, step):
            if promised < STALLED:  # the gradient is still accurate where the loss is not
                if -0.9 * promised < step @ trial.gradient < 0.9 * promised:
                    return trial
                if step @ trial.gradient < 0 or promised < 1e3 * settled:
                    return None
            elif trial.loss < point.loss:
                return trial
        step = step / 3
    return None


def _at_a_bound(point: Point, step: Floats) -> Point | None:
    """Long steps that gain little lead to a variance of zero, or the like. Go there, if it is a minimum."""
    size, gain = point.outer_size, -step * point.gradient
    for value in size + np.flatnonzero(((np.abs(step) > SHORT) & (gain > 0) & (gain < 0.02))[size:]):
        leap = np.where(np.arange(len(step)) == value, np.copysign(np.inf, step), 0.0)
        trial = _tried(point, leap)
        if trial and trial.loss < point.loss + 1e-8 and not free_values(trial)[value]:
            return trial
    return None
