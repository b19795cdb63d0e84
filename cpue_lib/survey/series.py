"""Reading an index that was computed elsewhere: a published table, or the result in an archive."""

import json
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats
from cpue_lib.errors import Problem, refuse, some, suggest
from cpue_lib.files import checksum, read_text
from cpue_lib.spec.combine import BASE, Series
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.columns import Columns
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.reading.table import Table
from cpue_lib.version import ARCHIVE_FORMAT

LARGEST_TYPICAL_CV = 5.0  # a median above this can only be a percentage


@dataclass(frozen=True)
class Published:
    table: pd.DataFrame  # year, index and cv
    notes: tuple[Problem, ...] = ()  # doubts in reading it
    number: str | None = None  # an archive's document number
    revision: int | None = None
    simulated: bool = False


def read_published(options: DataFile, files: Files, place: str) -> Published:
    """From a file in any form that a survey file may have. A dash is a blank."""
    options = options.model_copy(update={"missing": [*options.missing, "-", "–"]})
    columns = Columns(files.open(options, ["year", "index", "cv"], place), options)
    for name in ("year", "index"):
        if not columns.has(name):
            remedy = f"Head the columns year, index and cv. It has: {some(columns.grid.names)}."
            raise refuse(place, f"'{options.file}' has no column '{name}'", remedy)
    table = Table.whole(columns)
    year, index = _numbers(table, "year"), _numbers(table, "index")
    cv = _numbers(table, "cv") if columns.has("cv") else np.full(len(table), np.nan)
    faults = (
        (~((year >= 1) & (year <= 9999) & (year % 1 == 0)), "the year is blank or is not a year"),
        (pd.Series(year).duplicated(keep=False).to_numpy(), "the year is repeated"),
        ((index < 0) | (cv < 0), "the index or its CV is negative"),
    )
    for rows, cause in faults:
        if rows.any():
            raise table.refuse(rows, cause, "Give one row for each year. Leave a missing index blank.")
    if np.isfinite(cv).any() and np.nanmedian(cv) > LARGEST_TYPICAL_CV:
        raise refuse(options.file, "the CVs look like percentages", "Give them as fractions: 0.25 for 25%.")
    cv = np.where(np.isnan(index), np.nan, cv)
    return Published(pd.DataFrame({"year": year.astype(int), "index": index, "cv": cv}), tuple(columns.notes))


def _numbers(table: Table, name: str) -> Floats:
    table.check_cells(name)
    values, other = table.columns.numbers(name)
    codes = table.columns.cells(name).codes
    if other[codes].any():
        cause = f"column '{name}' holds text where a number is needed"
        raise table.refuse(other[codes], cause, "Correct the cell, or leave it blank.")
    return np.asarray(values[codes])


def read_member(member: Series, files: Files, place: str) -> Published:
    """A member of a combination that is a table or an archive."""
    if member.csv:
        return read_published(member.csv, files, place)
    _, manifest_file, index_file = member.archived_files
    _require_intact(member, manifest_file, files, place)
    manifest = json.loads(read_text(files.locate(member.in_archive(manifest_file))))
    if manifest["format"] > ARCHIVE_FORMAT:
        raise refuse(
            place, f"'{member.archive}' has the newer format {manifest['format']}", "Upgrade cpue-lib."
        )
    name, folders = member.index or BASE, manifest["results"]
    if name not in folders:
        remedy = f"Name one of its indices as 'index:' beside 'archive'. {suggest(name, folders)}"
        raise refuse(place, f"the archive '{member.archive}' has no index '{name}'", remedy)
    if (found := f"{folders[name]}/index.csv") != index_file:
        cause = f"two indices of '{member.archive}' have names that differ only in capitals"
        raise refuse(place, cause, f"Write 'csv: {member.in_archive(found)}' for this member.")
    _require_intact(member, index_file, files, place)
    published = read_published(DataFile.model_validate({"file": member.in_archive(index_file)}), files, place)
    if not manifest.get("corrections"):
        cause = f"'{member.archive}' was made by cpue-lib 0.1.0, which had faults that are now corrected."
        doubt = Problem(place, cause, "'cpue verify' says whether its index is affected.")
        published = replace(published, notes=(*published.notes, doubt))
    return replace(published, **{key: manifest[key] for key in ("number", "revision", "simulated")})


def _require_intact(member: Series, name: str, files: Files, place: str) -> None:
    listing, path = (files.locate(member.in_archive(each)) for each in (member.archived_files[0], name))
    if not listing.is_file():
        remedy = "Name a folder made by 'cpue archive', unzipped. Paths start from the analysis's folder."
        raise refuse(place, f"'{member.archive}' is not an archive (looked for {listing})", remedy)
    lines = (line.split(maxsplit=1) for line in read_text(listing).splitlines() if " " in line.strip())
    recorded = {digest.lower() for digest, listed in lines if listed in (name, name.replace("%", "%25"))}
    if not path.is_file() or checksum(path) not in recorded:
        remedy = "Get another copy of the archive. 'cpue verify' lists everything that differs."
        raise refuse(place, f"'{member.in_archive(name)}' is not as it was archived", remedy)
