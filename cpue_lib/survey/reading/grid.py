"""The form that every reader yields, and the search for its header row."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from cpue_lib import limits
from cpue_lib.arrays import Ints
from cpue_lib.errors import CpueError, Problem, refuse, some, suggest
from cpue_lib.survey.reading.cells import Cells

ROWS_SEARCHED = 100
NUMBER_LIKE = re.compile(r"[-+.,]*\d[-+\d.,:/\s]*")  # dates and times too


@dataclass(frozen=True)
class Grid:
    """A file's columns, with the row numbers that its user sees."""

    names: list[str]
    columns: list[Cells]
    rows: Ints
    delimiter: str | None = None  # None where the file stores typed values
    notes: tuple[str, ...] = ()
    is_sheet: bool = False  # so that a cell has a name such as B7
    depends_on_use: bool = False  # it was chosen among the file's tables by the columns in use
    dropped: tuple[int, ...] = ()  # the rows left out as repeats


class Ambiguous(Exception):
    """The texts can be read in more than one way. Holds the cause, the remedy and any kind."""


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


def idle_option(key: str, file: str, place: str) -> CpueError:
    return refuse(place, f"'{key}' would have no effect on '{file}'", "Remove it.")
