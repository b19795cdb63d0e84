"""Opening a data file, whatever its kind, once per run."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path

import pandas as pd

from cpue_lib import limits
from cpue_lib.errors import CpueError, refuse, suggest
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading import typed
from cpue_lib.survey.reading.delimited import read_delimited
from cpue_lib.survey.reading.frames import from_frame
from cpue_lib.survey.reading.grid import Grid
from cpue_lib.survey.reading.tidying import tidy

_WITH_TABLES = (*typed.WORKBOOKS, *typed.R)


class Files:
    """Turns the paths that an analysis declares into grids. A DataFrame may stand in for a file."""

    def __init__(
        self, locate: Callable[[str], Path], frames: Mapping[str, pd.DataFrame] | None = None
    ) -> None:
        self.locate = locate
        self.frames = frames or {}
        self._read: dict[str, Grid] = {}

    def open(self, options: DataFile, wanted: Collection[str], place: str) -> Grid:
        identity = options.model_dump_json(include=set(DataFile.model_fields))
        if not options.sheet and options.file.lower().endswith(_WITH_TABLES):
            identity += str(sorted(wanted))  # they choose the sheet
        if identity not in self._read:
            self._read[identity] = tidy(self._grid(options, wanted, place), options.file)
        return self._read[identity]

    def _grid(self, options: DataFile, wanted: Collection[str], place: str) -> Grid:
        name = options.file
        if name in self.frames:
            return from_frame(self.frames[name], name)
        path = self.locate(name)
        try:
            if not path.is_file():
                raise _absent(path, name, place)
            if path.stat().st_size > limits.FILE_BYTES:
                cause = f"is larger than the limit of {limits.FILE_BYTES:,} bytes"
                raise refuse(name, cause, "Export only the columns and years that are needed.")
            suffix = _kind(path)
            _refuse_idle_options(options, suffix, place)
            if suffix in typed.SUFFIXES:
                return typed.read_typed(path, options, wanted, name)
            return read_delimited(path, options, wanted, name)
        except OSError as error:
            remedy = "Close it if it is open in another program, and check its permissions."
            raise refuse(name, f"cannot be read ({error.strerror})", remedy) from None


def _absent(path: Path, name: str, place: str) -> CpueError:
    if path.exists():
        return refuse(place, f"'{name}' is not a file", "Name a data file, not a folder.")
    remedy = "Paths in an analysis start from its folder."
    if path.parent.is_dir() and (beside := sorted(other.name for other in path.parent.iterdir())):
        remedy += " " + suggest(path.name, beside)
    return refuse(place, f"the file '{name}' does not exist (looked for {path.absolute()})", remedy)


def _kind(path: Path) -> str:
    """The suffix, unless it is .xls on a text file, which databases often export."""
    if (suffix := path.suffix.lower()) != ".xls":
        return suffix
    with path.open("rb") as file:
        start = file.read(200)
    return ".txt" if b"\t" in start and not start.startswith((b"\xd0\xcf", b"PK", b"\t", b"<")) else suffix


def _refuse_idle_options(options: DataFile, suffix: str, place: str) -> None:
    text = suffix not in typed.SUFFIXES
    applies = {
        "sheet": suffix in _WITH_TABLES,
        "delimiter": text,
        "header_row": text or suffix in typed.WORKBOOKS,
        "encoding": suffix not in (*typed.WORKBOOKS, *typed.PARQUET),
    }
    for name, used in applies.items():
        if getattr(options, name) is not None and not used:
            raise refuse(place, f"'{name}' would have no effect on '{options.file}'", "Remove it.")
