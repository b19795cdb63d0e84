"""Opening a data file, whatever its kind, once per run."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path

import pandas as pd

from cpue_lib import limits
from cpue_lib.errors import CpueError, refuse, suggest
from cpue_lib.progress import working
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading import typed
from cpue_lib.survey.reading.delimited import read_delimited
from cpue_lib.survey.reading.frames import from_frame
from cpue_lib.survey.reading.grid import Grid, idle_option
from cpue_lib.survey.reading.repeats import drop_repeats
from cpue_lib.survey.reading.tidying import tidy

_SHAPE_THE_GRID = {"file", "sheet", "encoding", "delimiter", "header_row", "repeats"}


class Files:
    """Turns the paths that an analysis declares into grids. A DataFrame may stand in for a file."""

    def __init__(
        self, locate: Callable[[str], Path], frames: Mapping[str, pd.DataFrame] | None = None
    ) -> None:
        self.locate = locate
        self.frames = frames or {}
        self._read: dict[str, Grid] = {}

    def open(self, options: DataFile, wanted: Collection[str], place: str) -> Grid:
        identity = options.model_dump_json(include=_SHAPE_THE_GRID)
        for_this_use = identity + str(sorted(wanted))
        if grid := self._read.get(identity) or self._read.get(for_this_use):
            return grid
        with working(f"Reading {options.file}"):
            grid = tidy(self._grid(options, wanted, place), options.file)
            if options.repeats == "drop":
                grid = drop_repeats(grid)
        self._read[for_this_use if grid.depends_on_use else identity] = grid
        return grid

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
            suffix = _kind(path, name)
            _refuse_idle_options(options, suffix, place)
            if suffix in typed.SUFFIXES:
                return typed.read_typed(path, options, wanted, name)
            return read_delimited(path, options, wanted, place)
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


def _kind(path: Path, name: str) -> str:
    """The suffix, unless it is Excel's on a text file, as databases often export."""
    if (suffix := path.suffix.lower()) not in (".xls", ".xlsx"):
        return suffix
    with path.open("rb") as file:
        start = file.read(100_000)
    if start.startswith((b"\xd0\xcf", b"PK\x03\x04")):
        return suffix
    if start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<"):
        raise refuse(name, "is a web page or XML, not a workbook", "Open it in Excel, and save it as .xlsx.")
    return ".txt" if b"\n" in start or b"\r" in start else suffix


def _refuse_idle_options(options: DataFile, suffix: str, place: str) -> None:
    text = suffix not in typed.SUFFIXES
    applies = {
        "sheet": text or suffix in (*typed.WORKBOOKS, *typed.R),
        "delimiter": text,
        "header_row": text or suffix in typed.WORKBOOKS,
        "encoding": suffix not in (*typed.WORKBOOKS, *typed.PARQUET),
    }
    for name, used in applies.items():
        if getattr(options, name) is not None and not used:
            raise idle_option(name, options.file, place)
