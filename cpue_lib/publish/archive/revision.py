"""A revision to compare or export: an archive as it was frozen, or a paper as it fits today."""

from dataclasses import dataclass
from pathlib import Path

from cpue_lib.errors import Problem, refuse
from cpue_lib.files import analysis_file, checksum, is_archive
from cpue_lib.index.result import IndexResult
from cpue_lib.index.standardize import fit_spec
from cpue_lib.publish.archive.environment import versions
from cpue_lib.results.archived import Archive
from cpue_lib.results.revisions.snapshot import Snapshot, input_checksums, of_archive, of_view
from cpue_lib.results.view.build import public_views
from cpue_lib.spec.load import load


@dataclass(frozen=True)
class Revision:
    snapshots: dict[str, Snapshot]
    versions: dict[str, str]
    text: str | None  # the checksum of paper.qmd
    analysis: Path | None  # None for an archive
    results: dict[str, IndexResult]  # empty for an archive

    @property
    def warnings(self) -> list[Problem]:
        return [warning for one in self.results.values() if one.sets for warning in one.sets.account.warnings]


def open_revision(path: Path) -> Revision:
    """`path` is an archive, a paper's folder or an analysis file."""
    if is_archive(path):
        archive = Archive(path)
        snapshots, manifest = of_archive(archive), archive.manifest
        return Revision(snapshots, manifest.versions, archive.checksums.get(manifest.paper), None, {})
    analysis = analysis_file(path)
    if not analysis.is_file():
        cause = "holds neither analysis.yml nor bagit.txt" if path.exists() else "does not exist"
        raise refuse(path, cause, "Name a paper's folder, an analysis file or an archive.")
    spec, paper = load(analysis), analysis.with_name("paper.qmd")
    results, checksums = fit_spec(spec), input_checksums(spec)
    views = public_views(spec, results, diagnose=False)
    snapshots = {name: of_view(view, spec.indices[name], checksums) for name, view in views.items()}
    return Revision(snapshots, versions(), checksum(paper) if paper.is_file() else None, analysis, results)
