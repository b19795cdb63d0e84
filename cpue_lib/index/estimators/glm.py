"""The model-based index: screen the candidates, select, fit and average."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cpue_lib.errors import refuse
from cpue_lib.index.bootstrap import bootstrap
from cpue_lib.index.components import averaged, fit_components, select_components
from cpue_lib.index.effects import parts_of
from cpue_lib.index.frame import Frame
from cpue_lib.index.refitting import Refitter
from cpue_lib.index.result import IndexResult
from cpue_lib.index.task import Task
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.full import full_models
from cpue_lib.models.result import Final
from cpue_lib.models.rows import variables_of
from cpue_lib.models.screening import screen
from cpue_lib.spec.model import Model
from cpue_lib.survey.cells import read_cells
from cpue_lib.survey.result import Survey


def run(task: Task) -> IndexResult:
    survey, model, place = task.survey, task.analysis.model, task.place
    components = {key: Component(key, survey, model) for key in model.components}
    excluded, disconnected = screen(components[model.components[0]])
    candidates = _candidates(survey, model, excluded)
    results = fit_components(components, select_components(components, candidates, excluded, place), place)
    finals = {key: result.final for key, result in results.items()}
    frame = _frame(task, finals, candidates) if model.average == "predictions" else None
    if frame and frame.warnings:
        account = replace(survey.account, warnings=survey.account.warnings + frame.warnings)
        task = replace(task, sets=replace(survey, account=account))
    refitter = Refitter(survey, model, components, finals, frame)
    point = averaged(refitter, place)
    if not np.isfinite(point.index).any():
        raise refuse(place, "no year has an estimable index", "Use fewer factors or merge their levels.")
    result = replace(task.result(point, parts_of(components, finals)), components=results, refitter=refitter)
    result = replace(result, excluded=excluded, disconnected=disconnected)
    if model.bootstrap:
        return with_bootstrap(result, refitter, model.bootstrap.replicates, place)
    return with_full_model(result, refitter) if model.cv == "full-model" else result


def _frame(task: Task, finals: Mapping[str, Final], candidates: list[str]) -> Frame:
    """It holds the variables of the final models, and under 'cv: full-model' every candidate."""
    model, survey = task.analysis.model, task.survey
    fixed = variables_of(term for final in finals.values() for term in final.terms)
    fixed += candidates if model.cv == "full-model" else []
    read = [name for final in finals.values() if final.fit for name in final.fit.predictor().variables]
    names = [name for name in dict.fromkeys([*fixed, *read]) if name != "year"]
    if model.frame:
        random = [name for name in names if name not in fixed]
        crossed = {name for f in finals.values() if f.fit for name in f.fit.predictor().crossed_with_year}
        needed = [name for name in names if name in fixed]
        cells, area = read_cells(task.analysis, survey, task.files, task.place, needed, random, crossed)
        frame = Frame.of_cells(model.frame, cells, area)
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
    candidates, point = _candidates(result.survey, refitter.model, result.excluded), result.estimate
    full = full_models(refitter.components, refitter.finals, candidates)
    try:
        cv = refitter.estimate(full).cv
    except FitFailure:  # a zero part with every candidate may have no LS-means
        full, cv = refitter.finals, point.cv
    widened = result.with_estimate(replace(point, cv=np.where(cv > point.cv, cv, point.cv)))
    return replace(widened, cv_terms={key: final.terms for key, final in full.items()})


def _candidates(survey: Survey, model: Model, excluded: dict[str, str]) -> list[str]:
    return [key for key in survey.variables if key not in ("year", *excluded, *model.random_only)]
