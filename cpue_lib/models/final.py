"""A component's final fit, with or without a random year interaction, and its Type 3 tests."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models import glm
from cpue_lib.models.absorption import LowRank
from cpue_lib.models.algebra import FitFailure, Matrix, gram, group_sums
from cpue_lib.models.component import Component
from cpue_lib.models.families import EXACT_FIT
from cpue_lib.models.laplace import fit_laplace
from cpue_lib.models.pure_levels import always_positive_share
from cpue_lib.models.reml import Mixed, fit_pseudo_likelihood, fit_reml
from cpue_lib.models.result import (
    ComponentResult,
    Criteria,
    Final,
    Fit,
    Likelihood,
    RandomTrial,
    Selection,
)
from cpue_lib.models.rows import Rows, Term, variables_of
from cpue_lib.models.type_three import type_three


def finish(component: Component, selection: Selection) -> ComponentResult:
    """Fit the selected terms, and choose among the random year interactions if asked."""
    model, terms = component.model, selection.terms
    final = fit_terms(component, terms, model.terms.random_of(component.name))
    trials = []
    if model.random and final.fit:
        trials.append(RandomTrial(None, final.fit.criteria))
        for factor in variables_of(terms):
            if factor == "year" or not component.variables[factor].is_factor:
                continue
            try:
                tried = fit_terms(component, terms, factor)
            except FitFailure as failure:
                trials.append(RandomTrial(factor, None, failure=str(failure)))
                continue
            assert tried.fit is not None
            trials.append(RandomTrial(factor, tried.fit.criteria, tried.fit.variance))
            final = tried if _aic(tried) < _aic(final) - 1e-4 else final  # a tie goes to the simpler model
    tests = tuple(type_three(final.fit, term) for term in terms) if final.fit else ()
    return ComponentResult(component.name, selection, final, tuple(trials), tests)


def _aic(final: Final) -> float:
    return final.fit.criteria.aic if final.fit and final.fit.criteria else -math.inf


def refit(
    component: Component, final: Final, times: Floats | None, terms: Sequence[Term] | None = None
) -> Final:
    """The same model on a resample, with its random term's variance held. It has no fit statistics."""
    random, ratio = (final.fit.random, final.fit.ratio) if final.fit else (None, 0.0)
    if terms is not None or not ratio:
        random = None
    return fit_terms(component, terms or final.terms, random, times, ratio, None if terms else final.fit)


def fit_terms(
    component: Component,
    terms: Sequence[Term],
    random: str | None = None,
    times: Floats | None = None,
    held: float | None = None,
    near: Fit | None = None,
) -> Final:
    """`held` fixes the random term's variance ratio. `near` is a fit of the same terms to start from."""
    every = component.connected(terms, component.rows(variables_of(terms), times))
    rows, aside = component.set_aside(terms, every)
    fit = _fixed(component, terms, rows, held is None, near) if len(rows) else None
    if fit and random:
        fit = _mixed(component, rows, fit, random, held)
    return Final(tuple(terms), fit, aside, always_positive_share(every, aside), component.detached(terms))


def _free_scale(component: Component, df: int, pearson: float) -> bool:
    """Whether a binomial scale is estimated. Cells that leave no DF, or fit exactly, cannot give one."""
    return component.conventions.binomial_scale == "pearson" and df > 0 and pearson > 1e6 * EXACT_FIT


def _fixed(
    component: Component, terms: Sequence[Term], rows: Rows, with_criteria: bool, near: Fit | None
) -> Fit:
    design = component.design(terms, rows)
    design.require_estimable()
    df, pools = rows.n - design.rank, component.family.pools
    if df < 1 and not pools:
        raise FitFailure("no df")
    if near and design.is_full_rank and near.design.is_full_rank and near.design.widths == design.widths:
        solved = glm.fit_glm(design.x, rows, near.family, near.beta)
    else:
        solved = glm.fit_glm(design.x, rows, component.family)
    if solved.separated:
        raise FitFailure("separated")
    family, pearson = solved.family, glm.pearson(solved.family, rows, solved.mu)
    free = pools and _free_scale(component, df, pearson)
    scale = pearson / df if free else family.scale(pearson, df)
    covariance = glm.covariance(design.x, rows, solved, scale, component.model.uses_sandwich)
    fit = Fit(family, design, solved.beta, covariance, scale, rows.n, df, df, pearson, None)
    if not (with_criteria and scale):
        return fit
    if family.is_linear:
        criteria = _criteria("restricted", _restricted(fit, rows, solved.mu), 1, df)
    elif pools and component.conventions.mixed_binomial == "pseudo-likelihood":
        criteria = _criteria("pseudo", _restricted(fit, rows, solved.mu), free, df)
    else:
        sets = replace(rows, pooled=False)
        neg2ll = -2 * family.log_likelihood(sets, solved.mu)
        criteria = _criteria("likelihood", neg2ll, design.rank + family.parameters, sets.n)
    return replace(fit, criteria=criteria)


