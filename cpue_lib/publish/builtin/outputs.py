"""What a piece of code displayed, as the Markdown that Quarto would hand to the filters."""

import ast
import base64
import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from cpue_lib.files import write_files
from cpue_lib.paper.markdown import FIGURES, attribute, div, escape, fenced, one_line
from cpue_lib.publish.builtin.messages import Output
from cpue_lib.publish.builtin.options import FOR_FILTERS, needs_quarto
from cpue_lib.publish.builtin.source import Code
from cpue_lib.publish.document import as_list
from cpue_lib.publish.tools import without_colours

_IMAGES = {"image/png": "png", "image/jpeg": "jpg", "image/svg+xml": "svg"}
_PLOT_OBJECTS = ("<matplotlib.", "<Axes", "Text(", "<seaborn.")  # what a last line of plotting returns


def as_markdown(code: Code, outputs: list[Output], folder: Path) -> str:
    if code.inline:
        return _inline(outputs)
    options = code.options
    if not options["include"]:
        return ""
    source = fenced(code.text.rstrip(), "python") if options["echo"] else ""
    shown = _shown(code, outputs, folder) if options["output"] else []
    attributes = [f"{key}={_value(options[key])}" for key in FOR_FILTERS if key in options]
    label = options.get("label", "")
    if label.startswith(("tbl-", "fig-")):
        attributes.insert(0, f"#{label}")
        if isinstance(options.get("fig-cap"), str):
            attributes.append(f"fig-cap={_value(options['fig-cap'])}")
    body = "\n\n".join(filter(None, shown))
    if attributes and body:
        body = div(" ".join([".cell", *attributes]), body)
    return f"\n\n{source}\n\n{body}\n\n"


def _value(option: Any) -> str:
    return attribute(option if isinstance(option, str) else json.dumps(option))


def _inline(outputs: list[Output]) -> str:
    data = next((output.data for output in outputs if output.kind == "result"), {})
    if "text/markdown" in data:
        return str(data["text/markdown"])
    text = data.get("text/plain", "None")
    with suppress(ValueError, SyntaxError):
        text = value if isinstance(value := ast.literal_eval(text), str) else text
    return escape(text)


def _is_image(output: Output) -> bool:
    return "text/markdown" not in output.data and any(kind in output.data for kind in _IMAGES)


def _shown(code: Code, outputs: list[Output], folder: Path) -> list[str]:
    images = [output for output in outputs if _is_image(output)]
    shown = []
    for output in outputs:
        if _is_image(output):
            number = next(n for n, image in enumerate(images) if image is output)
            shown.append(_image(code.options, output, number, len(images), folder))
        else:
            shown.append(_text(code, output))
    return shown


def _nth(option: Any, number: int) -> str:
    """An option that is one text for every plot, or a list with one for each."""
    if isinstance(option, list):
        return str(option[number]) if number < len(option) else ""
    return option if isinstance(option, str) else ""


def _image(options: dict[str, Any], output: Output, number: int, count: int, folder: Path) -> str:
    kind = next(kind for kind in _IMAGES if kind in output.data)
    content = output.data[kind]
    if isinstance(content, str):
        content = content.encode() if kind == "image/svg+xml" else base64.b64decode(content)
    path = FIGURES / f"cell.{hashlib.sha256(content).hexdigest()[:12]}.{_IMAGES[kind]}"
    write_files({folder / path: content})

    label = options.get("label", "")
    is_labelled = label.startswith("fig-")
    own_captions = options.get("fig-subcap") or as_list(options.get("fig-cap"))
    if is_labelled and not options.get("fig-subcap") and isinstance(options.get("fig-cap"), str):
        own_captions = []  # the cell has it
    given = {
        "fig-alt": _nth(options.get("fig-alt"), number),
        "fig-align": _nth(options.get("fig-align"), number),
        "width": str(options.get("out-width") or output.metadata.get(kind, {}).get("width", "")),
    }
    attributes = [f"{key}={attribute(value)}" for key, value in given.items() if value]
    if is_labelled and count > 1 and own_captions:
        attributes.insert(0, f"#{label}-{number + 1}")
    return f"![{one_line(_nth(own_captions, number))}]({path.as_posix()}){{{' '.join(attributes)}}}"


def _text(code: Code, output: Output) -> str:
    data, plain = output.data, output.data.get("text/plain", "")
    if output.kind == "error":
        return fenced(without_colours(f"{data['name']}: {plain}"))
    if output.kind == "stderr" and not code.options["warning"]:
        return ""
    if output.kind in ("stdout", "stderr"):
        return plain if code.options["output"] == "asis" else fenced(without_colours(plain).rstrip())
    if "text/markdown" in data:
        return str(data["text/markdown"])
    if "<table" in data.get("text/html", ""):
        return fenced(data["text/html"], "{=html}")
    if "text/latex" in data:
        return str(data["text/latex"])
    if others := sorted(data.keys() - {"text/plain"}):
        raise needs_quarto(code.place, f"output of the kind {', '.join(others)}")
    return "" if plain.lstrip("[").startswith(_PLOT_OBJECTS) else fenced(plain)
