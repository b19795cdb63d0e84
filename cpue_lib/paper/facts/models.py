"""The facts of the models and their diagnostics."""

import math
from typing import Any

from cpue_lib.paper.labels import component_label, family_label, formula, response_label, term_label
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.models import FAILURES, YEAR, ComponentView, SetAsideView


def model_facts(view: IndexView) -> dict[str, Any]:
    model, found, years = view.analysis.model, view.diagnostics, view.years.tolist()
    peels = list(found.retrospective.items())[1:]
    return {
        "family": model.traits.label,
        "components": {name: _component(view, part) for name, part in view.components.items()},
        "mixed": any(map(model.may_be_mixed, view.components)),
        "any_set_aside": any(part.set_aside or part.guarded for part in view.components.values()),
        "r": view.r,
        "resampling": view.resampling,
        "frame": view.frame,
        "disconnected": {view.analysis.label(name): years for name, years in view.disconnected.items()},
        "detached_years": {year: view.analysis.label(name) for year, name in view.detached_years.items()},
        "normality": found.normality,
        "single_set": found.single_set,
        "single_year": found.single_set and found.single_set.year,
        "thin_level": _of_a_variable(view, found.thin_level),
        "confounding": _of_a_variable(view, found.confounding),
        "mohn_rho": found.mohn_rho,
        "peels": len(peels),
        "compared_peels": sum(math.isfinite(peel[years.index(year)]) for year, peel in peels),
        "families": [
            vars(score) | {"label": family_label(score.family), "clear": abs(score.gap) > 2 * score.gap_se}
            for score in found.families
        ],
    }


def _of_a_variable(view: IndexView, finding: Any) -> dict[str, Any] | None:
    if finding is None:
        return None
    in_model = any(finding.variable in term for part in view.components.values() for term in part.terms)
    return {**vars(finding), "factor": view.analysis.label(finding.variable), "in_model": in_model}


def _component(view: IndexView, part: ComponentView) -> dict[str, Any]:
    fit, selection, label = part.fit, part.selection, view.analysis.label
    chosen = [step for step in selection.steps if step.chosen]
    level = view.analysis.model.level
    barred = {step.term: step.barred for step in selection.steps if step.barred and step.p < level}
    left_out = {
        term: why for term, why in (dict(selection.skipped) | barred).items() if term not in part.terms
    }
    year_test = next((test for test in part.tests if test.term == YEAR and math.isfinite(test.p)), None)
    influences = view.diagnostics.influences.get(part.name, [])
    return {
        "name": part.name,
        "label": component_label(view, part.name),
        "response_label": response_label(view, part.name),
        "terms": [term_label(view, term) for term in part.terms],
        "formula": formula(view, part.terms),
        "dropped": [
            term_label(view, step.term) for step in chosen if step.drops and step.term not in part.terms
        ],
        "cv_terms": [term_label(view, term) for term in part.cv_terms],
        "year_appended": selection.year_appended,
        "constant": selection.constant,
        "pct_diff": chosen[-1].pct_diff if chosen and not selection.year_appended else None,
        "skipped": [(term_label(view, term), FAILURES[why]) for term, why in left_out.items()],
        "set_aside": [_set_aside(view, one) for one in part.set_aside],
        "guarded": part.guarded,
        "random": part.random and label(part.random),
        "tried": [label(trial.factor) for trial in part.trials if trial.factor],
        "failed": [label(trial.factor) for trial in part.trials if trial.factor and trial.failure],
        "year_test": year_test if year_test and math.isfinite(year_test.chisq) else None,
        "year_p": year_test and year_test.p,  # it is there even where the test's χ² and DF are withheld
        "fit": fit,
        "covariates": {label(name): one for name, one in fit.covariates.items()} if fit else {},
        "nested": {label(name): list(map(label, outer)) for name, outer in fit.nested.items()} if fit else {},
        "always_positive": part.always_positive,
        "theta": fit and fit.shapes.get("theta"),
        "power": fit and fit.shapes.get("power"),
        "at_limit": fit and fit.at_limit,
        "influence": {label(one.variable): one.overall for one in influences if math.isfinite(one.overall)},
    }


def _set_aside(view: IndexView, aside: SetAsideView) -> dict[str, Any]:
    return vars(aside) | {
        "is_year": aside.term == YEAR,
        "factor": term_label(view, aside.term),
        "level": " × ".join(aside.levels),
        "withheld": False,  # a withheld level is never listed
    }
