"""What the built-in engine and its worker process say to each other."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Cell:
    code: str
    may_fail: bool
    figure_inches: tuple[float, float] | None = None  # if it gives both sides of its plots


@dataclass(frozen=True)
class Request:
    cells: list[Cell]
    figure_inches: tuple[float, float]  # of an author's own plots
    outputs: Path  # the file to write, in a folder that the worker may use
    after: Path | None = None  # wait until another worker has written something to this file


@dataclass(frozen=True)
class Output:
    kind: str  # stdout, stderr, display, result or error
    data: dict[str, Any]  # by media type, as in Jupyter
    metadata: dict[str, Any] = field(default_factory=dict)
