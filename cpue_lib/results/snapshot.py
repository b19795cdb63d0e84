"""One index as an archive keeps it. A new fit goes through the same files, so the two compare alike."""

import csv
import io
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib.diagnostics.disclosure import level_is_withheld, public_table, withheld_years
from cpue_lib.errors import refuse
from cpue_lib.files import checksum, csv_bytes, json_bytes
from cpue_lib.index.result import IndexResult
from cpue_lib.results.archived import MANIFEST, RESTORE, Archive
from cpue_lib.results.record import frame_csv, model_record, plain
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.load import Spec

RESULT_FILES = ("index.csv", "steps.csv", "covariance.csv", "model.json", "sets.json")
_BY_YEAR = ["year", "n", "positive", "nominal", "index", "cv"]


@dataclass(frozen=True)
class Snapshot:
    name: str
    analysis: Analysis
    checksums: dict[str, str]  # of the survey files, by the path that the analysis gives
    files: dict[str, bytes]
    table: pd.DataFrame  # as in index.csv
    terms: dict[str, tuple[str, ...]]  # by component
    random: dict[str, str | None]  # by component
    sets: int

    @property
    def withheld(self) -> list[int]:
        """The years that are blank because too few vessels fished."""
        return [int(year) for year in self.table["year"][self.table["n"].isna()]]


def stored_files(result: IndexResult) -> dict[str, bytes]:
    """The result files, without anything that describes fewer than three vessels."""
    survey, account = result.survey, result.survey.account
    shown = {
        name: replace(
            part,
            final=replace(
                part.final,
                set_aside=tuple(a for a in part.final.set_aside if not level_is_withheld(survey, a)),
            ),
        )
        for name, part in result.components.items()
    }
    removed = [
        {"kind": r.kind, "subject": r.subject, "survey": r.survey, "sets": r.count} for r in account.removals
    ]
    covariance = result.estimate.log_covariance.copy()
    covariance[withheld_years(survey)] = covariance[:, withheld_years(survey)] = np.nan
    return {
        "index.csv": frame_csv(public_table(result)),
        "steps.csv": frame_csv(result.steps()),
        "covariance.csv": covariance_csv(survey.years.tolist(), covariance.tolist()),
        "model.json": json_bytes(model_record(replace(result, components=shown))),
        "sets.json": json_bytes(plain({"read": account.sets_read, "removed": removed, "kept": len(survey)})),
    }


def covariance_csv(years: list[int], covariance: list[list[float]]) -> bytes:
    return csv_bytes([["year", *years], *([year, *row] for year, row in zip(years, covariance, strict=True))])


def input_checksums(spec: Spec) -> dict[str, str]:
    try:
        return {declared: checksum(spec.resolve(declared)) for declared in spec.data_files()}
    except OSError as error:
        remedy = "Paths start from the analysis file's folder."
        raise refuse(spec.name, f"{error.filename} cannot be read ({error.strerror})", remedy) from None


def of_result(result: IndexResult, checksums: Mapping[str, str]) -> Snapshot:
    return _snapshot(result.name, result.analysis, checksums, stored_files(result), result.name)


def of_archive(archive: Archive) -> dict[str, Snapshot]:
    """Every index of an archive. Files that fail their checksums are refused."""
    manifest = archive.manifest
    archive.require_intact(MANIFEST, manifest.analysis)
    if set(manifest.results) != set(archive.spec.indices):
        raise refuse(archive.place(MANIFEST), "lists other indices than the archived analysis", RESTORE)
    checksums, snapshots = {one.declared: one.sha256 for one in manifest.inputs}, {}
    for name, folder in manifest.results.items():
        archive.require_intact(*(f"{folder}/{file}" for file in RESULT_FILES))
        files = {file: archive.read(f"{folder}/{file}") for file in RESULT_FILES}
        snapshots[name] = _snapshot(name, archive.spec.indices[name], checksums, files, archive.place(folder))
    return snapshots


def _snapshot(
    name: str, analysis: Analysis, checksums: Mapping[str, str], files: dict[str, bytes], place: str
) -> Snapshot:
    rows, models, sets = (
        parse(files[file], f"{place}/{file}") for file in ("index.csv", "model.json", "sets.json")
    )
    try:
        table = pd.DataFrame(rows).astype(dict.fromkeys(_BY_YEAR, float)).astype({"year": int})
        terms = {part: tuple(map(str, model["terms"])) for part, model in models.items()}
        random = {part: model["random"] and str(model["random"]) for part, model in models.items()}
        kept = int(sets["kept"])
        if not table["year"].is_unique:
            raise ValueError
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError):
        raise refuse(place, "does not hold the results of an index", RESTORE) from None
    return Snapshot(name, analysis, dict(checksums), files, table, terms, random, kept)


def parse(raw: bytes, place: str) -> Any:
    """A result file as plain data. A CSV file gives a dictionary for each row."""
    try:
        if Path(place).suffix == ".json":
            return json.loads(raw)
        names, *rows = csv.reader(io.StringIO(raw.decode("utf-8-sig"), newline=""))
        return [dict(zip(names, map(_cell, row), strict=True)) for row in rows]
    except (ValueError, RecursionError, csv.Error):
        raise refuse(place, "is not a readable result file", RESTORE) from None


def _cell(text: str) -> float | str | None:
    try:
        return float(text) if math.isfinite(float(text)) else text
    except ValueError:
        return text or None