def _restricted(fit: Fit, rows: Rows, mu: Floats) -> float:
    """−2 Res LL of the working response: −Σ ln w + ln|X′WX| + χ²/s² + DF·ln 2πs²."""
    weight = glm.working_weights(fit.family, rows, mu)
    log_weights = replace(rows, weight=weight / rows.size).log_weights()
    spread = fit.pearson / fit.scale + fit.df * math.log(2 * math.pi * fit.scale)
    return fit.design.information(weight).log_determinant() - log_weights + spread


def _criteria(kind: Likelihood, neg2ll: float, parameters: int, size: int) -> Criteria:
    return Criteria(kind, neg2ll, neg2ll + 2 * parameters, neg2ll + parameters * math.log(max(size, 1)))


def _mixed(component: Component, rows: Rows, fixed: Fit, random: str, held: float | None) -> Fit:
    x, levels = fixed.design.x, component.variables[random].size
    cells, group = np.unique(rows.codes["year"] * levels + rows.codes[random], return_inverse=True)
    added = _added_rank(fixed, group)
    if not added:
        raise FitFailure("no rank")
    correction_df = fixed.df
    if component.family.is_linear:
        if added == fixed.df:
            raise FitFailure("no df")
        mixed = fit_reml(x, rows, group, held)
        criteria = _criteria("restricted", mixed.neg2ll, 1 + (mixed.variance > 0), len(cells))
        correction_df = added if component.conventions.correction_df == "containment" else fixed.df
    elif component.conventions.mixed_binomial == "pseudo-likelihood":
        free = _free_scale(component, fixed.df, fixed.pearson)
        mixed = fit_pseudo_likelihood(x, rows, group, held, free)
        criteria = _criteria("pseudo", mixed.neg2ll, free + (mixed.variance > 0), len(cells))
    else:
        mixed = fit_laplace(x, rows, group, fixed.beta, held)
        criteria = _criteria("likelihood", mixed.neg2ll, fixed.design.rank + 1, round(rows.size.sum()))
    mu = fixed.family.mean(x @ mixed.beta + mixed.effects[group])
    pearson = glm.pearson(fixed.family, rows, mu)
    if criteria.kind == "likelihood" and _free_scale(component, fixed.df, pearson):
        mixed = _rescaled(mixed, pearson / fixed.df)
    effects = np.zeros((component.variables["year"].size, levels))
    effects.flat[cells] = mixed.effects
    weight = glm.working_weights(fixed.family, rows, mu) / mixed.scale
    return replace(
        fixed,
        beta=mixed.beta,
        covariance=mixed.covariance,
        scale=mixed.scale,
        correction_df=correction_df,
        pearson=pearson,
        criteria=criteria,
        random=random,
        variance=mixed.variance,
        ratio=mixed.ratio,
        effects=effects,
        joint_covariance=_joint_covariance(x, weight, cells[group], effects.size, mixed),
    )


def _joint_covariance(x: Matrix, weight: Floats, cell: Ints, cells: int, mixed: Mixed) -> LowRank:
    """Of β and the modes u, given the variance σ². V(u | β) = 1/(Z′WZ + 1/σ²), and du/dβ = −V(u | β)·Z′WX."""
    total, sums = np.bincount(cell, weight, cells), np.zeros((cells, x.shape[1]))
    sums[: cell.max() + 1] = group_sums(x, weight, cell)
    given_beta = np.where(total > 0, mixed.variance / (1 + mixed.variance * total), 0)
    reach = np.vstack([np.eye(x.shape[1]), -given_beta[:, None] * sums])
    return LowRank(np.append(np.zeros(x.shape[1]), given_beta), reach, mixed.covariance)


def _rescaled(mixed: Mixed, scale: float) -> Mixed:
    return replace(mixed, scale=scale, covariance=mixed.covariance * scale)


def _added_rank(fixed: Fit, group: Ints) -> int:
    """rank([X Z]) − rank(X)."""
    x, ones = fixed.design.x, np.ones(len(group))
    cross = gram(x, ones)
    within = cross - gram(group_sums(x, ones, group), 1 / np.bincount(group))
    norm = np.sqrt(np.diag(cross))
    rank_within = int((np.linalg.eigvalsh(within / np.outer(norm, norm)) > 1e-10).sum())
    return int(group.max()) + 1 + rank_within - fixed.design.rank
