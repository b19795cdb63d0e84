"""Lines of YAML that hold a file's own words safely."""

import re
import textwrap
from collections.abc import Iterable

import yaml

TO_DO = "TO DO"


def scalar(text: str) -> str:
    """The text as YAML. It is quoted unless it is plainly harmless."""
    if re.fullmatch(r"[\w.][\w ./*()<>=+-]*(?<! )", text) and text.lower() != "null":
        return text
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=10**9).strip()


def listed(texts: Iterable[str]) -> str:
    return f"[{', '.join(map(scalar, texts))}]"


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def comment(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(printable(text), 100, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")


def question(text: str, indent: str = "  ") -> list[str]:
    return comment(f"{TO_DO}: {text}", indent)


def marked(line: str, note: str = "") -> str:
    return f"{line:<28}  # GUESS" + (f": {printable(note)}" if note else "")


def guess(key: str, value: str, note: str = "") -> str:
    return marked(f"{key}: {scalar(value)}", note)
