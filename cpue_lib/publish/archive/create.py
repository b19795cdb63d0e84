"""Rendering one revision of a paper and freezing it as a BagIt bag."""

import platform
import secrets
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.files import checksum, file_names, json_bytes, read_text, refuse_inside_archive, unportable
from cpue_lib.index.standardize import fit_spec
from cpue_lib.publish.archive import corrections
from cpue_lib.publish.archive.bag import write_bag
from cpue_lib.publish.archive.documents import origin_fault
from cpue_lib.publish.archive.environment import git_commit, versions
from cpue_lib.publish.document import Document, open_document
from cpue_lib.publish.render import render
from cpue_lib.results.archived import MANIFEST
from cpue_lib.results.fingerprint import fingerprint, fingerprints_in
from cpue_lib.results.manifest import Input, Manifest
from cpue_lib.results.revisions.previous import previous_files
from cpue_lib.results.revisions.snapshot import input_checksums
from cpue_lib.results.stored import stored_files
from cpue_lib.results.view.build import public_views
from cpue_lib.results.withholding.names import analysis_warnings
from cpue_lib.spec.load import Spec, load

FORMATS = ("pdf", "html", "docx")
_STALE_REMEDY = (
    'The paper must show Paper("analysis.yml"). If it does, Quarto reused old output: '
    "delete its _freeze and .jupyter_cache folders."
)


@dataclass(frozen=True)
class Created:
    folder: Path
    manifest: Manifest
    notes: list[str]


def create_archive(
    folder: Path,
    out: Path | None = None,
    formats: Sequence[str] = FORMATS,
    engine: str = "auto",
    withhold: bool | None = None,
    warn: Callable[[Iterable[object]], None] = lambda _: None,
) -> Created:
    """By default the data are withheld when a vessel column is named. `warn` is called before rendering."""
    document = open_document(folder)
    revision = None if out else _next_revision(document)
    target = out or _shelf(document) / str(revision)
    if target.exists() or target.is_symlink():
        raise refuse(target, "already exists, and an archive is never overwritten", "Choose another name.")
    refuse_inside_archive(target)
    analysis = document.folder / "analysis.yml"
    text, spec = read_text(analysis), load(analysis)
    confidential = any(one.confidential for one in spec.indices.values())
    withhold = confidential if withhold is None else withhold
    data = input_checksums(spec)
    copies, inputs = _originals(document, spec, data, withhold)
    _require_portable(copies)
    before = _checksums(copies)
    results, warnings = _public_results(spec)
    warn(warnings)
    salt = secrets.token_hex(16) if confidential else ""
    with tempfile.TemporaryDirectory(prefix="cpue-", ignore_cleanup_errors=True) as scratch:
        rendered = render(document.folder, formats=formats, engine=engine, out=Path(scratch), salt=salt)
        documents = {form: Path(scratch, f"paper.{form}").read_bytes() for form in FORMATS if form in formats}
    if (read_text(analysis), input_checksums(spec)) != (text, data):
        raise refuse(analysis, "it or its data changed while the paper was rendered", "Archive it again.")
    manifest = Manifest(
        number=document.number or None,
        title=document.title,
        authors=_authors(document.metadata.get("author")),
        revision=revision,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        simulated=any(one.simulated for one in spec.indices.values()),
        engine=str(rendered.engine),
        versions=versions(),
        platform=f"{platform.system()} {platform.machine()}",
        seeds={name: one.model.seed for name, one in spec.indices.items()},
        git=git_commit(document.folder, copies.values()),
        paper=_in_source(document, document.path),
        analysis=_in_source(document, analysis),
        inputs=inputs,
        previous=_checksums(previous_files(spec)),
        documents={form: f"data/documents/paper.{form}" for form in documents},
        results={name: f"data/results/{safe}" for name, safe in file_names(results).items()},
        corrections=corrections.NAMES,
        stamped=any(map(fingerprints_in, documents.values())),
        salt=salt,
    )
    for form, raw in documents.items():
        if fault := origin_fault(raw, fingerprint(text, data, salt), data, manifest.stamped):
            raise refuse(document.path, f"its {form.upper()} {fault}", _STALE_REMEDY)
    content: dict[str, Path | bytes] = {MANIFEST: json_bytes(manifest.model_dump()), **copies}
    content |= {manifest.documents[form]: raw for form, raw in documents.items()}
    for name, files in results.items():
        content |= {f"{manifest.results[name]}/{file}": raw for file, raw in files.items()}
    write_bag(target, content, manifest, expected=before)
    notes = [str(note) for note in rendered.notes]
    if confidential and not withhold:
        notes.append("A vessel column is named, and the archive holds the data. Keep it confidential.")
    return Created(target, manifest, notes)


