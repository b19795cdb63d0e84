"""The model-based index: screen the candidates, select, fit and average."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cpue_lib.errors import CpueError, refuse, some
from cpue_lib.index.bootstrap import bootstrap
from cpue_lib.index.frame import Frame, read_cells
from cpue_lib.index.refitting import Refitter
from cpue_lib.index.result import IndexResult
from cpue_lib.index.task import Task
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.final import finish
from cpue_lib.models.full import full_model
from cpue_lib.models.result import FAILURES, ComponentResult, Final, term_name
from cpue_lib.models.rows import Term, variables_of
from cpue_lib.models.screening import lone_in_fit, screen
from cpue_lib.models.selection import select
from cpue_lib.progress import working
from cpue_lib.survey.result import Survey

_REMEDIES = {
    "inestimable": "Remove an interaction with an empty cell, or a term that other terms determine.",
    "too large": "Remove an interaction, or merge levels.",
}


def run(task: Task) -> IndexResult:
    survey, model, place = task.survey, task.analysis.model, task.place
    components = {key: Component(key, survey, model) for key in model.components}
    excluded, disconnected = screen(components[model.components[0]])
    candidates = _candidates(survey, excluded)
    results = {key: _fit(component, candidates, excluded, place) for key, component in components.items()}
    finals = {key: result.final for key, result in results.items()}
    frame = _frame(task, finals, candidates) if model.average == "predictions" else None
    if frame and frame.warnings:
        account = replace(survey.account, warnings=survey.account.warnings + frame.warnings)
        task = replace(task, sets=replace(survey, account=account))
    refitter = Refitter(survey, model, components, finals, frame)
    point = refitter.estimate(finals)
    if not np.isfinite(point.index).any():
        raise refuse(place, "no year has an estimable index", "Use fewer factors or merge their levels.")
    result = replace(task.result(point), components=results, refitter=refitter)
    result = replace(result, excluded=excluded, disconnected=disconnected)
    if model.bootstrap:
        return with_bootstrap(result, refitter, model.bootstrap.replicates, place)
    return with_full_model(result, refitter) if model.cv == "full-model" else result


def _frame(task: Task, finals: Mapping[str, Final], candidates: list[str]) -> Frame:
    """It holds the variables of the final models, and under 'cv: full-model' every candidate."""
    model, survey = task.analysis.model, task.survey
    used = variables_of(term for final in finals.values() for term in final.terms)
    used += [name for final in finals.values() if final.fit for name in final.fit.predictor().variables]
    used += candidates if model.cv == "full-model" else []
    names = [name for name in dict.fromkeys(used) if name != "year"]
    if model.frame:
        frame = read_cells(model.frame, task.analysis, survey, task.files, task.place, names)
    else:
        frame = Frame.of(survey.variables, names, survey.weight)
    for final in finals.values():
        for year, factor in final.detached.items():
            frame = frame.without(factor, survey.variables[factor].codes[survey.year == year])
    if not frame.size:
        raise refuse(task.place, "the frame has no cell that the models can predict", "Add other cells.")
    return frame


def with_bootstrap(result: IndexResult, refitter: Refitter, replicates: int, place: str) -> IndexResult:
    point, resampling = bootstrap(refitter, result.estimate, replicates, place)
    return replace(result.with_estimate(point), resampling=resampling)


def with_full_model(result: IndexResult, refitter: Refitter) -> IndexResult:
    """The same index, with no CV below that of the model with every candidate."""
    candidates, point = _candidates(result.survey, result.excluded), result.estimate
    full = {
        key: full_model(part, refitter.finals[key], candidates) for key, part in refitter.components.items()
    }
    cv = refitter.estimate(full).cv
    widened = result.with_estimate(replace(point, cv=np.where(cv > point.cv, cv, point.cv)))
    return replace(widened, cv_terms={key: final.terms for key, final in full.items()})


def _candidates(survey: Survey, excluded: dict[str, str]) -> list[str]:
    return [key for key in survey.variables if key != "year" and key not in excluded]


def _fit(
    component: Component, candidates: list[str], excluded: dict[str, str], place: str
) -> ComponentResult:
    terms: tuple[Term, ...] = ()
    try:
        with working("Selecting terms"):
            selection = select(component, candidates)
        terms = selection.terms
        for name in variables_of(terms):
            if name in excluded:
                cause = f"'{name}' cannot be a term of the {component.name} model: {FAILURES[excluded[name]]}"
                remedy = "Remove it from 'terms'. Left under 'factors', it is still reported."
                raise refuse(place, cause, remedy)
        return finish(component, selection)
    except FitFailure as failure:
        raise _refusal(component, terms, str(failure), place) from None


def _refusal(component: Component, terms: tuple[Term, ...], failure: str, place: str) -> CpueError:
    formula = f" ({' + '.join(map(term_name, terms))})" if terms else ""
    cause = f"the {component.name} model{formula} has no usable fit: {FAILURES[failure]}"
    remedy = _REMEDIES.get(failure, "Merge sparse levels, use fewer terms, or try another family.")
    if failure == "inestimable" and (lone := lone_in_fit(component, terms)):
        factor, years = lone
        cause += f", because its sets of {some(years)} share no level of '{factor}' with another year"
        remedy = f"Merge levels of '{factor}', remove that term, or leave those years out."
    return refuse(place, cause, remedy)
