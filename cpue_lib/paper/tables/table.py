"""A table as data."""

from dataclasses import dataclass, field
from typing import Any

from cpue_lib.paper.markdown import Markdown, one_line
from cpue_lib.paper.numbers import WITHHELD as WITHHELD
from cpue_lib.paper.numbers import Style
from cpue_lib.results.view.withheld import WithheldNumber

Value = str | float | None  # text in a column of numbers is shown as it is, and None as an empty cell


@dataclass(frozen=True)
class Column:
    heading: str
    style: Style | None = field(default=None, compare=False)  # None for text
    left: bool = False  # for numbers that name the row, such as years

    @property
    def is_number(self) -> bool:
        return self.style is not None and not self.left


@dataclass(frozen=True)
class Row:
    values: tuple[Value, ...]
    bold: bool = False
    group: str = ""  # a heading over the run of rows that share it

    def __post_init__(self) -> None:
        marked = tuple(WITHHELD if isinstance(value, WithheldNumber) else value for value in self.values)
        object.__setattr__(self, "values", marked)


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    closing: str = ""  # a last line in bold, across the table
    variant: str = ""  # tells apart the tables of one kind and one index
    facts: dict[str, Any] = field(default_factory=dict)  # further values for its caption and note
    label: str = ""
    caption: Markdown = field(default_factory=Markdown)
    note: str = ""

    def cells(self) -> list[list[str]]:
        """The rows as printed."""
        columns = []
        for number, column in enumerate(self.columns):
            values = [row.values[number] for row in self.rows]
            figures = [value for value in values if value is not None and not isinstance(value, str)]
            written = iter(column.style(figures) if column.style else map(str, figures))
            columns.append(
                [one_line(v or "") if v is None or isinstance(v, str) else next(written) for v in values]
            )
        return [list(row) for row in zip(*columns, strict=True)]

    def records(self) -> list[list[Value]]:
        """The headings and the rows, unrounded, for a spreadsheet."""
        grouped = any(row.group for row in self.rows)
        headings: list[Value] = [*["Group"] * grouped, *(column.heading for column in self.columns)]
        return [headings, *([*[row.group] * grouped, *row.values] for row in self.rows)]

    @property
    def identity(self) -> str:
        return repr([self.records(), self.closing, self.caption, self.note])
