"""Running a paper's Python in a Jupyter kernel, and writing its outputs as Markdown."""

import ast
import base64
import hashlib
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import DeadKernelError
from nbformat import v4

from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.files import write_files
from cpue_lib.paper.markdown import FIGURES, attribute, escape, fenced
from cpue_lib.publish.builtin.source import Code, needs_quarto
from cpue_lib.publish.document import Document
from cpue_lib.publish.tools import without_colours

Output = dict[str, Any]
_IMAGES = {"image/png": "png", "image/jpeg": "jpg", "image/svg+xml": "svg"}


def execute(pieces: Sequence[str | Code], document: Document, scratch: Path, for_word: bool) -> str:
    """The paper as Markdown, with each piece of code replaced by what it displays."""
    runs = [piece for piece in pieces if isinstance(piece, Code) and piece.options["eval"]]
    outputs = iter(_run(runs, document, scratch, for_word) if runs else [])
    for earlier in (document.folder / FIGURES).glob("cell.*"):
        earlier.unlink(missing_ok=True)
    parts = []
    for piece in pieces:
        if isinstance(piece, str):
            parts.append(piece)
        else:
            shown = next(outputs) if piece.options["eval"] else []
            parts.append(_inline(shown) if piece.inline else _cell(piece, shown, document.folder))
    return "".join(parts)


def _run(runs: list[Code], document: Document, scratch: Path, for_word: bool) -> list[list[Output]]:
    # No installed kernel is looked up, so the kernel is this Python. Where they can be, sockets are files.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    manager.connection_file = str(scratch / "kernel.json")
    if sys.platform != "win32" and len(str(scratch)) < 90:
        manager.transport, manager.ip = "ipc", str(scratch / "k")
    notebook = v4.new_notebook(cells=[v4.new_code_cell(code.text) for code in runs])  # type: ignore[no-untyped-call]
    client = NotebookClient(notebook, manager, allow_errors=True, timeout=None, shutdown_kernel="immediate")
    environment = os.environ | {
        "QUARTO_PROJECT_DIR": str(document.root),
        "QUARTO_FIG_FORMAT": "png" if for_word else "svg",
        "IPYTHONDIR": str(scratch),
        "PYDEVD_DISABLE_FILE_VALIDATION": "1",
    }
    client.extra_arguments = [
        "--IPKernelApp.exec_lines=__import__('gc').set_threshold(100_000)"
    ]  # less time in the collector
    place = str(document.path)
    try:
        with client.setup_kernel(
            cwd=document.folder, env=environment, stdin=subprocess.DEVNULL, cleanup_kc=True
        ):
            for number, (code, cell) in enumerate(zip(runs, notebook.cells, strict=True)):
                place = code.place
                client.execute_cell(cell, number)
                _require_no_error(code, cell.outputs)
    except DeadKernelError:
        raise refuse(
            place, "Python stopped while running this cell", "It may have run out of memory."
        ) from None
    return [cell.outputs for cell in notebook.cells]


def _require_no_error(code: Code, outputs: list[Output]) -> None:
    for output in outputs:
        if output["output_type"] == "error" and not code.options["error"]:
            if output["ename"] == CpueError.__name__:
                raise CpueError(Problem(code.place, f"this cannot be computed.\n{output['evalue']}"))
            raise refuse(
                code.place, f"{output['ename']}: {output['evalue']}", "Correct the Python code there."
            )


def _inline(outputs: list[Output]) -> str:
    data: Output = next(
        (output["data"] for output in outputs if output["output_type"] == "execute_result"), {}
    )
    if "text/markdown" in data:
        return str(data["text/markdown"])
    text = data.get("text/plain", "None")
    with suppress(ValueError, SyntaxError):
        text = value if isinstance(value := ast.literal_eval(text), str) else text
    return escape(text)


def _cell(code: Code, outputs: list[Output], folder: Path) -> str:
    options = code.options
    if not options["include"]:
        return ""
    shown = [_output(code, output, folder) for output in outputs] if options["output"] else []
    body = "\n\n".join(filter(None, shown))
    label = options.get("label", "")
    caption = options.get("tbl-cap") or options.get("fig-cap", "")
    if body and label.startswith(("tbl-", "fig-")):
        if sum("data" in output and "image/png" in output["data"] for output in outputs) > 1:
            raise needs_quarto(code.place, "a figure made of several plots")
        body = f"::: {{#{label}}}\n{body}\n\n{caption or '&nbsp;'}\n:::"
    elif body and caption:
        body += f"\n\n{caption}"
    return "\n\n".join(["", fenced(code.text.rstrip(), "python") if options["echo"] else "", body, ""])


def _output(code: Code, output: Output, folder: Path) -> str:
    if output["output_type"] == "error":
        return fenced(without_colours(f"{output['ename']}: {output['evalue']}"))
    if output["output_type"] == "stream":
        if output["name"] == "stderr" and not code.options["warning"]:
            return ""
        return str(output["text"]) if code.options["output"] == "asis" else fenced(output["text"].rstrip())
    data = output["data"]
    if "text/markdown" in data:
        return str(data["text/markdown"])
    for kind, suffix in _IMAGES.items():
        if kind in data:
            content = data[kind].encode() if suffix == "svg" else base64.b64decode(data[kind])
            path = FIGURES / f"cell.{hashlib.sha256(content).hexdigest()[:12]}.{suffix}"
            write_files({folder / path: content})
            alt = f"{{fig-alt={attribute(code.options['fig-alt'])}}}" if "fig-alt" in code.options else ""
            return f"![]({path.as_posix()}){alt}"
    if "text/latex" in data:
        return str(data["text/latex"])
    if "<table" in data.get("text/html", ""):
        return fenced(data["text/html"], "{=html}")
    if data.keys() - {"text/plain"}:
        raise needs_quarto(
            code.place, f"output of the kind {', '.join(sorted(data.keys() - {'text/plain'}))}"
        )
    text = data.get("text/plain", "")
    return "" if text.lstrip("[").startswith(("<matplotlib.", "<Axes", "Text(")) else fenced(text)
