"""The Quarto engine."""

import os
import re
import secrets
import shutil
import sys
from functools import cache
from pathlib import Path

from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.files import read_text, write_new_files
from cpue_lib.publish.document import Document
from cpue_lib.publish.tools import WRITERS, Built, Said, run

OLDEST = (1, 7)


@cache
def _version_of(program: str) -> tuple[int, ...]:
    found = re.search(r"^(\d+)\.(\d+)\.(\d+)", run([program, "--version"], Path.cwd()).text, re.MULTILINE)
    return tuple(map(int, found.groups())) if found else ()


def usable() -> str | None:
    """The program, if one that is new enough is on the PATH."""
    program = shutil.which("quarto")
    return program if program and _version_of(program) >= OLDEST else None


def build(document: Document, formats: list[str], addendum: bool) -> Built:
    if (quarto := usable()) is None:
        raise refuse("quarto", "1.7 or later is not on the PATH", "Install it, or use '--engine builtin'.")
    # Quarto writes beside its input under the input's name, so it gets a copy that no author's file shares.
    stem = f"cpue-render-{secrets.token_hex(4)}"
    source, out = document.folder / f"{stem}.qmd", document.root / f"_{stem}"
    write_new_files({source: read_text(document.path).encode()})
    command = [quarto, "render", source.name, "--output-dir", out.name]
    command += ["--metadata", "addendum:true"] * addendum
    made, environment = out / document.folder.relative_to(document.root), {"QUARTO_PYTHON": sys.executable}
    contents, notes = {}, []
    try:
        for name in formats:
            said = run([*command, "--to", WRITERS[name]], document.folder, os.environ | environment)
            _require_success(Said(said.failed, said.text.replace(stem, "paper")), document)
            contents[name] = (made / f"{stem}.{name}").read_bytes()
            notes += said.notes
    finally:
        for leftover in (out, *document.folder.glob(f"{stem}*")):
            if leftover.is_file():
                leftover.unlink()
            shutil.rmtree(leftover, ignore_errors=True)
    if "pdf" in contents and b"/StructTreeRoot" not in contents["pdf"]:
        notes.append("this Quarto makes no tagged PDF. For Section 508, upgrade or use '--engine builtin'.")
    return Built(f"Quarto {'.'.join(map(str, _version_of(quarto)))}", contents, notes)


def _require_success(said: Said, document: Document) -> None:
    if causes := said.refusals:
        raise CpueError(*(Problem(str(document.path), cause) for cause in causes))
    if said.failed:
        lines = [
            line for line in said.text.splitlines() if line.strip() and not re.match(r"\s+(at|Cell) ", line)
        ]
        raise refuse(document.path, "Quarto stopped:", "\n  ".join(lines[-30:]))
