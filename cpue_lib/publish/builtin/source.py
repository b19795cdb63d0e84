"""A .qmd as a list of Markdown text, Python cells and inline Python."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cpue_lib.errors import refuse, suggest
from cpue_lib.files import read_text
from cpue_lib.paper.includes import INCLUDE, resolve
from cpue_lib.paper.markdown import one_line
from cpue_lib.publish.builtin.options import IN_CELL, IN_EXECUTE, RUN_OPTIONS, ignored, needs_quarto
from cpue_lib.publish.document import FRONT_MATTER, Document, as_list, parse_yaml

_PIECE = re.compile(
    r"(?P<comment><!--.*?-->)"
    r"|^(?P<indent>[ \t]*)(?P<fence>```+|~~~+)(?P<info>[^\n`]*)\n(?P<code>.*?)^[ \t]*(?P=fence)[`~]*[ \t]*$"
    r"|(?P<escaped>\\.)"
    r"|(?<!`)`\{(?P<language>\w+)\}\s(?P<inline>[^`]+)`"
    r"|(?P<span>(?P<ticks>`+)[^\n]+?(?P=ticks))"
    r"|\{(?P<literal>\{\{<.*?>\}\})\}"
    r"|(?P<shortcode>\{\{<.*?>\}\})",
    re.DOTALL | re.MULTILINE,
)
_WORDS = (("output", "asis"), ("echo", "fenced"))  # the values of these options besides true and false
_META = re.compile(r"""\{\{<\s*meta\s+["']?([^\s"'>]+)["']?\s*>\}\}""")


@dataclass(frozen=True)
class Code:
    text: str
    place: str
    inline: bool = False
    options: dict[str, Any] = field(default_factory=dict)


class Source:
    """The pieces of a document, with its includes read in, and a note for each option that is ignored."""

    def __init__(self, document: Document) -> None:
        self._document = document
        execute = document.metadata.get("execute", {})
        self.notes = list(ignored(execute, IN_EXECUTE, document.path))
        self.keys_shown: set[str] = set()  # of the front matter, by shortcodes and conditions
        given = document.metadata | execute
        self._defaults = {key: given.get(key, default) for key, default in RUN_OPTIONS.items()}
        self.pieces = list(self._read((document.path,)))

    def with_meta(self, value: Any, place: object) -> Any:
        """A value of the front matter, with the 'meta' shortcodes in it filled in."""
        if isinstance(value, dict):
            return {key: self.with_meta(item, place) for key, item in value.items()}
        if isinstance(value, list):
            return [self.with_meta(item, place) for item in value]
        return (
            _META.sub(lambda found: self._meta(found[1], place), value) if isinstance(value, str) else value
        )

    def _read(self, chain: tuple[Path, ...]) -> Iterator[str | Code]:
        """The last file of the chain, which those before it include."""
        text = read_text(chain[-1])
        self.keys_shown.update(re.findall(r"""-meta=["']?([^.\s"'}]+)""", text))
        front = FRONT_MATTER.match(text) if len(chain) == 1 else None
        done = front.end() if front else 0
        for match in _PIECE.finditer(text, done):
            place = f"{chain[-1]}, line {text.count(chr(10), 0, match.start()) + 1}"
            cell = re.fullmatch(r"\s*\{(\w+)(.*)\}\s*", match["info"] or "")
            language = cell[1] if cell and not cell[2].startswith("=") else match["language"]
            if not (language or match["shortcode"] or match["literal"]):
                continue
            yield text[done : match.start()]
            done = match.end()
            if match["literal"]:
                yield match["literal"]
            elif match["shortcode"]:
                yield from self._shortcode(match["shortcode"], place, chain)
            elif language != "python":
                raise needs_quarto(place, f"code in '{language}'")
            elif cell is None:
                yield Code(match["inline"].strip(), place, True, RUN_OPTIONS)
            elif cell[2].strip() or match["indent"]:
                raise needs_quarto(place, "an indented cell, or one with options inside its braces,")
            else:
                yield self._cell(match["code"], place)
        yield text[done:]

    def _cell(self, code: str, place: str) -> Code:
        head = re.match(r"(?:#\s?\|.*\n)*", code)
        assert head is not None
        options = self.with_meta(parse_yaml(re.sub(r"(?m)^#\s?\| ?", "", head[0]), place), place)
        if "message" in options:  # knitr's name for what Python prints as warnings
            options.setdefault("warning", options.pop("message"))
        self.notes += ignored(options, IN_CELL, place)
        for key in options.keys() & RUN_OPTIONS.keys():
            if not isinstance(options[key], bool) and (key, options[key]) not in _WORDS:
                raise refuse(place, f"'{key}' is '{options[key]}'", "Write true or false.")
        if not isinstance(options.get("label", ""), str):
            raise refuse(place, "'label' is not a name", "Write it like fig-catch or tbl-gear.")
        return Code(code[head.end() :], place, options=self._defaults | options)

    def _shortcode(self, text: str, place: str, chain: tuple[Path, ...]) -> Iterator[str | Code]:
        if text[3:-3].strip() == "pagebreak":
            yield "\n\n::: {.cpue-pagebreak}\n:::\n\n"
        elif meta := _META.fullmatch(text):
            yield self._meta(meta[1], place)
        elif include := INCLUDE.match(text):
            path = resolve(include[1], self._document.folder, self._document.root).resolve()
            if path in chain or not path.is_file():
                cause = f"'{include[1]}' {'includes itself' if path in chain else 'does not exist'}"
                raise refuse(place, cause, "Check the path, which starts from the paper's folder.")
            yield from self._read((*chain, path))
        else:
            raise needs_quarto(place, f"the shortcode {text}")

    def _meta(self, keys: str, place: object) -> str:
        """The value at a path such as sedar.number or author.1.name, as Markdown."""
        value: Any = self._document.metadata
        self.keys_shown.add(keys.split(".")[0])
        for key in keys.split("."):
            if isinstance(value, list):
                value = {str(number): item for number, item in enumerate(value, 1)}
            known = value if isinstance(value, dict) else {}
            if key not in known:
                raise refuse(place, f"the front matter has no '{keys}'", suggest(key, known))
            value = known[key]
        items = [item.get("name") if isinstance(item, dict) else item for item in as_list(value) or [value]]
        if not all(isinstance(item, str | bool) for item in items):
            raise refuse(place, f"'{keys}' holds other keys", "Name one of them, after a dot.")
        return ", ".join(str(item).lower() if isinstance(item, bool) else one_line(item) for item in items)
