"""The model with every usable candidate, whose variances do not depend on which terms selection chose."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from cpue_lib.models import glm
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.families import Family
from cpue_lib.models.final import fit_terms
from cpue_lib.models.result import Final, Fit
from cpue_lib.models.rows import Rows, variables_of


def full_model(component: Component, final: Final, candidates: Sequence[str]) -> Final:
    """The final model, with each other candidate that leaves it a fit."""
    if not final.fit:
        return final
    random, others = final.fit.random, [(name,) for name in candidates if (name,) not in final.terms]
    try:
        full = fit_terms(component, [*final.terms, *others], random) if others else final
    except FitFailure:
        full = final
        for term in others:
            with suppress(FitFailure):
                full = fit_terms(component, [*full.terms, term], random)
    if not full.fit or not full.fit.family.shapes:
        return full
    rows = component.connected(full.terms, component.rows(variables_of(full.terms)))
    rows, _ = component.set_aside(full.terms, rows)
    return replace(full, fit=_with_adjusted_shape(full.fit, rows, component.model.uses_sandwich))


def _with_adjusted_shape(fit: Fit, rows: Rows, sandwich: bool) -> Fit:
    """Cox and Reid's shape maximizes ln L − ½ ln|X′WX|, and so allows for the coefficients as REML does."""
    x = fit.design.x
    mu = fit.family.mean(x @ fit.beta + rows.offset)

    def loss(family: Family) -> float:
        information = fit.design.information(glm.working_weights(family, rows, mu))
        return information.log_determinant() / 2 - family.log_likelihood(rows, mu)

    if (family := fit.family.adjusted(loss)) == fit.family:
        return fit
    solved = glm.Glm(family, fit.beta, mu, family.deviance(rows, mu), False)
    return replace(fit, family=family, covariance=glm.covariance(x, rows, solved, fit.scale, sandwich))
