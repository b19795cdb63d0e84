"""The Quarto engine."""

import os
import re
import secrets
import shutil
import sys

from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.files import read_text, write_new_files
from cpue_lib.publish.document import Document
from cpue_lib.publish.tools import WRITERS, Built, Said, run


def build(document: Document, formats: list[str], addendum: bool) -> Built:
    if (quarto := shutil.which("quarto")) is None:
        raise refuse("quarto", "is not on the PATH", "Install Quarto, or use '--engine builtin'.")
    # Quarto writes beside its input under the input's name, so it gets a copy that no author's file shares.
    stem = f"cpue-render-{secrets.token_hex(4)}"
    source, out = document.folder / f"{stem}.qmd", document.root / f"_{stem}"
    write_new_files({source: read_text(document.path).encode()})
    command = [
        quarto,
        "render",
        source.name,
        "--output-dir",
        out.name,
        *["--metadata", "addendum:true"] * addendum,
    ]
    contents, notes = {}, []
    try:
        for name in formats:
            environment = os.environ | {"QUARTO_PYTHON": sys.executable}
            said = run([*command, "--to", WRITERS[name]], document.folder, environment)
            _require_success(Said(said.failed, said.text.replace(stem, "paper")), document)
            contents[name] = (
                out / document.folder.relative_to(document.root) / f"{stem}.{name}"
            ).read_bytes()
            notes += said.notes
    finally:
        for leftover in (out, *document.folder.glob(f"{stem}*")):
            shutil.rmtree(leftover, ignore_errors=True) if leftover.is_dir() else leftover.unlink(
                missing_ok=True
            )
    return Built(f"Quarto {run([quarto, '--version'], document.folder).text.split()[-1]}", contents, notes)


def _require_success(said: Said, document: Document) -> None:
    missing = re.findall(r"Unable to resolve crossref @(\S+)|citation (\S+) not found", said.text)
    causes = said.refusals + [
        f"'@{''.join(name)}' refers to nothing. Check its spelling." for name in missing
    ]
    if causes:
        raise CpueError(*(Problem(str(document.path), cause) for cause in causes))
    if said.failed:
        lines = [
            line for line in said.text.splitlines() if line.strip() and not re.match(r"\s+(at|Cell) ", line)
        ]
        raise refuse(document.path, "Quarto stopped:", "\n  ".join(lines[-30:]))
