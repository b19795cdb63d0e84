"""R's .rds and .rda files. Only their data frames are converted, and no R code is run."""

import datetime
import warnings
import zoneinfo
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from rdata import conversion, parser

from cpue_lib.arrays import Floats
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.cells import Cells
from cpue_lib.survey.reading.frames import (
    SECONDS_IN_DAY,
    Unusable,
    cells_of,
    cells_of_instants,
    cells_of_spans,
    from_columns,
)
from cpue_lib.survey.reading.grid import Grid, choose_table
from cpue_lib.survey.reading.r_parsing import parse

Node = Any  # an object as rdata's parser gives it
_TYPE = parser.RObjectType
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": SECONDS_IN_DAY, "weeks": 7 * SECONDS_IN_DAY}


def read_r(path: Path, options: DataFile, wanted: Collection[str], name: str) -> Grid:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about text that is not in the stated encoding
        parsed = parse(path, name)
        reader = _Reader(options.encoding or parsed.extra.encoding or "utf-8")
        frames = reader.frames(parsed.object, path.stem)
        headers = {key: reader.attribute(frame, "names") for key, frame in frames.items()}
        chosen = choose_table(headers, options.sheet, wanted, name)
        frame, names = frames[chosen], headers[chosen]
        rows = reader.height(frame)
        columns = [partial(reader.column, *column, rows) for column in zip(names, frame.value, strict=True)]
        grid = from_columns(names, columns, rows, name)
    if guessed := len(frames) > 1 and not options.sheet:
        reader.notes.append(f"was read from its object '{chosen}'.")
    return replace(grid, notes=(*grid.notes, *reader.notes), depends_on_use=guessed)


class _Reader:
    """Takes columns one by one from the parsed objects, so that an odd one spoils no other."""

    def __init__(self, encoding: str) -> None:
        self.encoding = encoding
        self.notes: list[str] = []

    def frames(self, top: Node, stem: str) -> dict[str, Node]:
        """The data frames of a workspace or of a named list, or the one that is the whole file."""
        if top.info.type == _TYPE.LIST:
            objects = dict(self.pairs(top))
        elif top.info.type == _TYPE.VEC and not self.is_frame(top):
            objects = dict(zip(self.attribute(top, "names"), top.value, strict=False))
        else:
            objects = {stem: top}
        return {key: node for key, node in objects.items() if self.is_frame(node)}

    def is_frame(self, node: Node) -> bool:
        return node.info.type == _TYPE.VEC and "data.frame" in self.attribute(node, "class")

    def pairs(self, node: Node) -> Iterator[tuple[str, Node]]:
        while node is not None and node.info.type == _TYPE.LIST:
            symbol = node.tag.referenced_object or node.tag
            yield str(self.text(symbol.value)), node.value[0]
            node = node.value[1]

    def text(self, node: Node) -> str | bytes | None:
        return conversion.convert_char(node, default_encoding=self.encoding)

    def values(self, node: Node) -> Any:
        return [self.text(item) for item in node.value] if node.info.type == _TYPE.STR else node.value

    def attribute(self, node: Node, name: str) -> Any:
        found = dict(self.pairs(node.attributes)).get(name)
        return [] if found is None else self.values(found)

    def height(self, frame: Node) -> int:
        """R writes the row names 1 to n as NA and n."""
        names = self.attribute(frame, "row.names")
        return abs(int(names[1])) if len(names) == 2 and names[0] is np.ma.masked else len(names)

    def column(self, name: str, node: Node, rows: int) -> Cells:
        classes = set(self.attribute(node, "class"))
        if "POSIXlt" in classes:
            return cells_of_instants(_seconds_of_parts(*(_floats(part.value) for part in node.value[:6])))
        if node.info.type not in (_TYPE.LGL, _TYPE.INT, _TYPE.REAL, _TYPE.STR):
            raise Unusable("lists or a table" if node.info.type == _TYPE.VEC else "values of an unknown kind")
        values = self.values(node)
        if len(values) != rows:  # scale() leaves a matrix of one column, which will do
            raise Unusable("a matrix")
        if node.info.type == _TYPE.STR:
            return cells_of(pd.Series(values, dtype=object))
        if "factor" in classes:
            levels = np.array([None, *self.attribute(node, "levels")], object)
            return cells_of(pd.Series(levels[np.ma.filled(values, 0)], dtype=object))
        if "integer64" in classes:  # bit64 keeps its integers in the bits of doubles
            whole = np.ascontiguousarray(np.ma.getdata(values), float).view(np.int64)
            return cells_of(pd.Series(pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)))
        if node.info.type == _TYPE.LGL:
            return cells_of(pd.Series(_floats(values)).astype("boolean"))
        return self.timed(name, node, classes) or cells_of(pd.Series(_floats(values)))

    def timed(self, name: str, node: Node, classes: set[str]) -> Cells | None:
        """The column, if its class is one of dates or times."""
        values = _floats(node.value)
        if "Date" in classes:
            return cells_of_instants(values * SECONDS_IN_DAY)
        if "POSIXct" in classes:
            return cells_of_instants(values, self.zone(name, node))
        if "difftime" in classes:
            return cells_of_spans(values, _SECONDS[self.attribute(node, "units")[0]], "hms" not in classes)
        if classes & {"ITime", "Duration"}:
            return cells_of_spans(values, numeric="Duration" in classes)
        if classes == {"times"}:  # of the package chron
            return cells_of_spans(values, SECONDS_IN_DAY, numeric=True)
        if "Period" in classes:  # of the package lubridate, whose values are only the seconds
            for part, unit in (("minute", "mins"), ("hour", "hours"), ("day", "days")):
                values = values + _floats(self.attribute(node, part)) * _SECONDS[unit]
            return cells_of_spans(values)
        return None

    def zone(self, name: str, node: Node) -> datetime.tzinfo:
        """R too takes a zone that it does not know for UTC."""
        key = next(iter(self.attribute(node, "tzone")), "") or ""
        try:
            return zoneinfo.ZoneInfo(key)
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            fault = f"the unknown time zone '{key}'" if key else "no time zone"
            remedy = "In R, set its 'tzone' to a name such as America/New_York."
            self.notes.append(f"the column '{name}' has {fault}, and was read as UTC. {remedy}")
            return datetime.UTC


def _floats(values: Any) -> Floats:
    return np.asarray(np.ma.filled(np.ma.asarray(values).astype(float), np.nan))


def _seconds_of_parts(*parts: Floats) -> Floats:
    """The clock time of a POSIXlt, whose months count from 0 and whose years count from 1900."""
    second, minute, hour, day, month, year = parts
    months = np.datetime64("1900-01") + (year * 12 + month).astype("timedelta64[M]")
    days = (months.astype("datetime64[D]") - np.datetime64(0, "D")) / np.timedelta64(1, "D") + day - 1
    return np.asarray(days * SECONDS_IN_DAY + hour * 3600 + minute * 60 + second)
