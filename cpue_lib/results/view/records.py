"""The tables that `cpue fit` writes, with only what the components' views hold."""

from dataclasses import replace
from typing import Any

import pandas as pd

from cpue_lib.index.result import IndexResult
from cpue_lib.models.result import term_name
from cpue_lib.results.record import model_record, plain
from cpue_lib.results.view.models import ComponentView

# A key that model.json gains later stays out of a confidential archive until it is listed here.
_SAFE_KEYS = (
    *("format", "terms", "random", "aic", "failed", "skipped", "type3", "cv_terms"),
    *("scale", "random_variance", "theta", "power", "covariates", "nested"),
)


def _as_shown(result: IndexResult, views: dict[str, ComponentView]) -> IndexResult:
    components = {
        name: replace(
            part, selection=views[name].selection, trials=views[name].trials, tests=views[name].tests
        )
        for name, part in result.components.items()
    }
    return replace(result, components=components)


def public_steps(result: IndexResult, views: dict[str, ComponentView]) -> pd.DataFrame:
    return _as_shown(result, views).steps()


def public_model_record(
    result: IndexResult, views: dict[str, ComponentView], guarded: bool
) -> dict[str, Any]:
    record = model_record(_as_shown(result, views))
    if not guarded:
        return record
    return {name: _component(record[name], view) for name, view in views.items()}


def _component(complete: dict[str, Any], view: ComponentView) -> dict[str, Any]:
    record = {key: value for key, value in complete.items() if key in _SAFE_KEYS}
    record["set_aside"] = [
        {
            "term": term_name(one.term),
            "level": list(one.levels),
            "all": "positive" if one.positive else "zero",
            "sets": one.sets,
        }
        for one in view.set_aside
    ]
    if view.fit:
        record |= plain({"n": view.fit.n, "df": view.fit.df, "fit": view.fit.criteria})
    return record
