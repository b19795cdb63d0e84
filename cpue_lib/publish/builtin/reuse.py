"""Reusing what the chunks showed, so that a change of prose needs no Python.

Only a paper whose code does nothing but call `Paper` qualifies, because only then are all its inputs known.
"""

import ast
import hashlib
import json
import pickle
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from cpue_lib.paper import copies
from cpue_lib.paper.digests import digest
from cpue_lib.paper.markdown import FIGURES
from cpue_lib.publish.builtin.messages import Cell, Output
from cpue_lib.publish.tools import Job
from cpue_lib.results.keeping import code_version, keep, kept_file

_RECORD = re.compile(r"^`{3,}\{=cpue\}\n(.*)$", re.MULTILINE)  # as paper/origin.py writes it
_FIGURE = re.compile(rf"\]\(({FIGURES.name}/[^)]+)\.svg\)")


def _calls_paper(statement: ast.stmt) -> bool:
    """The import, `paper = Paper(…)` or `paper.method(…)`, with plain values as arguments."""
    match statement:
        case ast.ImportFrom(module="cpue_lib", names=[ast.alias(name="Paper", asname=None)]):
            return True
        case ast.Assign(targets=[ast.Name(id="paper")], value=ast.Call(func=ast.Name(id="Paper")) as call):
            return _has_plain_arguments(call)
        case ast.Expr(value=ast.Call(func=ast.Attribute(value=ast.Name(id="paper"))) as call):
            return _has_plain_arguments(call)
    return False


def _has_plain_arguments(call: ast.Call) -> bool:
    arguments = [*call.args, *(keyword.value for keyword in call.keywords)]
    return all(isinstance(argument, ast.Constant) for argument in arguments)


def place_for(cells: Sequence[Cell], job: Job) -> Path | None:
    """The file that keeps these cells' outputs, unless they have to be run every time."""
    try:
        statements = [statement for cell in cells for statement in ast.parse(cell.code).body]
    except (SyntaxError, ValueError):  # IPython's own commands, or a mistake
        return None
    if not all(map(_calls_paper, statements)):
        return None
    document = job.document
    texts = {name: digest(path) for name, path in document.sources().items() if "text/" in name}
    settings = [document.folder, document.metadata, "docx" in job.formats, job.salt]
    key = repr([code_version(), cells, texts, settings, copies.notices(document.root)])
    return kept_file(hashlib.sha256(key.encode()).hexdigest(), "chunks")


def recall(path: Path, job: Job) -> list[list[Output]] | None:
    with suppress(Exception):  # whatever is wrong with a kept file, the answer is to run the cells
        outputs: list[list[Output]] = pickle.loads(path.read_bytes())
        if _still_hold(outputs, job):
            return outputs
    return None


def remember(path: Path, outputs: list[list[Output]]) -> None:
    if not any(output.kind == "error" for shown in outputs for output in shown):
        keep(path, pickle.dumps(outputs))


def _still_hold(outputs: list[list[Output]], job: Job) -> bool:
    """Whether the inputs that `Paper` recorded are unchanged, and its figures are still there."""
    markdown = "\n".join(output.data.get("text/markdown", "") for shown in outputs for output in shown)
    records = [json.loads(text) for text in set(_RECORD.findall(markdown))]
    inputs = [item for record in records for item in record["inputs"].items()]
    kinds = ("svg", "png") if "docx" in job.formats else ("svg",)
    figures = [job.document.folder / f"{stem}.{kind}" for stem in _FIGURE.findall(markdown) for kind in kinds]
    unchanged = all(digest(job.document.root / name) == earlier for name, earlier in inputs)
    return bool(inputs) and unchanged and all(path.is_file() for path in figures)
