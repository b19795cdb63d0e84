"""Proving an archive: its files against their checksums, and its results against a new fit.

Only analysis.yml and the survey files are interpreted, and neither can hold code. No cache is used.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from cpue_lib.errors import CpueError, Problem, counted, refuse, some
from cpue_lib.files import checksum
from cpue_lib.index.standardize import fit_spec
from cpue_lib.publish.archive.environment import differing_versions, versions
from cpue_lib.publish.archive.numbers import Value, paired_values, shown
from cpue_lib.results.archived import MANIFEST, RESTORE, Archive
from cpue_lib.results.manifest import Input, Manifest
from cpue_lib.results.revisions.changes import SAME, Change
from cpue_lib.results.revisions.first_rules import files_as_archived
from cpue_lib.results.stored import REQUIRED
from cpue_lib.survey.reading.source import Files

MOST_SHOWN = 20  # changed values of one file, other than the index itself


@dataclass
class Verification:
    folder: Path
    tolerance: float
    files_checked: int
    files: dict[str, str]  # those that differ, each with how
    versions: list[Change] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)  # withheld data that were not supplied
    obstacles: list[Problem] = field(default_factory=list)  # what else kept results from being compared
    values: dict[str, list[Value]] = field(default_factory=dict)  # by result file

    @property
    def changed(self) -> dict[str, list[Value]]:
        found = {
            file: [v for v in each if not v.agrees(self.tolerance)] for file, each in self.values.items()
        }
        return {file: values for file, values in found.items() if values}

    @property
    def differs(self) -> bool:
        return bool(self.files or self.obstacles or self.changed)

    def lines(self) -> Iterator[str]:
        yield f"Archive: {self.folder}"
        yield (
            f"Files: {len(self.files):,} differing"
            if self.files
            else (f"Files: all {self.files_checked:,} match their checksums")
        )
        yield from (f"  {fault}: {name}" for name, fault in self.files.items())
        if self.versions:
            yield "Versions that differ (no fault in itself):"
        for one in self.versions:
            yield f"  {one.subject}: archived with {one.old}, now {one.new or 'not installed'}"
        yield from self._results()
        if self.files or self.changed:
            yield "FAILED: the archive differs from its record."
        elif self.obstacles:
            yield "FAILED: the files are intact, but the results could not be reproduced."
        elif self.lacking:
            yield "INCOMPLETE: the files are intact, but the results were not checked."
        else:
            yield "Verified."

    def _results(self) -> Iterator[str]:
        if self.lacking:
            yield f"Results: not refitted, because these data were withheld: {some(self.lacking, 50)}"
            yield "  Name the files, or a folder that holds them, with --data."
        for problem in self.obstacles:
            yield from f"Results: cannot be compared. {problem}".splitlines()
        if not self.values:
            return
        changed, every = self.changed, [value for values in self.values.values() for value in values]
        within = f"a relative tolerance of {self.tolerance:g}"
        if changed:
            count = sum(map(len, changed.values()))
            yield f"Results: {count:,} of {len(every):,} refitted values changed, at {within}"
        else:
            largest = max((value.difference or 0 for value in every), default=0)
            yield f"Results: {len(every):,} refitted values agree within {within} (largest {largest:.2g})"
        for file, values in changed.items():
            yield f"  {file}: {counted(len(values), 'value')}"
            most = len(values) if file.endswith("/index.csv") else MOST_SHOWN
            for one in values[:most]:
                yield f"    {one.where}: archived {shown(one.archived)}, refitted {shown(one.refitted)}"
            if len(values) > most:
                yield f"    and {len(values) - most:,} more"


def verify(folder: Path, data: Sequence[Path] = (), tolerance: float = SAME) -> Verification:
    """`data` are the withheld survey files, or folders that hold them."""
    archive = Archive(folder)
    found = Verification(folder, tolerance, len(archive.checksums), archive.faults())
    try:
        manifest = archive.manifest
    except CpueError as error:
        if not found.files:
            raise
        found.obstacles += error.problems
        return found
    found.versions = differing_versions(manifest.versions, versions(manifest.versions))
    found.files |= {name: "missing" for name in _named(manifest) if archive.fault(name) == "missing"}
    paths = _locate_inputs(archive, data, found)
    if not found.lacking:
        try:
            _refit(archive, paths, found)
        except CpueError as error:
            found.obstacles += error.problems
    return found


def _named(manifest: Manifest) -> list[str]:
    results = [f"{folder}/{file}" for folder in manifest.results.values() for file in REQUIRED]
    inputs = [one.archived for one in manifest.inputs if one.archived]
    return [manifest.paper, manifest.analysis, *manifest.documents.values(), *inputs, *results]


def _locate_inputs(archive: Archive, data: Sequence[Path], found: Verification) -> dict[str, Path]:
    withheld = [one for one in archive.manifest.inputs if not one.archived]
    if data and not withheld:
        raise refuse("--data", "would have no effect: the archive holds its own data", "Remove it.")
    paths = {}
    try:
        offered = _offered(data)
        for one in archive.manifest.inputs:
            if one.archived and archive.fault(one.archived) in ("missing", "not an ordinary file"):
                continue
            only = len(withheld) == 1 and offered == list(data) and len(offered) == 1
            path = archive.path(one.archived) if one.archived else _supplied(one, offered, only)
            if path is None:
                found.lacking.append(PureWindowsPath(one.declared).name)
                continue
            paths[one.declared] = path
            if checksum(path) != one.sha256:
                found.files[one.archived or str(path)] = "changed"
    except OSError as error:
        raise refuse(error.filename, f"cannot be read ({error.strerror})", "Check its permissions.") from None
    return paths


def _offered(data: Sequence[Path]) -> list[Path]:
    for path in data:
        if not path.exists():
            raise refuse(path, "does not exist", "Give --data a withheld file, or a folder that holds it.")
    return [f for path in data for f in (sorted(path.rglob("*")) if path.is_dir() else [path]) if f.is_file()]


def _supplied(wanted: Input, offered: list[Path], only: bool) -> Path | None:
    """The file with the right checksum, or else the one that was plainly meant, to show what differs."""
    name = PureWindowsPath(wanted.declared).name.casefold()
    named = [path for path in offered if only or path.name.casefold() == name]
    for path in (*named, *offered):
        if path.stat().st_size == wanted.size and checksum(path) == wanted.sha256:
            return path
    return named[0] if named else None


def _refit(archive: Archive, paths: dict[str, Path], found: Verification) -> None:
    def locate(declared: str) -> Path:
        if declared not in paths:
            raise refuse(archive.folder, f"holds no copy of the survey file {declared!r}", RESTORE)
        return paths[declared]

    spec, folders = archive.spec, archive.manifest.results
    if set(folders) != set(spec.indices):
        raise refuse(archive.place(MANIFEST), "lists other indices than the archived analysis", RESTORE)
    for name, files in files_as_archived(archive, fit_spec(spec, Files(locate))).items():
        for file, refitted in files.items():
            path = f"{folders[name]}/{file}"
            if file in archive.names_in(folders[name]):  # an earlier release may not have written it
                try:
                    pairs = paired_values(file, archive.read(path), refitted, archive.place(path))
                    found.values[path] = list(pairs)
                except CpueError as error:
                    found.obstacles += error.problems
