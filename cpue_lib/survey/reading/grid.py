"""The form that every reader yields, and the search for its header row."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cpue_lib import limits
from cpue_lib.arrays import Ints
from cpue_lib.errors import CpueError, Problem, refuse, some

ROWS_SEARCHED = 100


@dataclass(frozen=True)
class Cells:
    """A column as its distinct texts and each row's position among them, so a text is parsed once."""

    codes: NDArray[np.signedinteger]
    texts: "pd.Series[str]"

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Cells":
        codes, distinct = pd.factorize(pd.Series(texts, dtype="str"))
        return cls(codes, pd.Series(distinct, dtype="str"))


@dataclass(frozen=True)
class Grid:
    """A file's columns, with the row numbers that its user sees."""

    names: list[str]
    columns: list[Cells]
    rows: Ints
    delimiter: str | None = None  # None where the file stores typed values
    notes: tuple[str, ...] = ()


class SeveralTables(CpueError):
    """A file holds several tables, and nothing says which is meant."""

    def __init__(self, file: str, names: Sequence[str]) -> None:
        remedy = "Choose one with 'sheet' beside 'file'."
        super().__init__(Problem(file, f"holds several tables ({some(names)})", remedy))
        self.names = names


def fold(text: str) -> str:
    """The form in which names and levels are compared: without case or spaces."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).strip("\ufeff\u200b")


def find_header(rows: Sequence[Sequence[str]], wanted: Collection[str]) -> int:
    """The first row with the most wanted names, or else the first that is about full and mostly words."""
    filled = [[cell for cell in row if cell.strip()] for row in rows[:ROWS_SEARCHED]]
    names = {fold(name) for name in wanted}
    matches = [len(names.intersection(map(fold, cells))) for cells in filled]
    if max(matches, default=0) > 1:
        return matches.index(max(matches))
    width = max(map(len, filled), default=0)
    for number, cells in enumerate(filled):
        numeric = sum(bool(re.fullmatch(r"[-+\d.,:/\s]+", cell)) for cell in cells)
        if len(cells) > 0.7 * width and numeric <= len(cells) / 2:
            return number
    return next((number for number, cells in enumerate(filled) if cells), 0)


def check_size(name: str, rows: int, columns: int) -> None:
    for size, most, what in ((rows, limits.ROWS, "rows"), (columns, limits.COLUMNS, "columns")):
        if size > most:
            raise refuse(name, f"has more than the limit of {most:,} {what}", "Export only what is needed.")


def header_position(
    rows: Sequence[Sequence[str]], wanted: Collection[str], given: int | None, name: str
) -> int:
    header = given - 1 if given else find_header(rows, wanted)
    if header >= len(rows) or not any(cell.strip() for cell in rows[header]):
        raise refuse(name, "is empty where its column names should be", "Check the file and 'header_row'.")
    return header
