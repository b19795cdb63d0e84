"""A static page of archived papers and their revisions, with copies of what may be published."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from jinja2 import StrictUndefined, TemplateError
from jinja2.sandbox import SandboxedEnvironment

from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.files import (
    CHECKSUMS,
    file_names,
    is_archive,
    project_defaults,
    read_text,
    refuse_inside_archive,
    write_files,
)
from cpue_lib.results.archived import Archive
from cpue_lib.results.manifest import Manifest
from cpue_lib.results.revisions.first_rules import follows_first_rules
from cpue_lib.results.revisions.snapshot import of_archive

_DOCUMENTS = {"pdf": "PDF", "html": "HTML", "docx": "Word"}
_MARK = "<!-- Made by cpue site -->\n"
_FIRST_RULES = "is of the first release, whose papers can name a vessel, or give a withheld value away."
_REVIEW = "Review its documents before you publish the site, or archive the paper again."


@dataclass(frozen=True)
class Listed:
    """One revision on the page."""

    manifest: Manifest
    name: str  # its number, or the name of its folder
    documents: dict[str, str]  # each link's text and address
    indices: dict[str, str]


@dataclass(frozen=True)
class Site:
    page: Path
    papers: list[list[Listed]]  # each with its latest revision first
    left_out: dict[str, str]  # the archives that cannot be trusted, each with the reason
    warnings: list[Problem]


def find_archives(folder: Path) -> Iterator[Path]:
    """Hidden folders are passed over: an archive that is still being written is one."""
    for here, below, _ in os.walk(folder):
        found = is_archive(Path(here))
        below[:] = [] if found else sorted(name for name in below if not name.startswith("."))
        if found:
            yield Path(here)


def build_site(folder: Path, out: Path, title: str) -> Site:
    """The survey files are never copied, so the site can be published as it is."""
    page = out / "index.html"
    refuse_inside_archive(out)
    if page.exists() and not read_text(page).endswith(_MARK):
        raise refuse(page, "already exists, and 'cpue site' did not make it", "Choose another --out.")
    if not (folders := list(find_archives(folder))):
        cause = "holds no archive" if folder.is_dir() else "is not a folder"
        raise refuse(folder, cause, "Make one with 'cpue archive', or name the folder that holds them.")
    files: dict[Path, bytes] = {}
    papers: dict[str, list[Listed]] = {}
    left_out, warnings = {}, []
    for path in folders:
        try:
            listed, copies = _listed(archive := Archive(path))
        except CpueError as error:
            left_out[str(path)] = str(error)
            continue
        if follows_first_rules(archive):
            warnings.append(Problem(str(path), _FIRST_RULES, _REVIEW))
        if not any(out / name in files for name in copies):  # else it is a second copy of one archive
            files |= {out / name: content for name, content in copies.items()}
            papers.setdefault(_identity(listed.manifest), []).append(listed)
    ordered = [
        sorted(papers[key], key=lambda one: (one.manifest.created, one.manifest.revision or 0))[::-1]
        for key in sorted(papers)
    ]
    own = folder / "templates" / "site.html"
    template = own if own.is_file() else project_defaults() / "templates" / "site.html"
    environment = SandboxedEnvironment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    try:
        html = environment.from_string(read_text(template)).render(
            title=title, papers=ordered, left_out=len(left_out)
        )
    except TemplateError as error:
        raise refuse(template, f"is not a valid template: {error}", "Correct it, or delete it.") from None
    write_files(files | {page: f"{html}\n{_MARK}".encode(errors="replace")})
    return Site(page, ordered, left_out, warnings)


def _identity(manifest: Manifest) -> str:
    """The document number, unless there is none or it is still the starter's SEDAR##-DW-##."""
    return manifest.number if manifest.number and "#" not in manifest.number else manifest.title


def _listed(archive: Archive) -> tuple[Listed, dict[str, bytes]]:
    manifest = archive.manifest
    archive.require_intact(CHECKSUMS, *archive.faults())
    snapshots, paper = of_archive(archive), manifest.number or "paper"
    # The checksum makes an address stay with its revision, wherever the archive is moved.
    home = f"{file_names([paper])[paper]}/{archive.checksums[CHECKSUMS][:12]}"
    copies, documents, indices = {}, {}, {}
    for form, text in _DOCUMENTS.items():
        if form in manifest.documents:
            copies[name := f"{home}/paper.{form}"] = archive.read(manifest.documents[form])
            documents[text] = quote(name)
    for index, safe in file_names(snapshots).items():
        copies[name := f"{home}/index-{safe}.csv"] = snapshots[index].files["index.csv"]
        indices[index] = quote(name)
    return Listed(
        manifest, str(manifest.revision or archive.folder.resolve().name), documents, indices
    ), copies
