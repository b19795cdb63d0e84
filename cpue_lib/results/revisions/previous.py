"""The earlier index that a paper names, from an archive or a published table, set against the new one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cpue_lib.errors import Problem, refuse, some, suggest
from cpue_lib.files import CHECKSUMS
from cpue_lib.results.archived import Archive
from cpue_lib.results.revisions.changes import Changes, YearChanges, compare, compare_years
from cpue_lib.results.revisions.closeness import closeness, files_of
from cpue_lib.results.revisions.snapshot import Snapshot, input_checksums, of_archive, of_view
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.withheld import WITHHELD_NUMBER
from cpue_lib.results.withholding.names import VesselNames
from cpue_lib.spec.data import DataFile
from cpue_lib.spec.load import Spec
from cpue_lib.spec.report import Previous
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.series import read_published


@dataclass(frozen=True)
class Continuity:
    """One index against its earlier version."""

    name: str
    label: str | None  # what the analysis calls the earlier version
    archived: bool = False  # whether it is an archive, as opposed to a published table
    number: str | None = None  # the archive's document number
    revision: int | None = None
    years: YearChanges | None = None  # None where the archive has no such index
    changes: Changes | None = None  # None also for a published table, whose data and model are unknown
    zeros: tuple[int, ...] = ()  # years that the published table gives as 0, read as having no index
    withheld: tuple[int, ...] = ()
    notes: tuple[Problem, ...] = ()  # warnings for the author


def previous_files(spec: Spec) -> dict[str, Path]:
    """For each earlier index that is named, the file whose checksum identifies it."""
    named = [analysis.report.previous for analysis in spec.indices.values()]
    archives = {p.archive: spec.resolve(p.archive) / CHECKSUMS for p in named if p and p.archive}
    return archives | {p.csv: spec.resolve(p.csv) for p in named if p and p.csv}


def continuity(spec: Spec, views: Mapping[str, IndexView]) -> list[Continuity]:
    """One entry for each index with `report.previous`."""
    named = {name: p for name, analysis in spec.indices.items() if (p := analysis.report.previous)}
    checksums = input_checksums(spec) if any(p.archive for p in named.values()) else {}
    found = []
    for name, previous in named.items():
        new = of_view(views[name], spec.indices[name], checksums)
        place = f"{spec.place(name)}, report.previous"
        shown = views[name].analysis.report.previous
        against = _with_archive if previous.archive else _with_table
        one = against(spec, previous, shown.label if shown else None, new, place)
        if one.years and not one.years.shared:
            cause = "the earlier index shares no year with this one, so they cannot be put on one scale"
            raise refuse(place, cause, "Check its years, or set 'previous' to null for this index.")
        found.append(one)
    if found and not any(one.years for one in found):
        remedy = "Say which of its indices to compare with, as 'index:' beside 'archive'."
        raise refuse(spec.name, f"the earlier archive has no index named {some(list(named))}", remedy)
    return found


def _with_archive(spec: Spec, previous: Previous, label: str | None, new: Snapshot, place: str) -> Continuity:
    folder = spec.resolve(str(previous.archive))
    if not folder.is_dir():
        cause = f"the archive '{previous.archive}' does not exist (looked for {folder})"
        raise refuse(place, cause, "Paths start from the analysis file's folder.")
    archive = Archive(folder)
    earlier = of_archive(archive)
    if previous.index and previous.index not in earlier:
        raise refuse(place, f"the archive has no index '{previous.index}'", suggest(previous.index, earlier))
    found = Continuity(new.name, label, True, archive.manifest.number, archive.manifest.revision)
    if (old := earlier.get(previous.index or new.name)) is None:
        return found
    changes = compare(old, new, names_in([spec], [old, new]))
    withheld = tuple(sorted({*old.withheld, *new.withheld}))
    notes = tuple(closeness(old, new, files_of(spec)))
    if notes:  # or the paper would do the subtraction itself
        changes = replace(changes, sets=(WITHHELD_NUMBER, WITHHELD_NUMBER))
    return replace(found, years=changes.years, changes=changes, withheld=withheld, notes=notes)


def names_in(specs: Sequence[Spec], snapshots: Sequence[Snapshot]) -> VesselNames:
    """The vessels in the data of these analyses, and those that the revisions' own analyses name."""
    analyses = [snapshot.analysis for snapshot in snapshots]
    if not any(analysis.confidential for analysis in analyses):
        return VesselNames(analyses)
    return VesselNames(analyses, [survey for spec in specs for survey in read_surveys(spec).values()])


def _with_table(spec: Spec, previous: Previous, label: str | None, new: Snapshot, place: str) -> Continuity:
    published = read_published(DataFile.model_validate({"file": previous.csv}), Files(spec.resolve), place)
    old = published.table
    zero = old["index"] == 0
    old.loc[zero, ["index", "cv"]] = np.nan
    return Continuity(
        new.name,
        label,
        years=compare_years(old, new.table, new.withheld),
        zeros=tuple(sorted(set(old["year"][zero].tolist()) - set(new.withheld))),
        withheld=tuple(new.withheld),
        notes=published.notes,
    )