def _public_results(spec: Spec) -> tuple[dict[str, dict[str, bytes]], list[Problem]]:
    """Each index's result files, and warnings of what else the archive would give away."""
    results = fit_spec(spec)
    files = {name: stored_files(view) for name, view in public_views(spec, results).items()}
    return files, analysis_warnings(spec, results)


def _require_portable(copies: Mapping[str, Path]) -> None:
    remedy = "Rename it, also where the paper or the analysis refers to it. An archive must open anywhere."
    found = unportable(copies)
    if found:
        raise CpueError(*(Problem(str(copies[name]), cause, remedy) for name, cause in found.items()))


def _shelf(document: Document) -> Path:
    if not document.number:
        remedy = "Add 'number:' under 'sedar:' in its front matter, or name the archive with --out."
        raise refuse(document.path, "has no document number to file revisions under", remedy)
    return document.root / "archives" / file_names([document.number])[document.number]


def _next_revision(document: Document) -> int:
    taken = [path.name for path in _shelf(document).glob("*")]
    return 1 + max((int(name) for name in taken if name.isdecimal()), default=0)


def _in_source(document: Document, path: Path) -> str:
    return f"data/source/{path.relative_to(document.root).as_posix()}"


def _originals(
    document: Document, spec: Spec, data: Mapping[str, str], withhold: bool
) -> tuple[dict[str, Path], list[Input]]:
    """The files to copy, by their place in the archive. Those inside the project keep its layout."""
    root = document.root
    copies = {f"data/source/{name}": path for name, path in document.sources().items()}
    for name in ("paper.qmd", "analysis.yml"):
        copies[_in_source(document, document.folder / name)] = document.folder / name
    if withhold:  # also under any other name
        copies = {
            name: copies[name] for name, digest in _checksums(copies).items() if digest not in data.values()
        }
    tables = [p.csv for one in spec.indices.values() if (p := one.report.previous) and p.csv]
    placed: dict[Path, str] = {}
    for declared in [*([] if withhold else data), *tables]:
        path = spec.resolve(declared).resolve()
        if path.is_relative_to(root):
            placed[path] = f"data/source/{path.relative_to(root).as_posix()}"
        else:
            placed.setdefault(path, f"data/inputs/{len(placed) + 1}/{spec.resolve(declared).name}")
    paths = {declared: spec.resolve(declared).resolve() for declared in data}
    inputs = [
        Input(declared=name, sha256=data[name], size=path.stat().st_size, archived=placed.get(path))
        for name, path in paths.items()
    ]
    return copies | {name: path for path, name in placed.items()}, inputs


def _checksums(paths: Mapping[str, Path]) -> dict[str, str]:
    try:
        return {name: checksum(path) for name, path in paths.items()}
    except OSError as error:
        raise refuse(error.filename, f"cannot be read ({error.strerror})", "Check the path.") from None


def _authors(given: Any) -> list[str]:
    """Names, from any of the forms that Quarto's 'author' takes."""
    if isinstance(given, list):
        return [name for item in given for name in _authors(item)]
    if isinstance(given, dict):
        parts = [given.get(key) for key in ("name", "literal", "given", "family")]
        return [" ".join(names)] if (names := _authors(parts)) else []
    return [" ".join(str(given).split())] if given else []
