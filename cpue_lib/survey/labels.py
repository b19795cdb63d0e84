"""Columns of levels, in which spellings that differ only in case or spacing are one level."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints


@dataclass(frozen=True)
class Labels:
    """Each row's level as a position in `names`, or -1 where it is missing."""

    codes: Ints
    names: "pd.Series[str]"
    merged: tuple[tuple[str, str], ...] = ()  # (a spelling, the level that it joined)
    exact: bool = False  # whether names match only as they are written

    @classmethod
    def named(cls, codes: Ints, names: Sequence[str]) -> "Labels":
        return cls(codes, pd.Series(names, dtype="str"))

    @classmethod
    def of_numbers(cls, values: Floats) -> "Labels":
        codes, distinct = pd.factorize(values, sort=True)
        return cls.named(codes, [f"{value:.15g}" for value in distinct])

    def take(self, rows: np.ndarray) -> "Labels":
        return replace(self, codes=self.codes[rows])

    def keys_of(self, names: "pd.Series[str]") -> "pd.Series[str]":
        """What these names are compared by, when they are set against the levels."""
        return names if self.exact else match_keys(names)

    @property
    def keys(self) -> "pd.Series[str]":
        return self.keys_of(self.names)

    def spread(self, per_name: np.ndarray, missing: float) -> np.ndarray:
        """A value for each row, from a value for each name."""
        spread: np.ndarray = np.append(per_name, missing)[self.codes]
        return spread

    def used(self) -> "Labels":
        """Without the levels that no row has."""
        present = np.bincount(self.codes + 1, minlength=len(self.names) + 1)[1:] > 0
        codes = self.spread(np.cumsum(present) - 1, -1)
        return replace(self, codes=codes, names=self.names[present].reset_index(drop=True))

    def in_order(self) -> "Labels":
        """With levels by number if all are numbers, and otherwise by the alphabet."""
        numbers = pd.to_numeric(self.names.mask(self.names.str.contains("[0-9][eE][0-9]")), errors="coerce")
        order = np.argsort(
            (match_keys(self.names) if numbers.isna().any() else numbers).to_numpy(), kind="stable"
        )
        names = self.names.iloc[order].reset_index(drop=True)
        return replace(self, codes=self.spread(np.argsort(order), -1), names=names)


def match_keys(names: "pd.Series[str]") -> "pd.Series[str]":
    """What levels are compared by: no case, no spaces, and 7 for 07 and 7.0. But 1.10 is not 1.1."""
    if names.str.fullmatch("[1-9][0-9]*").all():  # as with millions of identifiers
        return names
    if names.str.contains(r"[^\x00-\x7f]").any():
        names = names.str.normalize("NFKC")
    keys = names.str.lower().str.replace(r"\s+", "", regex=True)
    padded = keys.str.fullmatch(r"-?(0[0-9]+(\.[0-9]*)?|[0-9]+\.0*)")
    if not padded.any():
        return keys
    trimmed = keys[padded].str.replace(r"^(-?)0+([0-9])", r"\1\2", regex=True)
    return keys.mask(padded, trimmed.str.replace(r"\.0*$", "", regex=True))


def positions_in(known: "pd.Series[str]", names: "pd.Series[str]") -> Ints:
    """Each name's position among the known names, or -1. One that is spelt exactly the same comes first."""
    keys = match_keys(known)
    first = np.append(np.flatnonzero(~keys.duplicated().to_numpy()), -1)
    matching = first[pd.Index(keys.drop_duplicates()).get_indexer(pd.Index(match_keys(names)))]
    exact = pd.Index(known).get_indexer(pd.Index(names))
    return np.where(exact >= 0, exact, matching)


def trim_zeros(numbers: "pd.Series[str]") -> "pd.Series[str]":
    """007 as 7, and 2.50 as 2.5. It works on text, so long identifiers lose no digit."""
    if not numbers.str.contains(r"^-?0[0-9]|\.").any():
        return numbers
    numbers = numbers.str.replace(r"^(-?)0+([0-9])", r"\1\2", regex=True)
    return numbers.str.replace(r"(\.[0-9]*[1-9])0+$", r"\1", regex=True).str.replace(r"\.0*$", "", regex=True)


def merge_spellings(labels: Labels) -> Labels:
    """Join the names that match, under the commonest spelling."""
    groups, keys = pd.factorize(labels.keys)
    if len(keys) == len(labels.names):
        return labels
    counts = np.bincount(labels.codes + 1, minlength=len(groups) + 1)[1:]
    table = pd.DataFrame({"group": groups, "name": labels.names, "count": counts})
    spellings = table.groupby(["group", "name"], as_index=False).sum()
    spellings = spellings.sort_values(["group", "count", "name"], ascending=[True, False, True])
    names = spellings.drop_duplicates("group")["name"].reset_index(drop=True)
    others = spellings[spellings.duplicated("group") & (spellings["count"] > 0)].head(1000)
    merged = tuple((name, names[group]) for name, group in zip(others["name"], others["group"], strict=True))
    return Labels(labels.spread(groups, -1), names, labels.merged + merged, labels.exact)


def stack(parts: Sequence[Labels]) -> Labels:
    """The rows of all parts in turn, with matching levels joined."""
    if len(parts) == 1:
        return parts[0]
    starts = np.cumsum([0, *(len(part.names) for part in parts)])
    codes = [
        np.where(part.codes < 0, -1, part.codes + start) for part, start in zip(parts, starts, strict=False)
    ]
    names = pd.concat([part.names for part in parts], ignore_index=True)
    merged = sum((part.merged for part in parts), ())
    return merge_spellings(Labels(np.concatenate(codes), names, merged, any(part.exact for part in parts)))


def combine(codes: Sequence[Ints]) -> Ints:
    """One code for each distinct combination, in order of first appearance; -1 if any part is missing."""
    joint = np.zeros(len(codes[0]), np.intp)
    for part in codes:
        joint = pd.factorize(joint * (part.max(initial=0) + 2) + part + 1)[0]
    missing = np.logical_or.reduce([part < 0 for part in codes])
    if missing.any():
        joint[~missing] = pd.factorize(joint[~missing])[0]
        joint[missing] = -1
    return joint
