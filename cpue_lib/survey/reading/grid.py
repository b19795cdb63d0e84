"""The form that every reader yields, and the search for its header row."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cpue_lib import limits
from cpue_lib.arrays import Ints, Mask
from cpue_lib.errors import CpueError, Problem, refuse, some, suggest

ROWS_SEARCHED = 100
NUMBER_LIKE = re.compile(r"[-+.,]*\d[-+\d.,:/\s]*")  # dates and times too
_PADDING = " \t\n\r\x0b\x0c\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\ufeff"


@dataclass(frozen=True)
class Cells:
    """A column as its texts and each row's position among them, so that a common text is parsed once."""

    codes: NDArray[np.signedinteger]
    written: "pd.Series[str]"
    stored: Mask | None = None  # which texts were stored as numbers, and so have a decimal point

    @cached_property
    def texts(self) -> "pd.Series[str]":
        return self.written.str.strip(_PADDING)

    def spelt(self, most: int | None = None) -> "pd.Series[str]":
        """The texts that somebody spelt, and that can therefore show the file's decimal mark."""
        texts = self.written if self.stored is None else self.written[~self.stored]
        return texts.iloc[:most].str.strip(_PADDING)

    def take(self, rows: Mask) -> "Cells":
        codes, used = pd.factorize(self.codes[rows])
        stored = None if self.stored is None else self.stored[used]
        return Cells(codes.astype(self.codes.dtype), self.written.iloc[used].reset_index(drop=True), stored)


@dataclass(frozen=True)
class Grid:
    """A file's columns, with the row numbers that its user sees."""

    names: list[str]
    columns: list[Cells]
    rows: Ints
    delimiter: str | None = None  # None where the file stores typed values
    notes: tuple[str, ...] = ()


class Ambiguous(Exception):
    """The texts can be read in more than one way. Holds the cause and the remedy."""


class SeveralTables(CpueError):
    """A file holds several tables, and nothing says which is meant."""

    def __init__(self, file: str, names: Sequence[str]) -> None:
        remedy = "Choose one with 'sheet' beside 'file'."
        super().__init__(Problem(file, f"holds several tables ({some(names)})", remedy))
        self.names = names


def fold(text: str) -> str:
    """The form in which names and levels are compared: without case or spaces."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).strip("\ufeff\u200b")


def words(name: str) -> str:
    """A name's words in lower case, joined by single spaces."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", name))).lower()


def find_header(rows: Sequence[Sequence[str]], wanted: Collection[str]) -> int:
    """The first row with the most wanted names, or else the first that is about full and mostly words."""
    filled = [[cell for cell in row if cell.strip()] for row in rows[:ROWS_SEARCHED]]
    names = {fold(name) for name in wanted}
    matches = [len(names.intersection(map(fold, cells))) for cells in filled]
    if max(matches, default=0) > 1:
        return matches.index(max(matches))
    width = max(map(len, filled), default=0)
    for number, cells in enumerate(filled):
        numeric = sum(bool(NUMBER_LIKE.fullmatch(cell.strip())) for cell in cells)
        if len(cells) > 0.7 * width and numeric <= len(cells) / 2:
            return number
    return next((number for number, cells in enumerate(filled) if cells), 0)


def check_size(name: str, rows: int, columns: int) -> None:
    for size, most, what in (
        (rows, limits.ROWS, "rows"),
        (columns, limits.COLUMNS, "columns"),
        (rows * columns, limits.CELLS, "cells"),
    ):
        if size > most:
            raise refuse(name, f"has more than the limit of {most:,} {what}", "Export only what is needed.")


def header_position(
    rows: Sequence[Sequence[str]], wanted: Collection[str], given: int | None, name: str
) -> int:
    header = given - 1 if given else find_header(rows, wanted)
    if header >= len(rows) or not any(cell.strip() for cell in rows[header]):
        raise refuse(name, "is empty where its column names should be", "Check the file and 'header_row'.")
    return header


def choose_table(
    tables: Mapping[str, list[str]], asked: str | None, wanted: Collection[str], name: str
) -> str:
    """The sheet or object asked for, or the only one that has the most of the wanted columns."""
    if asked is not None:
        for key in sorted(tables, key=lambda key: key != asked):
            if fold(key) == fold(asked):
                return key
        raise refuse(name, f"has no table named '{asked}'", suggest(asked, tables))
    if not tables:
        raise refuse(name, "holds no table", "Check that this is the right file.")
    names = set(map(fold, wanted))
    matches = {key: len(names.intersection(map(fold, cells))) for key, cells in tables.items()}
    best = [key for key, count in matches.items() if count == max(matches.values())]
    if len(best) > 1:
        raise SeveralTables(name, best)
    return best[0]
