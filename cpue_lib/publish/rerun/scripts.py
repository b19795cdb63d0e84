"""An index's rows, with a Python script and an R script that reproduce it without cpue-lib."""

from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from cpue_lib.files import csv_cell
from cpue_lib.index.result import IndexResult
from cpue_lib.models.rows import variables_of
from cpue_lib.publish.rerun.plain import (
    NotCovered,
    PlainModel,
    column_names,
    plain_model,
    point_table,
    require_glm,
    set_table,
)
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.families import BINOMIAL, COUNT, POSITIVE, ZERO

SCRIPTS = ("reproduce.py", "reproduce.R")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def require_scriptable(analysis: Analysis) -> None:
    """As far as can be told without a fit."""
    require_glm(analysis)
    if analysis.model.has_random_effects:
        raise NotCovered("it has random effects")


def script_files(result: IndexResult) -> dict[str, bytes]:
    """No text of the user's enters a script, but for column names cut down to letters and digits."""
    require_scriptable(result.analysis)
    models = _models(result)
    facts = _facts(result, models)
    used = list(dict.fromkeys(["year", *(name for model in models.values() for name in model.variables)]))
    sets = set_table(result)[[*used, "catch", "effort", "weight"]]
    sets = sets.assign(**{f"in_{name}": model.fitted.astype(int) for name, model in models.items()})
    files = {name: _TEMPLATES.get_template(f"{name}.jinja").render(facts).encode() for name in SCRIPTS}
    files["sets.csv"] = _csv(result, sets)
    files["cpue-lib-index.csv"] = _csv(result, result.table[["year", "index", "cv"]])
    if result.frame:
        files["frame.csv"] = _csv(result, _frame_table(result))
    return files


def other_cvs(result: IndexResult) -> str:
    """Where the index's CVs come from, if not from its final models."""
    if result.resampling:
        return "a bootstrap"
    return "the model with every candidate" if result.cv_terms else ""


def _models(result: IndexResult) -> dict[str, PlainModel]:
    """A binomial model is absent where every set lies in a level with no catch or no zeros."""
    models = {}
    for name, component in result.components.items():
        if name != BINOMIAL or component.final.fit:
            try:
                models[name] = plain_model(result, name)
                _require_simple_nesting(result, models[name])
            except NotCovered as reason:
                raise NotCovered(f"its {name} model cannot be refitted: {reason}") from None
    return models


def _require_simple_nesting(result: IndexResult, model: PlainModel) -> None:
    crossed = variables_of(term for term in model.terms if len(term) > 1)
    for name, outer in model.within.items():
        if name in crossed or model.within.keys() & outer:
            raise NotCovered(f"'{name}' is nested in a nested factor, or nested and in an interaction")
    if result.frame and model.within and not model.fitted.all():
        codings, points = model.fit.design.codings, result.frame.points
        if not all(codings[name].present[points[name].astype(int)].all() for name in model.fit.nested):
            raise NotCovered("the frame has levels of a nested factor that it never saw")


def _facts(result: IndexResult, models: dict[str, PlainModel]) -> dict[str, Any]:
    conventions, column = result.analysis.model.in_force, column_names(result)
    used = {name for model in models.values() for name in model.variables}
    first = next(iter(result.components.values())).final
    return {
        "family": result.analysis.model.traits.label,
        "simulated": result.analysis.simulated,
        "confidential": result.analysis.confidential,
        "other_cvs": other_cvs(result),
        "models": list(models.values()),
        "binomial": models.get(BINOMIAL),
        "positive": models.get(POSITIVE),
        "count": models.get(COUNT),
        "zero": models.get(ZERO),
        "factors": [
            column[key]
            for key, variable in result.survey.variables.items()
            if variable.is_factor and key != "year" and column[key] in used
        ],
        "has_covariates": any(model.knots for model in models.values()),
        "has_nesting": not result.frame and any(model.within for model in models.values()),
        "sandwich": result.analysis.model.uses_sandwich,
        "predictions": result.frame is not None,
        "estimator": "zero-inflated" if ZERO in models else result.analysis.model.average,
        "has_limits": bool(first.set_aside),
        "observed_margins": POSITIVE in models and conventions.margins == "observed",
        "correlated": conventions.covariance == "correlation",
        "always_positive": first.always_positive,
        "fixed_p": _fixed_probabilities(result, models.get(BINOMIAL)),
    }


def _fixed_probabilities(result: IndexResult, binomial: PlainModel | None) -> dict[int, float]:
    """The years whose p follows from the levels set aside, with no fit."""
    if result.estimate.probability is None:
        return {}
    fixed = np.isfinite(result.estimate.probability)
    if binomial:
        fixed[result.survey.year[binomial.fitted]] = False
    return dict(zip(result.years[fixed].tolist(), result.estimate.probability[fixed].tolist(), strict=True))


def _frame_table(result: IndexResult) -> pd.DataFrame:
    """The frame's distinct rows. For each year, 0 or 1 marks those in a level with no catch or no zeros."""
    assert result.frame is not None
    points: dict[str, Any] = dict(result.frame.points)
    shares = result.frame.shares
    table = point_table(result, points).assign(share=shares)
    first, fixed = next(iter(result.components.values())).final, {}
    for code, year in enumerate(result.years if first.set_aside else []):
        limit = first.limit(points | {"year": np.full(len(shares), code)})
        fixed[f"fixed_{year}"] = np.where(np.isinf(limit), limit > 0, np.nan)
    return pd.concat([table, pd.DataFrame(fixed, table.index)], axis=1)[shares > 0]


def _csv(result: IndexResult, table: pd.DataFrame) -> bytes:
    """Levels that hold a vessel's name are numbered instead, and none is a formula to a spreadsheet."""
    vessels = {name.casefold() for name in result.survey.vessel_spellings}
    written = table.copy()
    for name in table.select_dtypes("category").columns.drop("year", errors="ignore"):
        levels = list(table[name].cat.categories)
        if any(level.casefold() in vessels for level in levels):
            levels = [f"{name} #{number}" for number, _ in enumerate(levels, 1)]
        written[name] = np.array([csv_cell(level) for level in levels], object)[table[name].cat.codes]
    return written.to_csv(index=False, lineterminator="\n", float_format="%.15g").encode()
