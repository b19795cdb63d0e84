"""R's .rds and .rda files. Only their data frames are converted, and no R code is run."""

import bz2
import gzip
import lzma
import warnings
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from rdata import conversion, parser

from cpue_lib import limits
from cpue_lib.errors import refuse
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.frames import from_frame
from cpue_lib.survey.reading.grid import Grid, choose_table

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}
_NO_ZONE = "has date-times without a time zone, which were read as UTC. In R, set their 'tzone'."


def read_r(path: Path, options: DataFile, wanted: Collection[str], name: str) -> Grid:
    notes: dict[str, None] = {}

    def instants(values: Any, attributes: Any) -> Any:
        if not (zone := str(next(iter(attributes.get("tzone", [""]))))):
            notes[_NO_ZONE] = None
        return pd.to_datetime(_floats(values), unit="s", utc=True).tz_convert(zone or "UTC")

    classes: Any = {
        **conversion.DEFAULT_CLASS_MAP,
        "data.frame": _frame,
        "Date": lambda values, _: pd.to_datetime(_floats(values), unit="D"),
        "POSIXct": instants,
        "integer64": _long_integers,
        **dict.fromkeys(("hms", "ITime"), lambda values, _: pd.to_timedelta(_floats(values), unit="s")),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes such as tbl_df, which are read as plain frames
        parsed = parser.parse_data(_unpacked(path, name), extension=path.suffix.lower())
        convert = conversion.SimpleConverter(classes, default_encoding=options.encoding).convert
        if parsed.object.info.type == parser.RObjectType.LIST:  # a workspace, which may hold models too
            content = {
                convert(tag): convert(replace(parsed, object=value))
                for tag, value in _pairs(parsed.object)
                if any(convert(attribute) == "row.names" for attribute, _ in _pairs(value.attributes))
            }
        else:
            content = convert(parsed)
    objects = content if isinstance(content, dict) else {path.stem: content}
    frames = {str(key): value for key, value in objects.items() if isinstance(value, pd.DataFrame)}
    headers = {key: list(map(str, frame.columns)) for key, frame in frames.items()}
    chosen = choose_table(headers, options.sheet, wanted, name)
    if len(frames) > 1 and not options.sheet:
        notes[f"was read from its object '{chosen}'."] = None
    return from_frame(frames[chosen], name, tuple(notes))


def _pairs(node: Any) -> Iterator[tuple[Any, Any]]:
    """The tags and values of a pair list."""
    while node is not None and node.info.type == parser.RObjectType.LIST:
        yield node.tag, node.value[0]
        node = node.value[1]


def _frame(columns: Any, attributes: Any) -> pd.DataFrame:
    """scale() leaves a matrix of one column. Wider matrices and nested tables are no columns to us."""
    flat = {}
    for name, values in columns.items():
        if getattr(values, "shape", ())[1:] == (1,):
            flat[name] = np.asanyarray(values).ravel()
        elif getattr(values, "ndim", 1) == 1 and not isinstance(values, dict):
            flat[name] = values
    return conversion.dataframe_constructor(flat, attributes)


def _floats(values: Any) -> Any:
    return np.ma.filled(np.ma.asarray(values).astype(float), np.nan)


def _long_integers(values: Any, attributes: Any) -> Any:
    """bit64 keeps its integers in the bits of doubles."""
    whole = np.ascontiguousarray(np.ma.getdata(values), float).view(np.int64)
    return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)


def _unpacked(path: Path, name: str) -> bytes:
    with path.open("rb") as file:
        opener = _PACKED.get(file.read(2), open)
    chunks, size = [], 0
    with opener(path, "rb") as file:
        while chunk := file.read(1 << 24):
            chunks.append(chunk)
            if (size := size + len(chunk)) > limits.FILE_BYTES:
                raise refuse(name, f"unpacks past the limit of {limits.FILE_BYTES:,} bytes", "Save less.")
    return b"".join(chunks)
