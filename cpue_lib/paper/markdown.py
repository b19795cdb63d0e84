"""Markdown in which users' text stays text."""

import re
from pathlib import Path

FIGURES = Path("_figures")  # in the paper's folder, where both engines run its code
_PUNCTUATION = re.compile(r"[!-+\-/:-@\[-`{-~]|(?<!\d)\.|\.(?!\d)")


class Markdown(str):
    """Text that is Markdown already. Jupyter and Quarto display it as such."""

    def _repr_markdown_(self) -> str:
        return str(self)

    def __repr__(self) -> str:
        return "<generated Markdown>" if "\n" in self else str(self)


def one_line(value: object) -> str:
    """Line breaks and control characters become spaces."""
    return re.sub(r"[\x00-\x20\x7f-\x9f\u2028\u2029]+", " ", str(value)).strip(" ")


def escape(value: object) -> Markdown:
    if isinstance(value, Markdown):
        return value
    text = re.sub(r"[\x00-\x20\x7f-\x9f]+", " ", str(value))
    return Markdown(_PUNCTUATION.sub(r"\\\g<0>", text))


def _no_shortcode(text: str) -> str:
    """Quarto expands {{< … >}} even in code and attributes, unless a word joiner breaks it up."""
    return text.replace("{{<", "{{\u2060<")


def _ticks(text: str, fewest: int) -> str:
    return "`" * max([fewest, *(len(run) + 1 for run in re.findall("`+", text))])


def code(value: object) -> Markdown:
    text = _no_shortcode(one_line(value))
    return Markdown(f"{_ticks(text, 1)} {text} {_ticks(text, 1)}")


def fenced(text: str, info: str = "") -> Markdown:
    return Markdown(f"{_ticks(text, 3)}{info}\n{text}\n{_ticks(text, 3)}")


def attribute(text: str) -> str:
    """A quoted attribute value."""
    return '"' + re.sub(r'[\\"&`{}<>|$@]', lambda m: f"&#{ord(m[0])};", _no_shortcode(one_line(text))) + '"'


def div(attributes: str, content: str = "") -> Markdown:
    return Markdown(f"::: {{{attributes}}}\n{content}\n\n:::")
