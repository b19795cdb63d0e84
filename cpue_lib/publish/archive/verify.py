"""Proving an archive: its files against their checksums, and its results against a new fit.

Only analysis.yml and the survey files are interpreted, and neither can hold code. No cache is used.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from cpue_lib.errors import CpueError, refuse
from cpue_lib.files import checksum, read_text
from cpue_lib.index.result import IndexResult
from cpue_lib.index.standardize import fit_spec
from cpue_lib.progress import working
from cpue_lib.publish.archive.corrections import made_since
from cpue_lib.publish.archive.documents import names_its_data, origin_fault
from cpue_lib.publish.archive.environment import differing_versions, versions
from cpue_lib.publish.archive.numbers import Value, paired_values
from cpue_lib.publish.archive.report import Verification
from cpue_lib.publish.rerun.agreement import agreements
from cpue_lib.results.archived import MANIFEST, RESTORE, Archive
from cpue_lib.results.fingerprint import fingerprint
from cpue_lib.results.manifest import Input, Manifest
from cpue_lib.results.revisions.changes import SAME
from cpue_lib.results.revisions.first_rules import files_as_archived
from cpue_lib.results.stored import REQUIRED
from cpue_lib.survey.reading.source import Files

_SEARCHED = {"random_effects", "smooths", "zero_inflation", "spatial"}  # the parts of a Laplace fit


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
    _trace_documents(archive, found)
    paths = _locate_inputs(archive, data, found)
    try:
        found.notes += _disclosure_notes(archive)
        if not found.lacking:
            _compare(archive, refit_archive(archive, paths), found)
    except CpueError as error:
        _sort_problems(error, archive.manifest, found)
    return found


def _sort_problems(error: CpueError, manifest: Manifest, found: Verification) -> None:
    """Some data that were once read wrongly are now refused."""
    since = made_since(manifest.corrections)
    found.refusals += [problem for problem in error.problems if problem.kind in since]
    found.obstacles += [problem for problem in error.problems if problem.kind not in since]
    found.corrections += [since[kind] for kind in dict.fromkeys(one.kind for one in found.refusals)]


def _disclosure_notes(archive: Archive) -> list[str]:
    if archive.manifest.corrections or not any(one.confidential for one in archive.spec.indices.values()):
        return []
    return [
        "this archive was made before secondary suppression. It may name a vessel, and its totals may give "
        "away what it withholds. Archive the paper again before you publish it."
    ]


def _trace_documents(archive: Archive, found: Verification) -> None:
    """Files that fail their checksums are reported as such, and not again here."""
    manifest = archive.manifest
    if manifest.analysis in found.files:
        return
    checksums = {one.declared: one.sha256 for one in manifest.inputs}
    expected = fingerprint(read_text(archive.path(manifest.analysis)), checksums, manifest.salt)
    for path in manifest.documents.values():
        if path in found.files:
            continue
        name, document = path.rpartition("/")[2], archive.read(path)
        if fault := origin_fault(document, expected, checksums, manifest.stamped):
            found.stale[name] = fault
        elif names_its_data(document):
            found.traced.append(name)
        else:
            found.untraced.append(name)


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
            path = archive.path(one.archived) if one.archived else _supplied(one, withheld, data, offered)
            if path is None:
                found.lacking.append(one.declared if _has_namesake(one, withheld) else _name(one))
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


def _name(one: Input) -> str:
    return PureWindowsPath(one.declared).name


def _has_namesake(one: Input, withheld: list[Input]) -> bool:
    return any(
        _name(other).casefold() == _name(one).casefold() and other.sha256 != one.sha256 for other in withheld
    )


def _supplied(wanted: Input, withheld: list[Input], data: Sequence[Path], offered: list[Path]) -> Path | None:
    """The file with the right checksum, or else the one that was plainly meant, to show what differs."""
    only = len(withheld) == len(offered) == 1 and offered == list(data)
    named = [path for path in offered if only or path.name.casefold() == _name(wanted).casefold()]
    for path in (*named, *offered):
        if path.stat().st_size == wanted.size and checksum(path) == wanted.sha256:
            return path
    return named[0] if named and not _has_namesake(wanted, withheld) else None


def refit_archive(
    archive: Archive, paths: Mapping[str, Path], names: Sequence[str] = ()
) -> dict[str, IndexResult]:
    """`paths` says where each file that the analysis declares is. Without `names`, every index is fitted."""

    def locate(declared: str) -> Path:
        if declared not in paths:
            raise refuse(archive.folder, f"holds no copy of the survey file {declared!r}", RESTORE)
        return paths[declared]

    if set(archive.manifest.results) != set(archive.spec.indices):
        raise refuse(archive.place(MANIFEST), "lists other indices than the archived analysis", RESTORE)
    indices = {name: archive.spec.indices[name] for name in names or archive.spec.indices}
    return fit_spec(replace(archive.spec, indices=indices), Files(locate))


def _compare(archive: Archive, results: Mapping[str, IndexResult], found: Verification) -> None:
    for name, files in files_as_archived(archive, results).items():
        folder, values = archive.manifest.results[name], []
        if found.tolerance >= SAME and _is_searched(name, results):
            found.searched.append(name)
        for file in files:
            path = f"{folder}/{file}"
            if file in archive.names_in(folder):  # an earlier release may not have written it
                try:
                    paired = paired_values(file, archive.read(path), files[file], archive.place(path))
                except CpueError as error:
                    found.obstacles += error.problems
                    continue
                found.values[path] = (
                    [one.of_a_search() for one in paired] if name in found.searched else paired
                )
                values += found.values[path]
        _explain(results[name], values, archive.manifest, found)
    with working("Fitting again with statsmodels"):
        found.second_fits = [one for result in results.values() for one in agreements(result)]


def _is_searched(name: str, results: Mapping[str, IndexResult]) -> bool:
    """A combination is as uncertain as its members."""
    combine = results[name].analysis.combine
    own = (
        [str(one.index) for one in combine.indices.values() if one.index and not one.archive]
        if combine
        else []
    )
    return bool(_SEARCHED & results[name].parts.keys()) or any(_is_searched(one, results) for one in own)


def _explain(result: IndexResult, values: list[Value], manifest: Manifest, found: Verification) -> None:
    """A correction is named only if it explains a value that none before it does."""
    changed = [value for value in values if not value.agrees(found.tolerance)]
    for correction in made_since(manifest.corrections).values() if changed else ():
        explained = set(correction.explains(result, changed, found.tolerance))
        if explained - found.explained and correction not in found.corrections:
            found.corrections.append(correction)
        found.explained |= explained
