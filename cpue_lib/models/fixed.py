"""The final fit of fixed terms alone, by weighted least squares."""

from collections.abc import Sequence
from dataclasses import replace

from cpue_lib.models import glm
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.criteria import criteria_of, restricted_neg2ll
from cpue_lib.models.families import EXACT_FIT
from cpue_lib.models.result import Fit
from cpue_lib.models.rows import Rows, Term


def has_free_scale(component: Component, df: int, pearson: float) -> bool:
    """Whether a binomial scale is estimated. Cells that leave no DF, or fit exactly, cannot give one."""
    return component.conventions.binomial_scale == "pearson" and df > 0 and pearson > 1e6 * EXACT_FIT


def fit_fixed(
    component: Component, terms: Sequence[Term], rows: Rows, with_criteria: bool, near: Fit | None
) -> Fit:
    """`near` is a fit of the same terms to start from."""
    design = component.final_design(terms, rows)
    design.require_estimable()
    df, pools = rows.n - design.rank, component.family.pools
    if df < 1 and not pools:
        raise FitFailure("no df")
    if near and design.has_columns_of(near.design):
        solved = glm.fit_glm(design.x, rows, near.family, near.beta[: design.rank])
    else:
        solved = glm.fit_glm(design.x, rows, component.family)
    if solved.separated:
        raise FitFailure("separated")
    family, pearson = solved.family, glm.pearson(solved.family, rows, solved.mu)
    free = pools and has_free_scale(component, df, pearson)
    scale = pearson / df if free else family.scale(pearson, df)
    covariance = glm.covariance(design.x, rows, solved, scale, component.model.uses_sandwich)
    fit = Fit(family, design, solved.beta, covariance, scale, rows.n, df, df, pearson, None)
    if not (with_criteria and scale):
        return fit
    if family.is_linear:
        criteria = criteria_of("restricted", restricted_neg2ll(fit, rows, solved.mu), 1, df)
    elif pools and component.conventions.mixed_binomial == "pseudo-likelihood":
        criteria = criteria_of("pseudo", restricted_neg2ll(fit, rows, solved.mu), free, df)
    else:
        sets = replace(rows, pooled=False)
        neg2ll = -2 * family.log_likelihood(sets, solved.mu)
        criteria = criteria_of("likelihood", neg2ll, design.rank + family.parameters, sets.n)
    return replace(fit, criteria=criteria)
