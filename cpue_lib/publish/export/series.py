"""Each index as an assessment needs it: complete, and with what it must not be counted beside."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from cpue_lib.errors import refuse, some
from cpue_lib.index.lo import log_se
from cpue_lib.index.result import IndexResult
from cpue_lib.publish.export.overlap import overlaps_of_archive, overlaps_of_results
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


def of_results(results: Mapping[str, IndexResult], snapshots: Mapping[str, Snapshot]) -> list[Series]:
    """Of the indices that `snapshots` names."""
    overlaps, found = overlaps_of_results(results, snapshots), []
    for name in snapshots:
        result = results[name]
        years = result.table["year"].tolist()
        covariance = pd.DataFrame(result.estimate.log_covariance, years, years)
        withheld, fractional = snapshots[name].withheld, _has_fractions(result)
        found.append(
            Series(name, result.analysis, result.table, covariance, overlaps[name], withheld, fractional)
        )
    return found


def _has_fractions(result: IndexResult) -> bool:
    """Apportioning makes fractions of counts, so it says nothing about the unit."""
    if not result.has_sets or result.analysis.unmeasured == "apportion":
        return False
    return bool((result.survey.catch % 1).any())


def of_archive(snapshots: Mapping[str, Snapshot], archive: Path) -> list[Series]:
    overlaps, found = overlaps_of_archive(snapshots), []
    for name, snapshot in snapshots.items():
        if snapshot.withheld:
            years = some(snapshot.withheld)
            cause = f"withholds {years} as confidential, so the assessment would get part of the index"
            raise refuse(archive, cause, "Export from the paper's folder, or ask only for '--to xlsx'.")
        rows = pd.DataFrame(parse(snapshot.files["covariance.csv"], "covariance.csv"), dtype=float)
        covariance = rows.set_index("year").rename(index=int, columns=int)
        found.append(Series(name, snapshot.analysis, snapshot.table, covariance, overlaps[name]))
    return found
