"""A column read as levels or keys. Codes stay as written, but for differences that cannot matter."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cpue_lib.arrays import Mask
from cpue_lib.survey.labels import Labels, merge_spellings, trim_zeros
from cpue_lib.survey.reading import numbers
from cpue_lib.survey.reading.column import Column

LIKE_A_POWER = r"[0-9.,]+[eE][0-9]+"  # 37E9 is a rectangle of the sea. Programs write 3.7e+10
MOST_REPORTED = 1000


def level_names(column: Column, type: str | None) -> "pd.Series[str]":
    """The name of each text as a level. Under the type 'number' it is that of its value."""
    names = column.cells.texts
    if (unusual := ~names.str.fullmatch("0|[1-9][0-9]*").to_numpy(bool)).any():
        names = names.mask(unusual, names[unusual].str.replace("[\\x00-\\x20\\x7f-\u00a0]+", " ", regex=True))
    numeric = unusual & np.isfinite(column.spelt_values)
    if type == "text" or not isinstance(column.mark, str) or not numeric.any():
        return names
    if type != "number":
        numeric &= ~names.str.fullmatch(LIKE_A_POWER).to_numpy(bool)
    plain = numbers.plain(column.texts[numeric], column.mark)
    if (powers := plain.str.contains("[eE]").to_numpy(bool)).any():
        values = column.spelt_values[numeric][powers]
        plain[powers] = np.array([np.format_float_positional(value, trim="-") for value in values])
    plain = plain.str.replace(r"\.0*$", "", regex=True).replace("", "0")
    names = names.mask(numeric, plain)
    trimmed = trim_zeros(plain)
    if type != "number":  # 07 stays 07, unless 7 is there too
        trimmed = trimmed.where(~plain.str.contains(".", regex=False) & trimmed.isin(names), plain)
    return names.mask(numeric, trimmed)


def as_labels(column: Column, names: "pd.Series[str]", present: Mask, exact: bool) -> Labels:
    """The level of each row, with a record of the spellings that were merged."""
    cells = column.cells
    codes = np.where(present[cells.codes], cells.codes, -1).astype(np.intp)
    labels = merge_spellings(Labels(codes, names, exact=exact).used())
    if len(labels.names) == present.sum():
        return labels
    level = np.full(len(names), -1)
    level[cells.codes] = labels.codes
    shared = np.flatnonzero(present & (np.bincount(level + 1)[level + 1] > 1))[:MOST_REPORTED]
    pairs = zip(cells.written.iloc[shared], labels.names.iloc[level[shared]], strict=True)
    return replace(labels, merged=tuple(sorted({(a, b) for a, b in pairs if a != b})))


def equal_in_value(names: "pd.Series[str]") -> list[str]:
    """Levels such as 1.1 and 1.10."""
    decimals = names[names.str.fullmatch(r"-?[0-9]*\.[0-9]+")]
    trimmed = trim_zeros(decimals)
    return sorted(decimals[trimmed.duplicated(keep=False)])


def is_respelt_as_number(names: "pd.Series[str]") -> bool:
    """Whether a reading as numbers would give any of these levels another name."""
    return bool(names.str.fullmatch(rf"{LIKE_A_POWER}|-?0[0-9][0-9.]*|-?[0-9]*\.[0-9]*0").any())
