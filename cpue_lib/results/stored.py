"""The result files that an archive keeps of one index, written from its public view."""

from typing import Any

from cpue_lib.arrays import Floats
from cpue_lib.files import csv_bytes, json_bytes
from cpue_lib.plugins import hook
from cpue_lib.results.record import frame_csv, plain
from cpue_lib.results.view.index import IndexView

RESULT_FILES = ("index.csv", "steps.csv", "covariance.csv", "model.json", "sets.json")
REQUIRED = (*RESULT_FILES, "diagnostics.json")  # since format 1; a file added later must not join these
PARTS = "parts.json"  # only for an index whose method adds something
WITHHOLDING = 2  # the version of the rules; files without it follow the rule of three alone


def stored_files(view: IndexView) -> dict[str, bytes]:
    files = {
        "index.csv": frame_csv(view.table),
        "steps.csv": frame_csv(view.steps),
        "covariance.csv": covariance_csv(view.years.tolist(), view.log_covariance.tolist()),
        "model.json": json_bytes(view.model_record),
        "sets.json": json_bytes(plain(_sets(view))),
        "diagnostics.json": json_bytes(plain(_diagnostics(view))),
    }
    if view.parts:
        files[PARTS] = json_bytes(plain({name: _part(name, part) for name, part in view.parts.items()}))
    return files


def covariance_csv(years: list[int], covariance: list[list[float]]) -> bytes:
    return csv_bytes([["year", *years], *([year, *row] for year, row in zip(years, covariance, strict=True))])


def _sets(view: IndexView) -> dict[str, Any]:
    record: dict[str, Any] = {"read": {}, "removed": [], "kept": None}
    if sets := view.sets:
        removed = [
            {"kind": one.kind, "subject": one.subject, "survey": one.survey, "sets": one.count}
            for one in sets.account.removals
        ]
        record = {"read": sets.account.sets_read, "removed": removed, "kept": sets.n}
    if view.analysis.confidential or not sets:
        record["withheld"] = {"rules": WITHHOLDING, **vars(view.withheld)}
    return record


def _diagnostics(view: IndexView) -> dict[str, Any]:
    found = view.diagnostics

    def by_year(values: Floats) -> dict[int, float]:
        return dict(zip(view.years.tolist(), values, strict=True))

    return {
        "checks": view.checks,
        "trend": view.trend,
        "influence": {
            part: {one.variable: {"overall": one.overall, "annual": by_year(one.annual)} for one in own}
            for part, own in found.influences.items()
        },
        "retrospective": {last: by_year(index) for last, index in found.retrospective.items()},
        "mohn_rho": found.mohn_rho,
        "paired_tests": view.sets.paired if view.sets else {},
        "families": found.families,
    }


def _part(name: str, view: object) -> object:
    store = hook("cpue_lib.results.parts", name, "stored")
    return store(view) if store else view
