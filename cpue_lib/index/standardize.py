"""From an analysis to its indices, each by the estimator that it names."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module

from threadpoolctl import threadpool_limits

from cpue_lib.errors import refuse
from cpue_lib.index.result import IndexResult
from cpue_lib.index.stratified import stratified_mean
from cpue_lib.index.targeting import select_trips
from cpue_lib.index.task import Task
from cpue_lib.progress import working
from cpue_lib.spec.load import Spec
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Survey


def fit_spec(spec: Spec, files: Files | None = None) -> dict[str, IndexResult]:
    files = files or Files(spec.resolve)
    surveys = read_surveys(spec, files)
    with threadpool_limits(1):  # one thread gives the same bits on every run
        return standardize(spec, surveys, files)


def standardize(spec: Spec, surveys: Mapping[str, Survey], files: Files) -> dict[str, IndexResult]:
    """An index that is made from others has no entry in `surveys`."""
    results: dict[str, IndexResult] = {}
    begun: set[str] = set()

    def result_of(name: str) -> IndexResult:
        if name in results:
            return results[name]
        analysis, place = spec.indices[name], spec.place(name)
        if name in begun:
            raise refuse(place, f"the index '{name}' is made from itself", "Take it out of its own members.")
        begun.add(name)
        with working(f"Fitting index {name!r}"):
            task = Task(name, analysis, place, surveys.get(name), spec, files, result_of)
            results[name] = _estimate(task)
        return results[name]

    return {name: result_of(name) for name in spec.indices}


def _estimate(task: Task) -> IndexResult:
    """Trip selection comes before any estimator, and a stratified mean may stand beside any model."""
    analysis, trips = task.analysis, None
    if analysis.targeting:
        sets, trips = select_trips(task.survey, analysis.targeting, task.place)
        task = replace(task, sets=sets)
    result: IndexResult = import_module(f"cpue_lib.index.estimators.{analysis.method}").run(task)
    if trips:
        result = result.with_part("targeting", trips, trips.warnings)
    if analysis.model.strata and result.components:
        beside = stratified_mean(task)
        result = result.with_part("strata", beside, beside.warnings)
    return result
