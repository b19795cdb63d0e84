"""Numbers as people and locales spell them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from cpue_lib.arrays import Floats, Mask
from cpue_lib.survey.reading.grid import Ambiguous

MANY_OPEN = 5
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
    values = np.full(len(texts), np.nan)
    simple = texts.str.fullmatch(r"-?[0-9]+" + r"(\.[0-9]+)?" * (mark == ".")).to_numpy(bool)
    values[simple] = _cast(texts[simple])
    if (rest := np.flatnonzero(~simple)).size:
        rest = rest[spelt_with(texts.iloc[rest], mark)]
    if rest.size:
        values[rest] = _cast(plain(texts.iloc[rest], mark))
    values[np.isinf(values)] = np.nan
    return values


def _cast(texts: "pd.Series[str]") -> Floats:
    return np.asarray(pa.array(texts, pa.large_string()).cast(pa.float64()))


def _votes(texts: "pd.Series[str]") -> dict[str, int]:
    """How many texts are numbers with one decimal mark only, and under "" how many are open to both."""
    marked = texts[texts.str.contains(r"[.,]")]
    point, comma = spelt_with(marked, "."), spelt_with(marked, ",")
    votes = {
        ".": int((point & ~comma).sum()),
        ",": int((comma & ~point).sum()),
        "": int((point & comma).sum()),
    }
    if votes[","] == 1 and votes[""] >= MANY_OPEN:  # one odd cell must not change all those
        votes[","] = 0
    return votes


def find_decimal_mark(columns: Iterable["pd.Series[str]"]) -> str | None:
    """The mark that most of the unambiguous numbers use; None if there are none, as with 1,234 alone."""
    votes = _votes(pd.concat(list(columns)))
    return None if votes["."] == votes[","] else max(".,", key=votes.__getitem__)


def column_mark(texts: "pd.Series[str]", file_mark: str | None, delimiter: str | None) -> str:
    """A column follows its file, unless its own numbers plainly use the other mark."""
    if not texts.str.contains("," if file_mark == "." else "[.,]").any():
        return file_mark or "."
    votes = _votes(texts)
    for mark, other in (".,", ",."):
        if votes[mark] and not votes[other] and (votes[mark] > votes[""] or not file_mark):
            return mark
    if file_mark or delimiter == ",":
        return file_mark or "."
    for separator, mark in (",.", ".,"):
        doubtful = texts[texts.str.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}[{separator}][0-9]{{3}}")]
        # Whoever writes 1,120 for 1.12 keeps trailing zeros, and would not write a bare 980 beside it.
        if doubtful.str.endswith("0").any() and texts.str.fullmatch("[1-9][0-9]{2}").any():
            return mark
        if doubtful.size and (separator == "," or delimiter == ";"):
            cause = f"the mark in '{doubtful.iloc[0]}' may be a decimal mark or a thousands separator"
            raise Ambiguous(cause, "Set 'decimal: point' or 'decimal: comma' beside 'file'.")
    return "."
