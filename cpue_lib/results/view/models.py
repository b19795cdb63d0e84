"""The selection and the final fit of each component.

A model's statistics can tell of a withheld level. Its degrees of freedom count the levels that had a catch,
its observations leave out those that had none, and its deviance is a sum over the levels. They are withheld
wherever a term has such a level, whatever that level caught.
"""

from dataclasses import dataclass, replace
from functools import cache

from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.result import IndexResult
from cpue_lib.models.result import (
    FAILURES,
    ComponentResult,
    Covariate,
    Criteria,
    Fit,
    RandomTrial,
    Selection,
    Step,
    TypeThree,
)
from cpue_lib.models.rows import YEAR, Term
from cpue_lib.results.view.withheld import WITHHELD_NUMBER, blanked
from cpue_lib.spec.families import POSITIVE
from cpue_lib.survey.labels import combine

__all__ = ["FAILURES", "YEAR", "ComponentView", "Criteria", "SetAsideView", "Step", "Term", "component_view"]


@dataclass(frozen=True)
class FitView:
    n: int  # observations: sets, or events/trials cells
    df: int
    correction_df: int
    pearson: float
    scale: float
    criteria: Criteria | None
    random: str | None
    variance: float  # of the random intercepts
    shapes: dict[str, float]
    at_limit: bool
    covariates: dict[str, Covariate]
    nested: dict[str, tuple[str, ...]]  # each nested factor, with those that it lies within


@dataclass(frozen=True)
class SetAsideView:
    term: Term
    levels: tuple[str, ...]
    positive: bool
    sets: int
    at_once: bool


@dataclass(frozen=True)
class ComponentView:
    name: str
    terms: tuple[Term, ...]
    cv_terms: tuple[Term, ...]  # under 'cv: full-model'
    random: str | None
    selection: Selection
    trials: tuple[RandomTrial, ...]
    tests: tuple[TypeThree, ...]
    set_aside: tuple[SetAsideView, ...]
    always_positive: float  # the share of the sets that lie in all-positive levels
    fit: FitView | None  # None where every set was set aside
    guarded: bool  # whether the size of its fit is withheld, and levels may be set aside unsaid


def component_view(result: IndexResult, part: ComponentResult, disclosure: Disclosure) -> ComponentView:
    survey, final = result.survey, part.final

    @cache
    def has_withheld_level(term: Term) -> bool:
        if disclosure.guard is None or not all(survey.variables[name].is_factor for name in term):
            return False
        if len(term) < 2:
            return any(disclosure.withheld_levels(name).any() for name in term)
        cell = combine([survey.variables[name].codes for name in term])
        few = disclosure.too_few(cell, int(cell.max()) + 1).any()
        return bool(few) or any(has_withheld_level((name,)) for name in term)

    steps = part.selection.steps
    if part.name != POSITIVE:
        # Sets without catch are in, so the DF tell nothing. A term tells only if it was tried by itself.
        alone = [terms for step in steps if len(terms := _terms_of(step)) == 1]
        telling = {term for (term,) in alone if has_withheld_level(term)}
        figures = ["deviance", "aic"]
    else:
        telling = {term for step in steps for term in (*step.base, step.term) if has_withheld_level(term)}
        figures = ["df", "deviance", "aic"]

    def step_view(step: Step) -> Step:
        if disclosure.totals:
            step = _rounded(blanked(step, "df", "deviance", "aic"))
        elif telling & {*step.base, step.term}:
            step = _rounded(blanked(step, *figures))
        return blanked(step, "chisq", "p") if step.term in telling else step

    overlapping = disclosure.guard is not None and len(final.set_aside) > 1  # they may share very few sets
    guarded = disclosure.totals or overlapping or any(map(has_withheld_level, final.terms))
    aside, always_positive = disclosure.set_aside(final), final.always_positive
    if guarded:
        always_positive = WITHHELD_NUMBER if any(one.positive and one.term != YEAR for one in aside) else 0.0
    return ComponentView(
        name=part.name,
        terms=final.terms,
        cv_terms=result.cv_terms.get(part.name, ()),
        random=part.random,
        selection=replace(part.selection, steps=tuple(map(step_view, steps))),
        trials=tuple(_guarded_trial(trial) if guarded else trial for trial in part.trials),
        tests=tuple(blanked(t, "df", "chisq") if has_withheld_level(t.term) else t for t in part.tests),
        set_aside=tuple(
            SetAsideView(
                one.term,
                tuple(disclosure.level_names(n)[code] for n, code in zip(one.term, one.level, strict=True)),
                one.positive,
                one.sets,
                one.at_once,
            )
            for one in aside
        ),
        always_positive=always_positive,
        fit=_fit_view(final.fit, guarded) if final.fit else None,
        guarded=guarded,
    )


def _terms_of(step: Step) -> set[Term]:
    """Those of the model that the step tried."""
    if step.drops:
        return set(step.base) - {step.term}
    return {*step.base, step.term} - {()}


def _rounded(step: Step) -> Step:
    """To the digits that the paper prints. With all ten, they could be solved for the degrees of freedom."""
    digits = {"pct_diff": 2, "delta_pct": 2, "chisq": 2}
    rounded = {name: round(getattr(step, name), places) for name, places in digits.items()}
    return replace(step, **rounded, p=float(f"{step.p:.4g}"))


def _guarded_trial(trial: RandomTrial) -> RandomTrial:
    """Beside the AIC, −2 LL would give the number of parameters, and the BIC that of the sets."""
    return replace(trial, criteria=trial.criteria and blanked(trial.criteria, "neg2ll", "bic"))


def _fit_view(fit: Fit, guarded: bool) -> FitView:
    view = FitView(
        n=fit.n,
        df=fit.df,
        correction_df=fit.correction_df,
        pearson=fit.pearson,
        scale=fit.scale,
        criteria=fit.criteria,
        random=fit.random,
        variance=fit.variance,
        shapes=fit.family.shapes,
        at_limit=fit.family.at_limit,
        covariates=fit.covariates,
        nested=fit.nested,
    )
    if not guarded:
        return view
    criteria = fit.criteria and blanked(fit.criteria, "neg2ll", "aic", "bic")
    return replace(blanked(view, "n", "df", "correction_df", "pearson"), criteria=criteria)
