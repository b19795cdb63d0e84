"""The model with every usable candidate, whose variances do not depend on which terms selection chose."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from cpue_lib.models import glm
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.families import Family
from cpue_lib.models.final import fit_terms
from cpue_lib.models.fitting import Components, groups
from cpue_lib.models.inflation import fit_inflated
from cpue_lib.models.mixed import MixedFit
from cpue_lib.models.result import Final, Fit
from cpue_lib.models.rows import Rows, variables_of
from cpue_lib.spec.families import ZERO


def full_models(
    components: Mapping[str, Component], finals: Mapping[str, Final], candidates: Sequence[str]
) -> dict[str, Final]:
    """The final models, with each other candidate that leaves them a fit."""
    full: dict[str, Final] = {}
    for group in groups(components):
        full |= _widened(group, {name: finals[name] for name in group}, candidates)
    return {name: _adjusted(components[name], final) for name, final in full.items()}


def _widened(group: Components, finals: dict[str, Final], candidates: Sequence[str]) -> dict[str, Final]:
    def adding(base: dict[str, Final], names: Sequence[str]) -> dict[str, Final]:
        terms = {key: tuple(dict.fromkeys([*f.terms, *((n,) for n in names)])) for key, f in base.items()}
        if all(terms[key] == final.terms for key, final in base.items()):
            return base
        if ZERO in group:
            return fit_inflated(group, terms)
        return {
            key: fit_terms(group[key], terms[key], f.fit.random if f.fit else None)
            for key, f in finals.items()
        }

    if not any(final.fit for final in finals.values()):
        return finals
    with suppress(FitFailure):
        return adding(finals, candidates)
    full = finals
    for name in candidates:
        with suppress(FitFailure):
            full = adding(full, [name])
    return full


def _adjusted(component: Component, full: Final) -> Final:
    """The Laplace engine's own covariance is left as it is."""
    if not full.fit or not full.fit.family.shapes or isinstance(full.fit, MixedFit):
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
