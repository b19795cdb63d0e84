"""Numbers as people and locales spell them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from cpue_lib.arrays import Floats, Mask

_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_GAP = "[ \u00a0\u202f'\u2019]"


def _pattern(mark: str) -> str:
    other = "," if mark == "." else "."
    grouped = rf"[1-9][0-9]{{0,2}}(?:(?:[{other}][0-9]{{3}})+|(?:{_GAP}[0-9]{{3}})+)"
    return f"[-+\u2212]?(?:(?:[0-9]+|{grouped})(?:[{mark}][0-9]*)?|[{mark}][0-9]+){_EXPONENT}"


def spelt_with(texts: "pd.Series[str]", mark: str) -> Mask:
    """Which texts are numbers when the mark is the decimal mark."""
    return texts.str.fullmatch(_pattern(mark)).to_numpy(bool)


def plain(texts: "pd.Series[str]", mark: str) -> "pd.Series[str]":
    """The same numbers without thousands separators, and with a decimal point."""
    other = "," if mark == "." else "."
    bare = texts.str.replace(rf"{_GAP}|[{other}]|^\+", "", regex=True)
    return bare.str.replace(",", ".", regex=False).str.replace("\u2212", "-", regex=False)


def parse_numbers(texts: "pd.Series[str]", mark: str) -> Floats:
    """The value of each text; NaN where it is not a finite number."""
    good = spelt_with(texts, mark)
    values = np.full(len(texts), np.nan)
    values[good] = pa.array(plain(texts[good], mark)).cast(pa.float64()).to_numpy(zero_copy_only=False)
    values[np.isinf(values)] = np.nan
    return values


def find_decimal_mark(columns: Iterable["pd.Series[str]"]) -> str | None:
    """The mark that most of the unambiguous numbers use; None if there are none, as with 1,234 alone."""
    texts = pd.concat(list(columns))
    point, comma = spelt_with(texts, "."), spelt_with(texts, ",")
    lead = int((point & ~comma).sum()) - int((comma & ~point).sum())
    return None if lead == 0 else "." if lead > 0 else ","
