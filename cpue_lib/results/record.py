"""Results as plain data: the files of `cpue fit`, and the record that archives keep."""

import math
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib.files import csv_bytes, file_names, json_bytes
from cpue_lib.index.result import IndexResult
from cpue_lib.models.result import FAILURES, ComponentResult, term_name
from cpue_lib.plugins import hook
from cpue_lib.results.withholding.names import without_names

RESULTS_FORMAT = 1


def plain(value: Any) -> Any:
    """JSON data, with ten significant digits and null for what is not finite."""
    if is_dataclass(value) and not isinstance(value, type):
        return plain(asdict(value))
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else None
    return value


def frame_csv(frame: pd.DataFrame) -> bytes:
    return csv_bytes([list(frame.columns), *(list(row.values()) for row in frame.to_dict("records"))])


def model_record(result: IndexResult) -> dict[str, Any]:
    record: dict[str, Any] = plain(
        {name: _component(result, part) for name, part in result.components.items()}
    )
    return record


def _component(result: IndexResult, component: ComponentResult) -> dict[str, Any]:
    fit, variables = component.final.fit, result.survey.variables
    trials = {trial.factor or "none": trial for trial in component.trials}
    record: dict[str, Any] = {
        "format": RESULTS_FORMAT,
        "terms": [term_name(term) for term in component.final.terms],
        "random": component.random,
        "aic": {name: trial.criteria and trial.criteria.aic for name, trial in trials.items()} or None,
        "failed": {name: FAILURES[trial.failure] for name, trial in trials.items() if trial.failure},
        "skipped": {name: FAILURES[why] for name, why in result.excluded.items()}
        | {term_name(term): FAILURES[why] for term, why in component.selection.skipped},
        "set_aside": [
            {
                "term": term_name(aside.term),
                "level": [
                    variables[name].levels[code] for name, code in zip(aside.term, aside.level, strict=True)
                ],
                "all": "positive" if aside.positive else "zero",
                "sets": aside.sets,
            }
            for aside in component.final.set_aside
        ],
        "type3": {term_name(t.term): {"df": t.df, "chisq": t.chisq, "p": t.p} for t in component.tests},
    }
    if component.final.always_positive:
        record["always_positive"] = component.final.always_positive
    if detached := component.final.detached:
        record["detached_years"] = {result.years[year]: factor for year, factor in detached.items()}
    if result.cv_terms:
        record["cv_terms"] = [term_name(term) for term in result.cv_terms[component.name]]
    if fit:
        record |= {
            "n": fit.n,
            "df": fit.df,
            "scale": fit.scale,
            "random_variance": fit.variance,
            "fit": fit.criteria,
        }
        record |= fit.family.shapes
        if fit.covariates:
            record["covariates"] = fit.covariates
        if fit.nested:
            record["nested"] = fit.nested
    return record


def result_files(results: Mapping[str, IndexResult], folder: Path) -> dict[Path, bytes]:
    files = {}
    for name, safe in file_names(results).items():
        for file, table in _tables(results[name]).items():
            files[folder / safe / file] = frame_csv(table)
        files[folder / safe / "model.json"] = json_bytes(model_record(without_names(results[name])))
    return files


def _tables(result: IndexResult) -> dict[str, pd.DataFrame]:
    """By file name. A method's part adds those of `tables(part, result)` in its module of results.parts."""
    tables = {"index.csv": result.table, "steps.csv": result.steps()}
    for name, part in result.parts.items():
        if own_tables := hook("cpue_lib.results.parts", name, "tables"):
            tables |= own_tables(part, result)
    return tables
