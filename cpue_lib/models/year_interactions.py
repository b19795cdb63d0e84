"""One random year × factor intercept, fitted and counted as the SAS programs do.

A normal component is fitted by REML. A binomial one is fitted by maximum likelihood, or by pseudo-likelihood:
repeated weighted REML fits of the linearized response (Wolfinger and O'Connell 1993).

A refit holds the variance: as a multiple of the residual variance, except under maximum likelihood.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from cpue_lib.arrays import Floats
from cpue_lib.models import absorption, glm
from cpue_lib.models.algebra import FitFailure, Matrix, cross_product
from cpue_lib.models.component import Component
from cpue_lib.models.criteria import criteria_of
from cpue_lib.models.effects import RandomIntercepts
from cpue_lib.models.families import EXACT_FIT, Normal
from cpue_lib.models.fixed import has_free_scale
from cpue_lib.models.laplace import Laplace, with_effects
from cpue_lib.models.mixed import MixedFit
from cpue_lib.models.penalized.fit import PenalizedFit
from cpue_lib.models.penalized.search import FINE
from cpue_lib.models.result import Fit, Likelihood
from cpue_lib.models.rows import Rows

MOST_ITERATIONS = 200
_QUICKLY = replace(FINE, gradients=1, in_beta=False)


def fit_year_interaction(
    component: Component, rows: Rows, fixed: Fit, factor: str, held: float | None, rough: bool = False
) -> Fit:
    """A rough fit has the right estimates and fit statistics, but not yet the right covariance."""
    effect, conventions = RandomIntercepts.of(("year", factor), component.variables), component.conventions
    model = with_effects(fixed, rows, [effect])
    z = model.placed[0].block.columns
    if not (added := _added_rank(fixed.design.x, z)):
        raise FitFailure("no rank")
    kind: Likelihood
    if fixed.family.is_linear:
        if added == fixed.df:
            raise FitFailure("no df")
        kind, free = "restricted", True
        fit = by_reml(fixed, rows, effect, held)
    elif conventions.mixed_binomial == "pseudo-likelihood":
        kind, free = "pseudo", has_free_scale(component, fixed.df, fixed.pearson)
        fit = by_pseudo_likelihood(fixed, rows, effect, held, free)
    else:
        kind, free = "likelihood", False
        if held:
            model.problem.begin_at(np.log([held]) / 2, np.array([True]))
        (fit,) = model.fits(model.solve(rough=True) if held or rough else model.solve(care=FINE))
    variance = held * fit.scale if held else fit.effects[0].variance(fit.engine)
    ratio, criteria = variance / fit.scale, fit.criteria
    pearson = glm.pearson(fixed.family, rows, fixed.family.mean(fit.engine.eta[0]))
    if kind != "likelihood":
        criteria = criteria_of(kind, fit.engine.neg2ll, free + (variance > 0), z.shape[1])
    elif has_free_scale(component, fixed.df, pearson):
        fit = _rescaled(fit, pearson / fixed.df)
    contained = fixed.family.is_linear and conventions.correction_df == "containment"
    fit = replace(fit, family=fixed.family, df=fixed.df, correction_df=added if contained else fixed.df)
    return replace(fit, pearson=pearson, criteria=criteria, random=factor, variance=variance, ratio=ratio)


def _added_rank(x: Matrix, z: Matrix) -> int:
    """rank([X Z]) − rank(X)."""
    both = hstack([csr_array(x), z], format="csr")
    return len(absorption.independent_columns(cross_product(both, np.ones(z.shape[0])))) - int(x.shape[1])


def _rescaled(fit: MixedFit, scale: float) -> MixedFit:
    assert isinstance(fit.covariance, np.ndarray)
    engine = replace(fit.engine, covariance=replace(fit.engine.covariance, scale=scale))
    return replace(fit, scale=scale, covariance=fit.covariance * scale, engine=engine)


def _normal_model(
    fixed: Fit,
    rows: Rows,
    effect: RandomIntercepts,
    held: float | None,
    free_scale: bool,
    last: Floats | None,
) -> Laplace:
    """`last` holds ln SD and ln s² of an earlier fit. A held ratio is fitted at s² = 1."""
    model = with_effects(replace(fixed, family=Normal()), rows, [effect])
    start = model.problem.start.copy() if last is None else last.copy()
    if held:
        start[0] = np.log(held) / 2
    if held or not free_scale:
        start[1] = 0.0
    model.problem.begin_at(start, np.array([bool(held), bool(held) or not free_scale]))
    return model


def _finished(model: Laplace, engine: PenalizedFit, held: float | None, free_scale: bool) -> MixedFit:
    """With the ratio λ held, s² = (e′We + u′u/λ) / (rows − rank X)."""
    (fit,) = model.fits(engine)
    if not (held and free_scale):
        return fit
    modes, rows = engine.coefficients[fit.effects[0].where], model.rows
    squares = float(rows.squares(engine.eta[0]).sum() + modes @ modes / held)
    if squares <= EXACT_FIT * rows.n:
        raise FitFailure("no residual")
    return _rescaled(fit, squares / (rows.n - fit.design.rank))


def by_reml(fixed: Fit, rows: Rows, effect: RandomIntercepts, held: float | None) -> MixedFit:
    if not fixed.scale:
        raise FitFailure("no residual")
    model = _normal_model(fixed, rows, effect, held, True, None)
    return _finished(model, model.solve(care=_QUICKLY), held, True)


def by_pseudo_likelihood(
    fixed: Fit, rows: Rows, effect: RandomIntercepts, held: float | None, free_scale: bool
) -> MixedFit:
    family, last = fixed.family, None
    eta = family.link(family.start(rows))
    for iteration in range(MOST_ITERATIONS):
        mu = family.mean(eta)
        slope = family.slope(mu)
        working = replace(
            rows, y=eta + (rows.y - mu) / slope, spread=rows.spread / slope**2, weight=rows.weight * slope
        )
        model = _normal_model(fixed, working, effect, held, free_scale, last)
        engine = model.solve(rough=True, care=_QUICKLY)
        change = engine.eta[0] - eta
        if np.abs(change).max() < 1e-7:
            return _finished(model, model.solve(care=_QUICKLY), held, free_scale)
        eta = eta + change / (1 if iteration < 30 else 2)  # half steps end an oscillation
        last = None if engine.at_bound[0].any() else np.append(engine.parameters, engine.family_parameters)
        if np.abs(engine.coefficients[engine.slices[1]]).max() > 30:
            break
    raise FitFailure("no convergence")
