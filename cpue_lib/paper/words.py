"""The paper's sentences: Jinja templates in templates/text, which an author's own files override."""

import math
import operator
import re
from collections.abc import Iterable, Sequence, Sized
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any

import yaml
from jinja2 import StrictUndefined, Template, TemplateError, Undefined
from jinja2.sandbox import SandboxedEnvironment

from cpue_lib.errors import refuse, suggest
from cpue_lib.files import project_defaults, read_text
from cpue_lib.paper import numbers
from cpue_lib.paper.markdown import Markdown, code, escape, one_line

SHIPPED = project_defaults() / "templates" / "text"
_TAG_LINE = re.compile(r"^[ \t]*((?:\{%(?:(?!%\}).)*%\}[ \t]*)*\{%(?:(?!%\}).)*)%\}[ \t]*\n", re.MULTILINE)
_SMALL = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def plural(noun: str) -> str:
    if re.search("[^aeiou]y$", noun):
        return noun[:-1] + "ies"
    return noun + ("es" if noun.endswith(("s", "x", "ch", "sh")) else "s")


def count_of(number: float, noun: str = "") -> str:
    """'one set', 'two sets', '1,200 sets'."""
    words = _SMALL[int(number)] if number in range(len(_SMALL)) else numbers.amount(number)
    return f"{words} {noun if number == 1 else plural(noun)}" if noun else words


def listed(items: Iterable[object], last: str = "and") -> str:
    """'a', 'a and b', 'a, b, and c'. Items with commas in them are parted by semicolons."""
    found = list(items)
    marked = any(isinstance(item, Markdown) for item in found)
    words = [str(escape(item) if marked else item) for item in found]
    comma = ";" if any(", " in re.sub(r"\(.*\)", "", word) for word in words) else ","
    text = (
        f" {last} ".join(words) if len(words) < 3 else f"{comma} ".join([*words[:-1], f"{last} {words[-1]}"])
    )
    return Markdown(text) if marked else text


def sentences(parts: Iterable[str]) -> Markdown:
    """Generated texts run together as one paragraph, without the empty ones."""
    return Markdown("\n".join(escape(part) for part in parts if part))


def paragraph(parts: Iterable[str]) -> Markdown:
    """The same, even where a text has several paragraphs."""
    return Markdown(re.sub(r"\n\s*\n", "\n", sentences(parts)))


def then(loop: Any, end: str = "") -> str:
    """What follows an item of a list that a template writes in a loop. `end` follows the last."""
    if loop.revindex == 2:
        return " and" if loop.length == 2 else ", and"
    return end if loop.last else ","


def agree(subject: Sized | float, one: str = "was", several: str = "were") -> str:
    """The word that agrees with a list or a number."""
    number = len(subject) if isinstance(subject, Sized) else subject
    return one if number == 1 else several


def capital(text: str) -> str:
    """The first letter in capitals, unless the first word has its own, as pH does."""
    first = text.split(" ")[0]
    return type(text)(text[:1].upper() + text[1:]) if first == first.lower() else text


def under(content: str, marks: str, heading: str, attributes: str = "") -> Markdown:
    """The content with a heading over it, or nothing where there is no content."""
    if not content.strip():
        return Markdown()
    return Markdown(f"{marks} {heading} {attributes}".rstrip() + f"\n\n{content.strip()}\n")


class Named(str):
    """A key that brings its own words, for an author's copy of a list that was made before the key."""

    words: str

    @classmethod
    def of(cls, key: str, words: str) -> "Named":
        named = cls(key)
        named.words = words
        return named


class _Environment(SandboxedEnvironment):
    def getitem(self, obj: Any, argument: Any) -> Any:
        found = super().getitem(obj, argument)
        return argument.words if isinstance(found, Undefined) and isinstance(argument, Named) else found


_FILTERS = {
    "agree": agree,
    "amount": numbers.amount,
    "fixed": numbers.fixed,
    "given": numbers.given,
    "p": numbers.p_statement,
    "percent": numbers.percent,
    "significant": numbers.significant,
    "years": lambda years: listed(numbers.year_ranges(years)),
    "capital": capital,
    "count": count_of,
    "listed": listed,
    "paragraph": paragraph,
    "plural": plural,
    "sentences": sentences,
    "then": then,
    "under": under,
    "quoted": lambda text: f"“{text}”",
    "file_name": lambda path: PureWindowsPath(path).name,
}


