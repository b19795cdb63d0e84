"""Opening a data file, whatever its kind, once per run."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from cpue_lib import limits
from cpue_lib.arrays import Mask
from cpue_lib.errors import refuse, some, suggest
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading import typed
from cpue_lib.survey.reading.delimited import read_delimited
from cpue_lib.survey.reading.grid import Cells, Grid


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
        if not options.sheet:
            identity += str(sorted(wanted) if options.file.lower().endswith(typed.SUFFIXES) else "")
        if identity not in self._read:
            self._read[identity] = _tidy(self._grid(options, wanted, place), options.file)
        return self._read[identity]

    def _grid(self, options: DataFile, wanted: Collection[str], place: str) -> Grid:
        name = options.file
        if name in self.frames:
            return typed.from_frame(self.frames[name], options, name)
        path = self.locate(name)
        try:
            if not path.is_file():
                beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
                remedy = "Paths start from the analysis file's folder. " + suggest(path.name, beside) * bool(
                    beside
                )
                raise refuse(place, f"the file '{name}' does not exist (looked for {path})", remedy.strip())
            if path.stat().st_size > limits.FILE_BYTES:
                cause = f"is larger than the limit of {limits.FILE_BYTES:,} bytes"
                raise refuse(name, cause, "Export only the columns and years that are needed.")
            suffix = path.suffix.lower()
            _refuse_idle_options(options, suffix, place)
            if suffix in typed.SUFFIXES:
                return typed.read_typed(path, options, wanted, name)
            return read_delimited(path.read_bytes(), options, wanted, name)
        except OSError as error:
            remedy = "Close it if it is open in another program, and check its permissions."
            raise refuse(name, f"cannot be read ({error.strerror})", remedy) from None


def _refuse_idle_options(options: DataFile, suffix: str, place: str) -> None:
    text = suffix not in typed.SUFFIXES
    applies = {
        "sheet": suffix in (*typed.WORKBOOKS, ".rda", ".rdata", ".rds"),
        "delimiter": text,
        "header_row": text or suffix in typed.WORKBOOKS,
    }
    for name, used in applies.items():
        if getattr(options, name) is not None and not used:
            raise refuse(place, f"'{name}' would have no effect on '{options.file}'", "Remove it.")


def _tidy(grid: Grid, name: str) -> Grid:
    """Trim the cells, and skip blank rows, comment rows and repeats of the header."""
    names = [" ".join(column.split()) for column in grid.names]
    columns = [Cells(cells.codes, cells.texts.str.strip()) for cells in grid.columns]
    blank_after_first = _rows_of(columns[1:], [""] * len(names), len(grid.rows))
    blank = blank_after_first & _rows_of(columns[:1], [""], len(grid.rows))
    heading = _rows_of(columns, names, len(grid.rows))
    if len(columns) > 1:
        heading |= blank_after_first & columns[0].texts.str.startswith("#").to_numpy()[columns[0].codes]
    kept = ~(blank | heading)
    if not kept.any():
        raise refuse(name, "has no rows of data", "Check the file, and 'sheet' or 'header_row'.")
    notes = grid.notes
    if (skipped := grid.rows[heading & ~blank]).size:
        notes += (
            f"has comments or repeats of the header, which were skipped (row {some(skipped.tolist())}).",
        )
    if not kept.all():
        columns = [_drop_unused(cells.codes[kept], cells.texts) for cells in columns]
    return replace(grid, names=names, columns=columns, rows=grid.rows[kept], notes=notes)


def _rows_of(columns: list[Cells], texts: list[str], rows: int) -> Mask:
    """The rows whose cells are exactly these texts."""
    found = np.ones(rows, bool)
    for cells, text in zip(columns, texts, strict=False):
        if found.any():
            found &= (cells.texts == text).to_numpy()[cells.codes]
    return found


def _drop_unused(codes: np.ndarray, texts: "pd.Series[str]") -> Cells:
    codes, used = pd.factorize(codes)
    return Cells(codes, texts.iloc[used].reset_index(drop=True))
