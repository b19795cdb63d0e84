"""What the two engines share: running a program, and reading what the filters said."""

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cpue_lib import progress
from cpue_lib.errors import refuse
from cpue_lib.publish.document import Document
from cpue_lib.results.fingerprint import SALT

WRITERS = {"pdf": "typst", "html": "html", "docx": "docx"}  # the name of each output in _quarto.yml
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")


@dataclass(frozen=True)
class Job:
    document: Document
    formats: tuple[str, ...]
    addendum: bool = False
    salt: str = ""  # of the fingerprint

    @property
    def environment(self) -> dict[str, str]:
        return {SALT: self.salt}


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
        for key in re.findall(r"Unknown meta key (\S+) specified", self.text):
            causes.append(f"a 'meta' shortcode names '{key}', which the front matter lacks.")
        for key in re.findall(r"Unsupported type '\w+' for key (\S+) in a meta", self.text):
            causes.append(
                f"a 'meta' shortcode names '{key}', which holds several values. Write {key}.1, say."
            )
        return list(dict.fromkeys(causes))


def without_colours(text: str) -> str:
    return _COLOURS.sub("", text)


class Program:
    """A program that has been started, with `environment` added to this one's."""

    def __init__(self, command: Sequence[object], folder: Path, environment: Mapping[str, str]) -> None:
        try:
            self._process = subprocess.Popen(
                [str(part) for part in command],
                cwd=folder,
                env={**os.environ, **environment},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
        except OSError as error:
            cause = f"cannot be run ({error.strerror})"
            raise refuse(command[0], cause, "Check that it is installed.") from None

    def give(self, content: bytes) -> None:
        """All of its input."""
        assert self._process.stdin is not None
        with suppress(OSError), self._process.stdin as pipe:  # if it has ended already, its output says why
            pipe.write(content)

    def finish(self) -> Said:
        """Pass on its lines of progress until it ends."""
        process, lines = self._process, []
        assert process.stdout is not None
        try:
            for raw in process.stdout:
                line = without_colours(raw.decode(errors="replace"))
                if not progress.relay(line):
                    lines.append(line)
            return Said(process.wait() != 0, "".join(lines))
        finally:
            self.stop()

    def stop(self) -> None:
        with suppress(OSError), self._process:
            self._process.kill()


def run(command: Sequence[object], folder: Path, environment: Mapping[str, str] | None = None) -> Said:
    program = Program(command, folder, environment or {})
    program.give(b"")
    return program.finish()
