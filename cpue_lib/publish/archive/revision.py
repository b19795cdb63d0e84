"""A revision to compare or export: an archive as it was frozen, or the public view of a paper today."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from cpue_lib.errors import Problem, refuse
from cpue_lib.files import analysis_file, checksum, is_archive
from cpue_lib.index.result import IndexResult
from cpue_lib.index.standardize import fit_spec
from cpue_lib.publish.archive.environment import versions
from cpue_lib.results.archived import Archive
from cpue_lib.results.revisions.snapshot import Snapshot, input_checksums, of_archive, of_view
from cpue_lib.results.view.build import public_views
from cpue_lib.spec.load import Spec, load


@dataclass(frozen=True)
class Revision:
    snapshots: dict[str, Snapshot]
    versions: dict[str, str]
    text: str | None  # the checksum of paper.qmd
    analysis: Path | None = None  # None for an archive
    warnings: list[Problem] = field(default_factory=list)  # on the data


def open_revision(path: Path) -> Revision:
    """`path` is an archive, a paper's folder or an analysis file."""
    if is_archive(path):
        return archived_revision(Archive(path))
    spec = open_analysis(path)
    return fitted_revision(spec, fit_spec(spec))


def open_analysis(path: Path) -> Spec:
    if not analysis_file(path).is_file():
        cause = "holds neither analysis.yml nor bagit.txt" if path.exists() else "does not exist"
        raise refuse(path, cause, "Name a paper's folder, an analysis file or an archive.")
    return load(analysis_file(path))


def archived_revision(archive: Archive) -> Revision:
    return Revision(
        of_archive(archive), archive.manifest.versions, archive.checksums.get(archive.manifest.paper)
    )


def fitted_revision(spec: Spec, results: Mapping[str, IndexResult]) -> Revision:
    paper, checksums = spec.folder / "paper.qmd", input_checksums(spec)
    views = public_views(spec, results, diagnose=False)
    return Revision(
        {name: of_view(view, spec.indices[name], checksums) for name, view in views.items()},
        versions(),
        checksum(paper) if paper.is_file() else None,
        Path(spec.name),
        [warning for view in views.values() for warning in view.warnings],
    )
