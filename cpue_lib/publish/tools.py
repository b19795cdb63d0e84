"""What the two engines share: running a program, and reading what the filters said."""

import re
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from cpue_lib.errors import refuse

WRITERS = {"pdf": "typst", "html": "html", "docx": "docx"}  # the name of each output in _quarto.yml
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")


@dataclass(frozen=True)
class Built:
    engine: str
    contents: dict[str, bytes]  # by format
    notes: list[str]


@dataclass(frozen=True)
class Said:
    """The end of a program's run."""

    failed: bool
    text: str

    @property
    def notes(self) -> list[str]:
        return re.findall(r"^\s*cpue note: (.*?)\s*$", self.text, re.MULTILINE)

    @property
    def refusals(self) -> list[str]:
        """The messages with which a filter stopped, and the references that lead nowhere."""
        causes = re.findall(r"\bcpue: (.*?)\s*$", self.text, re.MULTILINE)
        for label in re.findall(r"Unable to resolve crossref @(\S+)", self.text):
            remedy = "Check its spelling. If generated text cites it, show it, in a chunk of its own."
            causes.append(f"'@{label}' refers to nothing. {remedy}")
        for key in re.findall(r"citation (\S+) not found", self.text):
            causes.append(f"'@{key}' is in no bibliography. Add it, or write \\@ for a plain @.")
        return causes


def without_colours(text: str) -> str:
    return _COLOURS.sub("", text)


def run(command: Sequence[object], folder: Path, environment: Mapping[str, str] | None = None) -> Said:
    try:
        done = subprocess.run(
            [str(part) for part in command],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            check=False,
        )
    except OSError as error:
        raise refuse(command[0], f"cannot be run ({error.strerror})", "Check that it is installed.") from None
    return Said(done.returncode != 0, without_colours(done.stdout.decode(errors="replace")))
