"""Rendering a paper on either engine. Outputs appear together, or not at all."""

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.files import refuse_inside_archive, write_files
from cpue_lib.paper import copies
from cpue_lib.publish import quarto
from cpue_lib.publish.document import open_document
from cpue_lib.publish.tools import Job


@dataclass(frozen=True)
class Rendered:
    engine: str  # with its version
    files: tuple[Path, ...]
    notes: tuple[str, ...]  # unanswered prompts and warnings, for the author


def render(
    folder: Path,
    formats: Sequence[str] = ("pdf", "html"),
    engine: str = "auto",
    out: Path | None = None,
    addendum: bool = False,
    salt: str = "",
) -> Rendered:
    """`salt` is that of a confidential paper's fingerprint."""
    document = open_document(folder)
    stem = "addendum" if addendum else "paper"
    targets = {name: (out or document.output_folder) / f"{stem}.{name}" for name in formats}
    refuse_inside_archive(out or document.output_folder)
    if "docx" in targets and _was_reviewed(targets["docx"]):
        raise refuse(targets["docx"], "holds tracked changes or comments", "Move or rename it first.")
    if engine == "quarto" or (engine == "auto" and quarto.usable()):
        from cpue_lib.publish.quarto import build
    else:
        from cpue_lib.publish.builtin.engine import build
    notices = copies.notices(document.root)
    try:
        built = build(Job(document, tuple(targets), addendum, salt))
    except CpueError as error:  # old templates may be the cause
        raise CpueError(
            *error.problems, *(Problem(str(document.root), notice) for notice in notices)
        ) from None
    write_files({path: built.contents[name] for name, path in targets.items()})
    notes = dict.fromkeys([*notices, *built.notes])
    return Rendered(built.engine, tuple(targets.values()), tuple(notes))


def _was_reviewed(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as word:
            body = word.read("word/document.xml")
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
    return any(tag in body for tag in (b"<w:ins ", b"<w:del ", b"<w:commentReference "))
