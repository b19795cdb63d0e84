"""Rendering one revision of a paper and freezing it as a BagIt bag."""

import platform
import secrets
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.files import file_names, json_bytes, read_text, refuse_inside_archive
from cpue_lib.index.standardize import fit_spec
from cpue_lib.publish.archive import corrections
from cpue_lib.publish.archive.bag import write_bag
from cpue_lib.publish.archive.documents import origin_fault
from cpue_lib.publish.archive.environment import git_commit, versions
from cpue_lib.publish.archive.originals import checksums_of, in_source, originals, require_portable
from cpue_lib.publish.document import Document, open_document
from cpue_lib.publish.render import render
from cpue_lib.results.archived import MANIFEST, Archive
from cpue_lib.results.fingerprint import fingerprint, fingerprints_in
from cpue_lib.results.manifest import Manifest
from cpue_lib.results.revisions.closeness import close_revision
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
    copies, inputs = originals(document, spec, data, withhold)
    require_portable(copies)
    before = checksums_of(copies)
    results, warnings = _public_results(spec, _predecessors(document, spec))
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
        seeds={name: (one.combine or one.model).seed for name, one in spec.indices.items()},
        git=git_commit(document.folder, copies.values()),
        paper=in_source(document, document.path),
        analysis=in_source(document, analysis),
        inputs=inputs,
        previous=checksums_of(previous_files(spec)),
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


def _public_results(spec: Spec, earlier: list[Path]) -> tuple[dict[str, dict[str, bytes]], list[Problem]]:
    """Each index's result files, and warnings of what else the archive would give away."""
    results = fit_spec(spec)
    views, warnings = public_views(spec, results), analysis_warnings(spec, results)
    for folder in earlier if any(one.confidential for one in spec.indices.values()) else []:
        try:
            warnings += close_revision(Archive(folder), spec, views)
        except CpueError:
            cause = "cannot be read, so this revision may differ from it by fewer than three vessels."
            warnings.append(Problem(str(folder), cause, "'cpue verify' says what is wrong with it."))
    return {name: stored_files(view) for name, view in views.items()}, warnings


def _predecessors(document: Document, spec: Spec) -> list[Path]:
    """The latest numbered revision, and the archives that the paper compares itself with."""
    named = [one.report.previous for one in spec.indices.values()]
    folders = [spec.resolve(previous.archive) for previous in named if previous and previous.archive]
    if document.number and (latest := _next_revision(document) - 1):
        folders.append(_shelf(document) / str(latest))
    return list(dict.fromkeys(folder.resolve() for folder in folders))


def _shelf(document: Document) -> Path:
    if not document.number:
        remedy = "Add 'number:' under 'sedar:' in its front matter, or name the archive with --out."
        raise refuse(document.path, "has no document number to file revisions under", remedy)
    return document.root / "archives" / file_names([document.number])[document.number]


def _next_revision(document: Document) -> int:
    taken = [path.name for path in _shelf(document).glob("*")]
    return 1 + max((int(name) for name in taken if name.isdecimal()), default=0)


def _authors(given: Any) -> list[str]:
    """Names, from any of the forms that Quarto's 'author' takes."""
    if isinstance(given, list):
        return [name for item in given for name in _authors(item)]
    if isinstance(given, dict):
        parts = [given.get(key) for key in ("name", "literal", "given", "family")]
        return [" ".join(names)] if (names := _authors(parts)) else []
    return [" ".join(str(given).split())] if given else []
