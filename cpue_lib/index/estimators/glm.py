"""The model-based index: screen the candidates, select, fit and average."""

from dataclasses import replace

import numpy as np

from cpue_lib.errors import refuse
from cpue_lib.index.bootstrap import bootstrap
from cpue_lib.index.estimate import estimate
from cpue_lib.index.refitting import Refitter
from cpue_lib.index.result import IndexResult
from cpue_lib.index.task import Task
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.final import finish
from cpue_lib.models.full import full_model
from cpue_lib.models.result import FAILURES, ComponentResult, term_name
from cpue_lib.models.rows import YEAR, variables_of
from cpue_lib.models.selection import select
from cpue_lib.progress import working
from cpue_lib.survey.result import Survey


def run(task: Task) -> IndexResult:
    survey, model, place = task.survey, task.analysis.model, task.place
    components = {key: Component(key, survey, model) for key in model.components}
    excluded = unusable_candidates(components[model.components[0]])
    candidates = _candidates(survey, excluded)
    results = {key: _fit(component, candidates, excluded, place) for key, component in components.items()}
    finals = {key: result.final for key, result in results.items()}
    point = estimate(finals, model, len(survey.years))
    if not np.isfinite(point.index).any():
        raise refuse(place, "no year has an estimable index", "Use fewer factors or merge their levels.")
    result = replace(task.result(point), excluded=excluded, components=results)
    refitter = Refitter(survey, model, components, finals)
    if model.bootstrap:
        return with_bootstrap(result, refitter, model.bootstrap.replicates, place)
    return with_full_model(result, refitter) if model.cv == "full-model" else result


def with_bootstrap(result: IndexResult, refitter: Refitter, replicates: int, place: str) -> IndexResult:
    point, resampling = bootstrap(refitter, result.estimate, replicates, place)
    return replace(result.with_estimate(point), resampling=resampling)


def with_full_model(result: IndexResult, refitter: Refitter) -> IndexResult:
    """The same index, with no CV below that of the model with every candidate."""
    candidates, point = _candidates(result.survey, result.excluded), result.estimate
    full = {
        key: full_model(part, refitter.finals[key], candidates) for key, part in refitter.components.items()
    }
    cv = estimate(full, refitter.model, len(point.cv)).cv
    widened = result.with_estimate(replace(point, cv=np.where(cv > point.cv, cv, point.cv)))
    return replace(widened, cv_terms={key: final.terms for key, final in full.items()})


def _candidates(survey: Survey, excluded: dict[str, str]) -> list[str]:
    return [key for key in survey.variables if key != "year" and key not in excluded]


def unusable_candidates(component: Component) -> dict[str, str]:
    """Those with one level, and those whose levels cannot all be told apart from year."""
    found, every = {}, component.rows(list(component.variables))
    for name in list(component.variables)[1:]:
        if component.variables[name].size == 1:
            found[name] = "one level"
            continue
        design = component.design([YEAR, (name,)], component.merged(every, ["year", name]))
        if design.rank < 1 + sum(design.widths):
            found[name] = "confounded"
    return found


def _fit(
    component: Component, candidates: list[str], excluded: dict[str, str], place: str
) -> ComponentResult:
    terms = ""
    try:
        with working("Selecting terms"):
            selection = select(component, candidates)
        terms = " (" + " + ".join(map(term_name, selection.terms)) + ")"
        for name in excluded.keys() & variables_of(selection.terms):
            cause = f"'{name}' cannot be a term of the {component.name} model: {FAILURES[excluded[name]]}"
            raise refuse(place, cause, "Remove it from 'terms'. Left under 'factors', it is still reported.")
        return finish(component, selection)
    except FitFailure as failure:
        cause = f"the {component.name} model{terms} has no usable fit: {FAILURES[str(failure)]}"
        remedy = "Merge sparse levels, use fewer terms, or try another family."
        raise refuse(place, cause, remedy) from None
