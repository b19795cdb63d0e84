"""Each index as an assessment needs it: complete, and with what it must not be counted beside."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from cpue_lib.errors import refuse, some
from cpue_lib.index.lo import log_se
from cpue_lib.index.result import IndexResult
from cpue_lib.publish.export.overlap import overlaps
from cpue_lib.results.revisions.snapshot import Snapshot, parse
from cpue_lib.spec.analysis import Analysis

_WEIGHT = re.compile(
    r"(?<![a-z])(kgs?|g|(kilo)?grams?|lbs?|pounds?|m?t|tons?|tonnes?|wg?t|weights?|biomass)(?![a-z])"
)


@dataclass(frozen=True)
class Series:
    name: str
    analysis: Analysis
    table: pd.DataFrame  # as in index.csv
    covariance: pd.DataFrame  # of ln(index), with the years as labels
    overlap: str  # such as "shares sets with 'all'", of the other exported indices; or empty
    confidential_years: Sequence[int] = ()
    fractional: bool = False  # some catches are not whole numbers

    @property
    def values(self) -> pd.DataFrame:
        return usable(self.table)

    @property
    def is_biomass(self) -> bool:
        """A guess, from the stated unit before 'per', or else from the catch's name and its fractions."""
        if stated := self.analysis.data.units:
            return bool(_WEIGHT.search(re.split(r"\bper\b|/", stated.casefold())[0]))
        catches = [data.catch.text for data in self.analysis.sources.values() if data.catch]
        return self.fractional or bool(_WEIGHT.search(" ".join(catches).casefold()))

    def remarks(self) -> Iterator[str]:
        """What whoever receives the index must know. Each follows the index's name."""
        if self.overlap:
            yield self.overlap
        if self.confidential_years:
            yield f"is confidential in {some(self.confidential_years, 200)}"
        if self.analysis.simulated:
            yield "comes from simulated data"


def usable(table: pd.DataFrame) -> pd.DataFrame:
    """Index, CV and log-scale SE by year, where there are all: an assessment cannot weigh one without."""
    known = table[table["index"].notna() & (table["cv"] > 0)].set_index("year")[["index", "cv"]]
    return known.assign(se_log=log_se(known["cv"].to_numpy()))


def series_of(
    names: Mapping[str, Sequence[str]],
    snapshots: Mapping[str, Snapshot],
    results: Mapping[str, IndexResult],
    source: Path,
) -> list[Series]:
    """`names` are as for `overlaps`. `results` is empty where the source is an archive."""
    shared = overlaps(names, snapshots, results)
    if results:
        return [_of_result(results[name], snapshots[name].withheld, shared[name]) for name in names]
    return [_of_archive(snapshots[name], source, shared[name]) for name in names]


def _of_result(result: IndexResult, withheld: list[int], overlap: str) -> Series:
    years = result.years.tolist()
    covariance = pd.DataFrame(result.estimate.log_covariance, years, years)
    return Series(
        result.name, result.analysis, result.table, covariance, overlap, withheld, _has_fractions(result)
    )


def _has_fractions(result: IndexResult) -> bool:
    """Apportioning makes fractions of counts, so it says nothing about the unit."""
    if not result.has_sets or result.analysis.unmeasured == "apportion":
        return False
    return bool((result.survey.catch % 1).any())


def _of_archive(snapshot: Snapshot, archive: Path, overlap: str) -> Series:
    if years := some(snapshot.withheld):
        cause = f"withholds {years} as confidential, so the assessment would get part of the index"
        raise refuse(archive, cause, "Export from the paper's folder, or ask only for '--to xlsx'.")
    rows = pd.DataFrame(parse(snapshot.files["covariance.csv"], "covariance.csv"), dtype=float)
    covariance = rows.set_index("year").rename(index=int, columns=int)
    return Series(snapshot.name, snapshot.analysis, snapshot.table, covariance, overlap)