@cache
def _compiled(source: str, markdown: bool) -> Template:
    environment = _Environment(
        undefined=StrictUndefined,
        optimized=False,  # it costs more than it saves on templates that run once or twice
        finalize=escape if markdown else None,
        comment_start_string="<!--",
        comment_end_string="-->",
    )
    # What a macro returns has been escaped inside it, and 'done' keeps it from being escaped twice.
    environment.filters |= _FILTERS | {
        "code": code if markdown else str,
        "done": Markdown if markdown else str,
    }
    environment.tests |= {"finite": math.isfinite, "contains": operator.contains}
    # A line of tags alone leaves no line behind. Its break moves into the tag, so that line numbers hold.
    return environment.from_string(_TAG_LINE.sub("\\1\n%}", source))


def _render(source: str, place: object, markdown: bool, context: dict[str, Any]) -> str:
    try:
        return _compiled(source, markdown).render(context).strip()
    except TemplateError as error:
        line = f", line {error.lineno}" if hasattr(error, "lineno") else ""
        remedy = "Compare it with the shipped text, which 'cpue reword' copies."
        raise refuse(f"{place}{line}", str(error.message), remedy) from None


def texts_in(folder: Path) -> dict[str, Path]:
    """A folder's templates by name, with those of the methods' parts."""
    paths = [*sorted(folder.glob("*.*")), *sorted(folder.glob("parts/*.*"))]
    return {path.stem: path for path in paths if path.suffix in (".md", ".yml")}


class Words:
    """Looks for each template in the given folders in turn, and last among the shipped ones."""

    def __init__(self, folders: Sequence[Path]) -> None:
        self._shipped = texts_in(SHIPPED)
        self._own = [each for folder in reversed(folders) for each in texts_in(folder).items()]
        every = [*self._shipped.items(), *self._own]
        self._texts = {name: path for name, path in every if path.suffix == ".md"}
        self._phrases: dict[str, dict[str, tuple[str, Path]]] = {}

    def names(self) -> list[str]:
        return sorted(self._texts)

    def has(self, name: str) -> bool:
        return name in self._texts

    def markdown(self, name: str, /, **context: Any) -> Markdown:
        """The paragraph or section NAME.md. Every value in it is escaped."""
        if not self.has(name):
            raise refuse(f"'{name}'", "is not a generated text", suggest(name, self.names()))
        path = self._texts[name]
        return Markdown(_render(read_text(path), path, True, context))

    def caption(self, file: str, key: str, /, **context: Any) -> Markdown:
        """The entry `key` of FILE.yml, as one line of Markdown."""
        return Markdown(self._phrase(file, key, True, context))

    def plain(self, file: str, key: str, /, **context: Any) -> str:
        """The same as plain text, for notes, cells and alternative text."""
        return self._phrase(file, key, False, context)

    def _phrase(self, file: str, key: str, markdown: bool, context: dict[str, Any]) -> str:
        if file not in self._phrases:
            self._phrases[file] = self._read(file)
        source, path = self._phrases[file][key]
        return one_line(_render(source, f"{path}, '{key}'", markdown, context))

    def _read(self, file: str) -> dict[str, tuple[str, Path]]:
        """The entries of FILE.yml and of every part's NAME-FILE.yml. Authors may only replace entries."""
        files = {path.name: path for path in self._shipped.values() if path.name.endswith(f"{file}.yml")}
        found = {key: (text, path) for path in files.values() for key, text in _entries(path).items()}
        for path in (path for _, path in self._own if path.name in files):
            for key, text in _entries(path).items():
                if key not in found:
                    raise refuse(path, f"'{key}' is not a known entry", suggest(key, found))
                found[key] = (text, path)
        return found


def _entries(path: Path) -> dict[str, str]:
    remedy = "Write each as 'key: >-' and its text."
    try:
        entries = yaml.load(read_text(path), yaml.BaseLoader) or {}
    except yaml.YAMLError as error:
        raise refuse(path, f"is not valid YAML ({error})", remedy) from None
    if not isinstance(entries, dict) or not all(isinstance(text, str) for text in entries.values()):
        raise refuse(path, "is not a list of 'key: text' entries", remedy)
    return entries
