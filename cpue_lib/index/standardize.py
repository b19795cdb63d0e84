"""From sets to an index: screen the candidates, select, fit and combine."""

from dataclasses import replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from cpue_lib.errors import refuse
from cpue_lib.index.bootstrap import bootstrap
from cpue_lib.index.estimate import Estimate, estimate
from cpue_lib.index.lo import limits
from cpue_lib.index.refitting import Refitter
from cpue_lib.index.result import IndexResult
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.final import finish
from cpue_lib.models.full import full_model
from cpue_lib.models.result import FAILURES, ComponentResult, term_name
from cpue_lib.models.rows import YEAR, variables_of
from cpue_lib.models.selection import select
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.load import Spec
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Survey


def fit_spec(spec: Spec, files: Files | None = None) -> dict[str, IndexResult]:
    surveys = read_surveys(spec, files)
    with threadpool_limits(1):  # the matrices are small, and one thread gives the same bits on every run
        return {
            name: standardize(name, spec.indices[name], sets, spec.place(name))
            for name, sets in surveys.items()
        }


def standardize(name: str, analysis: Analysis, survey: Survey, place: str) -> IndexResult:
    model = analysis.model
    components = {key: Component(key, survey, model) for key in model.components}
    excluded = unusable_candidates(components[model.components[0]])
    candidates = _candidates(survey, excluded)
    results = {key: _fit(component, candidates, excluded, place) for key, component in components.items()}
    finals = {key: result.final for key, result in results.items()}
    point = estimate(finals, model, len(survey.years))
    if not np.isfinite(point.index).any():
        raise refuse(place, "no year has an estimable index", "Use fewer factors or merge their levels.")
    result = IndexResult(
        name, analysis, survey, excluded, results, point, by_year(survey, point, model.in_force.z)
    )
    refitter = Refitter(survey, model, components, finals)
    if model.bootstrap:
        return with_bootstrap(result, refitter, model.bootstrap.replicates, place)
    return with_full_model(result, refitter) if model.cv == "full-model" else result


def with_bootstrap(result: IndexResult, refitter: Refitter, replicates: int, place: str) -> IndexResult:
    point, resampling = bootstrap(refitter, result.estimate, replicates, place)
    return replace(_with_estimate(result, point), resampling=resampling)


def with_full_model(result: IndexResult, refitter: Refitter) -> IndexResult:
    """The same index, with no CV below that of the model with every candidate."""
    candidates, point = _candidates(result.survey, result.excluded), result.estimate
    full = {
        key: full_model(part, refitter.finals[key], candidates) for key, part in refitter.components.items()
    }
    cv = estimate(full, refitter.model, len(point.cv)).cv
    widened = _with_estimate(result, replace(point, cv=np.where(cv > point.cv, cv, point.cv)))
    return replace(widened, cv_terms={key: final.terms for key, final in full.items()})


def _with_estimate(result: IndexResult, point: Estimate) -> IndexResult:
    return replace(
        result, estimate=point, table=by_year(result.survey, point, result.analysis.model.in_force.z)
    )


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


def by_year(survey: Survey, point: Estimate, z: float) -> pd.DataFrame:
    year, cpue = survey.year, survey.cpue
    n, positive = np.bincount(year), np.bincount(year, cpue > 0).astype(np.intp)
    nominal = np.bincount(year, cpue) / n
    with np.errstate(invalid="ignore"):  # a year of one set, or without catch, has no CV
        nominal_cv = np.sqrt(np.bincount(year, (cpue - nominal[year]) ** 2) / (n - 1) / n) / nominal
    lcl, ucl = limits(point.index, point.cv, z)
    return pd.DataFrame(
        {"year": survey.years, "n": n, "positive": positive, "proportion_positive": positive / n}
        | {"nominal": nominal, "nominal_cv": nominal_cv, "index": point.index, "se": point.index * point.cv}
        | {"cv": point.cv, "lcl": lcl, "ucl": ucl}
    )
