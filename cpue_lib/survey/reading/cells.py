"""One column as its file has it. Whether it holds numbers, codes or dates is decided by its use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cpue_lib.arrays import Floats, Ints, Mask

_PADDING = " \t\n\r\x0b\x0c\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\ufeff"


class Kind(IntEnum):
    """What a typed file says about a cell, beyond its text."""

    TEXT = 0
    NUMBER = 1  # and so written with a decimal point
    ELAPSED = 2  # a span of time, written as hours:minutes:seconds
    BROKEN = 3  # an error value, or an impossible date
    UNCALCULATED = 4  # a formula without its result
    UNUSABLE = 5  # a list, a matrix or the like; the text says which


@dataclass(frozen=True)
class Cells:
    """A column as its texts and each row's position among them, so that a common text is parsed once."""

    codes: NDArray[np.signedinteger]
    written: "pd.Series[str]"
    kinds: NDArray[np.int8] | None = None  # of each text
    behind: Floats | None = None  # the number stored behind each text, as with a labelled value
    copied: Mask | None = None  # the rows that have their value from a merged cell above

    @classmethod
    def unusable(cls, what: str, rows: int) -> "Cells":
        kinds = np.array([Kind.UNUSABLE], np.int8)
        return cls(np.zeros(rows, np.intp), pd.Series([what], dtype="str"), kinds)

    @cached_property
    def texts(self) -> "pd.Series[str]":
        return self.written.str.strip(_PADDING)

    @cached_property
    def rows_of_each(self) -> Ints:
        """How many rows hold each text."""
        return np.bincount(self.codes, minlength=len(self.written))

    def of_kind(self, kind: Kind) -> Mask:
        return np.zeros(len(self.written), bool) if self.kinds is None else np.asarray(self.kinds == kind)

    def spelt(self, most: int | None = None) -> "pd.Series[str]":
        """The texts that somebody spelt, and that can therefore show the file's decimal mark."""
        if self.kinds is None and most is None:
            return self.texts
        texts = self.written if self.kinds is None else self.written[self.kinds == Kind.TEXT]
        return texts.iloc[:most].str.strip(_PADDING)

    def take(self, rows: Mask) -> "Cells":
        codes, used = pd.factorize(self.codes[rows])
        return Cells(
            codes.astype(self.codes.dtype),
            self.written.iloc[used].reset_index(drop=True),
            None if self.kinds is None else self.kinds[used],
            None if self.behind is None else self.behind[used],
            None if self.copied is None else self.copied[rows],
        )

    def marked(self, rows: Ints, texts: Sequence[str], kind: Kind) -> "Cells":
        """With these texts, all of one kind, in these rows."""
        if not len(rows):
            return self
        positions, distinct = pd.factorize(pd.Series(texts, dtype="str"))
        codes = self.codes.astype(np.intp)
        codes[rows] = len(self.written) + positions
        kinds = np.zeros(len(self.written), np.int8) if self.kinds is None else self.kinds
        extended = replace(
            self,
            codes=codes,
            written=pd.concat([self.written, pd.Series(distinct)], ignore_index=True),
            kinds=np.append(kinds, np.full(len(distinct), kind, np.int8)),
        )
        return extended.take(np.ones(len(codes), bool))
