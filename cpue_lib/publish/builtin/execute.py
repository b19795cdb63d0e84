"""Running a paper's Python in a process of its own."""

import os
import pickle
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.paper.markdown import FIGURES
from cpue_lib.publish.builtin import reuse
from cpue_lib.publish.builtin.messages import Cell, Output, Request
from cpue_lib.publish.builtin.outputs import as_markdown
from cpue_lib.publish.builtin.source import Code
from cpue_lib.publish.document import Document
from cpue_lib.publish.tools import Job, Program


class Python:
    """Gives each run a new process, so that nothing of the last one lingers."""

    def __init__(self) -> None:
        self._waiting: Program | None = None

    def start_ahead(self, job: Job) -> None:
        """Load the libraries now, for a later run of a job like this one."""
        self._waiting = self._waiting or self._start(job, "cpue_lib.paper.paper", "matplotlib.figure")

    def run(self, job: Job, request: Request) -> Program:
        program, self._waiting = self._waiting or self._start(job), None
        program.give(pickle.dumps(request))
        return program

    def stop(self) -> None:
        if self._waiting:
            self._waiting.stop()

    def _start(self, job: Job, *imports: str) -> Program:
        environment = job.environment | {
            "QUARTO_PROJECT_DIR": str(job.document.root),
            "QUARTO_FIG_FORMAT": "png" if "docx" in job.formats else "svg",
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        }
        command = [sys.executable, "-m", "cpue_lib.publish.builtin.worker", *imports]
        return Program(command, job.document.folder, environment)


def execute(pieces: Sequence[str | Code], job: Job, python: Python, scratch: Path) -> str:
    """The paper as Markdown, with each piece of code replaced by what it displays."""
    document = job.document
    runs = [piece for piece in pieces if isinstance(piece, Code) and piece.options["eval"]]
    outputs = iter(_outputs(runs, job, python, scratch) if runs else [])
    for earlier in (document.folder / FIGURES).glob("cell.*"):
        earlier.unlink(missing_ok=True)
    parts = []
    for piece in pieces:
        if isinstance(piece, str):
            parts.append(piece)
        else:
            parts.append(as_markdown(piece, next(outputs) if piece.options["eval"] else [], document.folder))
    return "".join(parts)


def _outputs(runs: list[Code], job: Job, python: Python, scratch: Path) -> list[list[Output]]:
    cells = [Cell(code.text, code.options["error"], _own_inches(code)) for code in runs]
    kept = reuse.place_for(cells, job)
    if kept and (earlier := reuse.recall(kept, job)):
        return earlier
    request = Request(cells, _figure_inches(job.document), scratch / "outputs")
    has_many_figures = any(re.search(r"""text\(["']results""", cell.code) for cell in cells)
    if kept and has_many_figures and (os.cpu_count() or 1) > 1:
        outputs = _run_with_helper(runs, request, job, python)
    else:
        outputs = _collect(runs, request, python.run(job, request))
    if kept:
        reuse.remember(kept, outputs)
    return outputs


def _run_with_helper(runs: list[Code], request: Request, job: Job, python: Python) -> list[list[Output]]:
    """A second process draws half of the figures. It loads during the fit, and then runs the same cells."""
    second = Python()
    second.start_ahead(job)
    echo = replace(request, outputs=request.outputs.with_name("echo"), after=request.outputs)
    first, helper = python.run(job, request), second.run(job, echo)
    try:
        outputs = _collect(runs, request, first)
        if any(request.outputs.parent.glob("*.claim")):
            _collect(runs, echo, helper)
    finally:
        helper.stop()
    return outputs


def _collect(runs: list[Code], request: Request, program: Program) -> list[list[Output]]:
    said = program.finish()
    if not request.outputs.exists():
        raise refuse(runs[0].place, "Python did not start:", said.text.strip())
    outputs = list(_read(request.outputs))
    for code, shown in zip(runs, outputs, strict=False):
        _require_no_error(code, shown)
    if len(outputs) < len(runs):
        place = runs[len(outputs)].place
        raise refuse(place, "Python stopped while running this cell", "It may have run out of memory.")
    return outputs


def _figure_inches(document: Document) -> tuple[float, float]:
    given = document.metadata | document.metadata.get("execute", {})
    try:
        return float(given.get("fig-width", 5.5)), float(given.get("fig-height", 3.5))
    except (TypeError, ValueError):
        raise refuse(
            document.path, "'fig-width' or 'fig-height' is not a number", "Give it in inches."
        ) from None


def _own_inches(code: Code) -> tuple[float, float] | None:
    with suppress(KeyError, TypeError, ValueError):  # one side alone only scales the plot
        return float(code.options["fig-width"]), float(code.options["fig-height"])
    return None


def _read(path: Path) -> Iterator[list[Output]]:
    with path.open("rb") as file:
        while file.peek(1):
            yield pickle.load(file)


def _require_no_error(code: Code, outputs: list[Output]) -> None:
    for output in outputs:
        if output.kind == "error" and not code.options["error"]:
            name, message = output.data["name"], output.data["text/plain"]
            if name == CpueError.__name__:
                raise CpueError(Problem(code.place, f"this cannot be computed.\n{message}"))
            raise refuse(code.place, f"{name}: {message}", "Correct the Python code there.")
