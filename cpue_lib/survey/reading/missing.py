"""The texts that mean missing, and numbers that look as if they do."""

import json
import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cpue_lib.arrays import Floats, Mask
from cpue_lib.survey.reading.numbers import parse_numbers

BLANKS = ("", ".", "#n/a", "n/a", "na", "nan", "null", "<na>", "nat")
ERROR_TEXTS = ("#ref!", "#div/0!", "#value!", "#name?", "#num!", "#null!", "#spill!", "#calc!")
_SURE_CODES = (-99999, -9999, -999)
_NEGATIVE_CODES = (-999999, -9999.9, -999.99, -999.9, -99.99, -99.9, -99, -9.99, -9.9, -9)
_POSITIVE_CODES = (99, 99.9, 999, 999.9, 9999, 9999.9, 99999, 999999)


def among(codes: list[str], texts: "pd.Series[str]", values: Floats) -> Mask:
    """Which texts are one of the codes, as text or by value."""
    if not codes:
        return np.zeros(len(texts), bool)
    listed = pd.Series(codes, dtype="str")
    same_text = texts.str.lower().isin(listed.str.lower()).to_numpy(bool)
    return np.asarray(same_text | np.isin(values, parse_numbers(listed, ".")))


def likely_codes(values: Floats, of_rows: NDArray[np.signedinteger]) -> list[float]:
    """The numbers made of nines that stand well apart from all the others. Each row has one of the values."""
    is_code = pd.Series(values).isin([*_SURE_CODES, *_NEGATIVE_CODES, *_POSITIVE_CODES]).to_numpy()
    if not is_code.any():
        return []
    others = values[~is_code & np.isfinite(values)]
    low, high = (others.min(), others.max()) if others.size else (0, 0)
    likely = []
    for code in np.unique(values[is_code]):
        apart = max(low - code, code - high) > abs(code) / 2
        if code < 0:
            is_likely = apart or code in _SURE_CODES
        else:  # one 99 may well be a large catch, and a column of 999 alone a real number of hooks
            is_likely = apart and code > high > 0 and (code > 100 or (values == code)[of_rows].sum() > 1)
        if is_likely:
            likely.append(float(code))
    return likely


def by_column(key: str, column: str, value: str) -> str:
    """A setting for one column, as it is written in analysis.yml."""
    plain = re.fullmatch(r"\w[\w. ]*", column) and column.lower() != "null"
    return (
        f"'{key}: {{{column if plain else json.dumps(column, ensure_ascii=False)}: {value}}}' beside 'file'"
    )
