"""The Quarto engine."""

import re
import secrets
import shutil
import sys
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.files import project_defaults, read_text, write_new_files
from cpue_lib.publish.document import Document
from cpue_lib.publish.tools import WRITERS, Built, Job, Said, run

OLDEST = (1, 7)


@cache
def _version_of(program: str) -> tuple[int, ...]:
    found = re.search(r"^(\d+)\.(\d+)\.(\d+)", run([program, "--version"], Path.cwd()).text, re.MULTILINE)
    return tuple(map(int, found.groups())) if found else ()


def usable() -> str | None:
    """The program, if one that is new enough is on the PATH."""
    program = shutil.which("quarto")
    return program if program and _version_of(program) >= OLDEST else None


def encryption() -> dict[str, str]:
    """The setting that makes Quarto start its kernel through kernel.py, if Jupyter can find that."""
    found = entry_points(group="jupyter_client.kernel_provisioners", name="cpue-encrypted")
    return {"JUPYTER_DEFAULT_PROVISIONER_NAME": "cpue-encrypted"} if found else {}


def build(job: Job) -> Built:
    if (quarto := usable()) is None:
        raise refuse("quarto", "1.7 or later is not on the PATH", "Install it, or use '--engine builtin'.")
    document = job.document
    # Quarto writes beside its input under the input's name, so it gets a copy that no author's file shares.
    stem = f"cpue-render-{secrets.token_hex(4)}"
    source, out = document.folder / f"{stem}.qmd", document.root / f"_{stem}"
    write_new_files({source: read_text(document.path).encode()})
    command = [quarto, "render", source.name, "--output-dir", out.name]
    command += ["--no-cache", "--metadata", "freeze:false"]
    command += ["--metadata", "addendum:true"] * job.addendum
    # For a project whose own filters predate the fingerprint.
    command += ["--lua-filter", str(project_defaults() / "templates" / "engine" / "origin.lua")]
    inside = document.folder.relative_to(document.root)
    environment = job.environment | encryption() | {"QUARTO_PYTHON": sys.executable}
    contents, notes = {}, []
    try:
        for name in job.formats:
            said = run([*command, "--to", WRITERS[name]], document.folder, environment)
            said = Said(said.failed, said.text.replace(stem, "paper"))
            _require_success(said, document)
            contents[name] = (out / inside / f"{stem}.{name}").read_bytes()
            notes += said.notes
    finally:
        frozen = document.root / ".quarto" / "_freeze" / inside / stem
        for leftover in (out, frozen, *document.folder.glob(f"{stem}*")):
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
