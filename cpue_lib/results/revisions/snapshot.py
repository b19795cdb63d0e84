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

from cpue_lib.arrays import Floats
from cpue_lib.errors import refuse
from cpue_lib.files import checksum
from cpue_lib.plugins import hook
from cpue_lib.results.archived import MANIFEST, RESTORE, Archive
from cpue_lib.results.stored import PARTS, RESULT_FILES, stored_files
from cpue_lib.results.view.index import IndexView
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.load import Spec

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
    sets: int | None  # None where the number is withheld, or the index has no sets
    withheld: list[int]  # the years whose index is blank because too few vessels fished
    undescribed: list[int]  # those, and the years whose sets and catch are blank to cover them
    parts: dict[str, str]  # what the method's parts are compared by, each under its subject
    members: dict[str, Floats]  # of a combination: rows of years, index over its mean, and CV
    data: tuple[Path, ...] = ()  # the survey files that its archive holds


def input_checksums(spec: Spec) -> dict[str, str]:
    try:
        return {declared: checksum(spec.resolve(declared)) for declared in spec.data_files()}
    except OSError as error:
        remedy = "Paths start from the analysis file's folder."
        raise refuse(spec.name, f"{error.filename} cannot be read ({error.strerror})", remedy) from None


def of_view(view: IndexView, analysis: Analysis, checksums: Mapping[str, str]) -> Snapshot:
    """`analysis` is as it was written, like an archive's, so that a change of vessel shows."""
    return _snapshot(view.name, analysis, checksums, stored_files(view), view.name)


def of_archive(archive: Archive) -> dict[str, Snapshot]:
    """Every index of an archive. Files that fail their checksums are refused."""
    manifest = archive.manifest
    archive.require_intact(MANIFEST, manifest.analysis)
    if set(manifest.results) != set(archive.spec.indices):
        raise refuse(archive.place(MANIFEST), "lists other indices than the archived analysis", RESTORE)
    checksums, snapshots = {one.declared: one.sha256 for one in manifest.inputs}, {}
    data = tuple(archive.files[one.archived] for one in manifest.inputs if one.archived in archive.files)
    for name, folder in manifest.results.items():
        names = [*RESULT_FILES, PARTS] if f"{folder}/{PARTS}" in archive.checksums else RESULT_FILES
        archive.require_intact(*(f"{folder}/{file}" for file in names))
        files = {file: archive.read(f"{folder}/{file}") for file in names}
        snapshot = _snapshot(name, archive.spec.indices[name], checksums, files, archive.place(folder))
        snapshots[name] = replace(snapshot, data=data)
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
        kept = None if sets["kept"] is None else int(sets["kept"])
        blank = table["year"][table["n"].isna()]  # all that the first release's archives say
        hidden = sets.get("withheld", {"index_years": blank, "years": blank})
        withheld, undescribed = list(map(int, hidden["index_years"])), list(map(int, hidden["years"]))
        stored = parse(files[PARTS], f"{place}/{PARTS}") if PARTS in files else {}
        parts, members = _compared(stored), _members(stored)
        if not table["year"].is_unique:
            raise ValueError
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError):
        raise refuse(place, "does not hold the results of an index", RESTORE) from None
    return Snapshot(
        name,
        analysis,
        dict(checksums),
        files,
        table,
        terms,
        random,
        kept,
        withheld,
        undescribed,
        parts,
        members,
    )


def _compared(stored: Mapping[str, Any]) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, part in stored.items():
        if compared := hook("cpue_lib.results.parts", name, "compared"):
            found |= {str(subject): str(text) for subject, text in compared(part).items()}
    return found


def _members(stored: Mapping[str, Any]) -> dict[str, Floats]:
    return {
        one["name"]: np.array(
            [one["years"], np.divide(one["index"], np.mean(one["index"])), one["cv"]], float
        )
        for one in stored.get("combination", {}).get("members", ())
    }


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
