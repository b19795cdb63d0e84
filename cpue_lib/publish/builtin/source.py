"""A .qmd as a list of Markdown text, Python cells and inline Python."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cpue_lib.errors import CpueError, refuse
from cpue_lib.files import read_text
from cpue_lib.publish.document import FRONT_MATTER, INCLUDE, Document, parse_yaml, resolve

RUN_OPTIONS = {"echo": False, "eval": True, "include": True, "output": True, "warning": True, "error": False}
_FLOAT_OPTIONS = ("label", "fig-cap", "fig-alt", "tbl-cap")
_PIECE = re.compile(
    r"(?P<comment><!--.*?-->)"
    r"|^(?P<indent>[ \t]*)(?P<fence>```+|~~~+)(?P<info>[^\n`]*)\n(?P<code>.*?)^[ \t]*(?P=fence)[`~]*[ \t]*$"
    r"|(?P<escaped>\\.)"
    r"|(?<!`)`\{(?P<language>\w+)\}\s(?P<inline>[^`]+)`"
    r"|(?P<span>(?P<ticks>`+)[^\n]+?(?P=ticks))"
    r"|(?P<shortcode>\{\{<.*?>\}\})",
    re.DOTALL | re.MULTILINE,
)


@dataclass(frozen=True)
class Code:
    text: str
    place: str
    inline: bool = False
    options: dict[str, Any] = field(default_factory=dict)


def needs_quarto(place: object, feature: str) -> CpueError:
    return refuse(place, f"{feature} needs Quarto", "Remove it, or install Quarto and use '--engine quarto'.")


def pieces(document: Document) -> list[str | Code]:
    given = {key: value for key, value in document.metadata.get("execute", {}).items() if key != "daemon"}
    for key in given.keys() - RUN_OPTIONS.keys():
        raise needs_quarto(document.path, f"the option '{key}' of 'execute'")
    return list(_read(document, (document.path,), RUN_OPTIONS | given))


def _read(document: Document, chain: tuple[Path, ...], defaults: dict[str, Any]) -> Iterator[str | Code]:
    text = read_text(chain[-1])
    front = FRONT_MATTER.match(text) if len(chain) == 1 else None
    done = front.end() if front else 0
    for match in _PIECE.finditer(text, done):
        place = f"{chain[-1]}, line {text.count(chr(10), 0, match.start()) + 1}"
        cell = re.fullmatch(r"\s*\{(\w+)(.*)\}\s*", match["info"] or "")
        language = cell[1] if cell and not cell[2].startswith("=") else match["language"]
        if not (language or match["shortcode"]):
            continue
        yield text[done : match.start()]
        done = match.end()
        if match["shortcode"]:
            yield from _shortcode(match["shortcode"], place, document, chain, defaults)
        elif language != "python":
            raise needs_quarto(place, f"code in '{language}'")
        elif cell is None:
            yield Code(match["inline"].strip(), place, True, RUN_OPTIONS)
        elif cell[2].strip() or match["indent"]:
            raise needs_quarto(place, "an indented cell, or one with options inside its braces,")
        else:
            yield _cell(match["code"], place, defaults)
    yield text[done:]


def _cell(code: str, place: str, defaults: dict[str, Any]) -> Code:
    head = re.match(r"(?:#\s?\|.*\n)*", code)
    assert head is not None
    options = parse_yaml(re.sub(r"(?m)^#\s?\| ?", "", head[0]), place)
    for key, value in options.items():
        if key not in (*RUN_OPTIONS, *_FLOAT_OPTIONS):
            raise needs_quarto(place, f"the cell option '{key}'")
        if not (
            isinstance(value, str if key in _FLOAT_OPTIONS else bool) or (key, value) == ("output", "asis")
        ):
            raise needs_quarto(place, f"'{key}: {value}'")
    return Code(code[head.end() :], place, options=defaults | options)


def _shortcode(
    text: str, place: str, document: Document, chain: tuple[Path, ...], defaults: dict[str, Any]
) -> Iterator[str | Code]:
    if text[3:-3].strip() == "pagebreak":
        yield "\n\n::: {.cpue-pagebreak}\n:::\n\n"
    elif include := INCLUDE.match(text):
        path = resolve(include[1], document.folder, document.root).resolve()
        if path in chain or not path.is_file():
            cause = f"'{include[1]}' {'includes itself' if path in chain else 'does not exist'}"
            raise refuse(place, cause, "Check the path, which starts from the paper's folder.")
        yield from _read(document, (*chain, path), defaults)
    else:
        raise needs_quarto(place, f"the shortcode {text}")
