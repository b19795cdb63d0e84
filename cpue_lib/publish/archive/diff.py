"""What changed between two revisions, as lines of text."""

import math
from collections.abc import Iterator
from dataclasses import replace

from tabulate import tabulate

from cpue_lib.errors import some
from cpue_lib.publish.archive.environment import differing_versions
from cpue_lib.publish.archive.revision import Revision
from cpue_lib.results.revisions.changes import Change, Changes, YearChanges, compare
from cpue_lib.results.revisions.closeness import closeness, files_of
from cpue_lib.results.revisions.previous import names_in
from cpue_lib.results.revisions.snapshot import Snapshot
from cpue_lib.results.view.withheld import WITHHELD_NUMBER
from cpue_lib.spec.load import Spec, load

_COLUMNS = {
    "year": ("Year", ".0f"),
    "old_index": ("Old index", "#.5g"),
    "new_index": ("New index", "#.5g"),
    "change": ("Change %", "+z.2f"),
    "scaled_change": ("Scaled change %", "+z.2f"),
    "old_cv": ("Old CV", ".4f"),
    "new_cv": ("New CV", ".4f"),
}


def differences(old: Revision, new: Revision) -> list[str]:
    lines = [f"Index '{name}': removed" for name in old.snapshots if name not in new.snapshots]
    specs = [load(revision.analysis) for revision in (old, new) if revision.analysis]
    for name, snapshot in new.snapshots.items():
        if name in old.snapshots:
            lines += _of_index(old.snapshots[name], snapshot, specs)
        else:
            lines.append(f"Index '{name}': added")
    if old.text and new.text and old.text != new.text:
        lines.append("paper.qmd: changed")
    if versions := differing_versions(old.versions, new.versions):
        lines += _group("Software", list(map(_line, versions)))
    return lines


def _of_index(old: Snapshot, new: Snapshot, specs: list[Spec]) -> Iterator[str]:
    """`specs` are those of the revisions that are not archives, whose data are at hand."""
    changes = compare(old, new, names_in(specs, [old, new]))
    if not changes:
        yield f"Index '{new.name}': no differences in data, settings, terms, index or CV"
        return
    warnings = closeness(old, new, [path for spec in specs for path in files_of(spec)])
    if warnings:  # or the report would do the subtraction itself
        changes = replace(changes, sets=(WITHHELD_NUMBER, WITHHELD_NUMBER))
    yield f"Index '{new.name}'"
    yield from (f"  {line}" for line in _described(changes, has_terms=bool(old.terms or new.terms)))
    if withheld := sorted({*old.withheld, *new.withheld}):
        yield f"  Withheld as confidential, and not compared: {_years(withheld)}"
    for warning in warnings:
        yield f"  Warning: {warning.cause} {warning.remedy}"


def _described(changes: Changes, has_terms: bool) -> Iterator[str]:
    yield from _group("Data", list(_data(changes)))
    yield from _group("Settings", list(map(_line, changes.settings)))
    if has_terms:
        yield from _group("Selected terms", list(map(_line, changes.terms)))
    if changes.parts:
        yield from _group("Estimates of the method", list(map(_line, changes.parts)))
    yield from _group("Index and CV by year", _by_year(changes.years))


def _group(heading: str, lines: list[str]) -> list[str]:
    return [f"{heading}:", *(f"  {line}" for line in lines)] if lines else [f"{heading}: unchanged"]


def _line(change: Change) -> str:
    if change.old is None or change.new is None:
        return f"{change.subject}: " + (f"added {change.new}" if change.new else f"removed {change.old}")
    return f"{change.subject}: {change.old} -> {change.new}"


def _years(years: list[int]) -> str:
    return some(years, 200)


def _data(changes: Changes) -> Iterator[str]:
    for file in changes.files:
        if file.old and file.new:
            yield f"{file.subject}: changed (SHA-256 {file.old[:12]} -> {file.new[:12]})"
        else:
            yield f"{file.subject}: {'added' if file.new else 'removed'}"
    if changes.members:
        yield f"members whose years, trend or CVs differ: {some(changes.members, 20)}"
    if changes.sets[0] != changes.sets[1]:
        yield "sets analyzed: {:,} -> {:,}".format(*changes.sets)
    for years, what in (
        (changes.years_added, "years added"),
        (changes.years_removed, "years removed"),
        (changes.years_revised, "years whose sets or nominal CPUE differ"),
    ):
        if years:
            yield f"{what}: {_years(years)}"


def _by_year(years: YearChanges) -> list[str]:
    if not (years.gained or years.lost or years.moved):
        return []
    rows = [
        ["-" if math.isnan(row[name]) else format(row[name], form) for name, (_, form) in _COLUMNS.items()]
        for row in years.table.to_dict("records")
    ]
    headers = [header for header, _ in _COLUMNS.values()]
    table = tabulate(rows, headers, disable_numparse=True, stralign="right").splitlines()
    return [*table, "Scaled change: after each index is divided by its mean over the shared years."]
