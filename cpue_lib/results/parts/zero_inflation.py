"""What may be shown of the extra zeros."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.effects.zeros import ExtraZeros
from cpue_lib.index.result import IndexResult
from cpue_lib.models.rows import Term
from cpue_lib.results.view.withheld import WITHHELD_NUMBER

_SHARES = ["observed", "extra", "from_count"]


@dataclass(frozen=True)
class ZerosView:
    by_year: pd.DataFrame  # the shares of zeros: observed, and fitted as extra and from the count
    overall: dict[str, float]  # the same over the years shown
    none_at_all: bool
    without: list[tuple[Term, tuple[str, ...]]]  # the levels without extra zeros; none for confidential data


def view(part: ExtraZeros, result: IndexResult, disclosure: Disclosure) -> ZerosView:
    sets, by_year = _of_sets(part, result), _by_year(part, result)
    year = result.survey.year[part.sets]
    hidden = disclosure.years | disclosure.too_few(year, len(result.years), part.sets)
    by_year.loc[hidden, _SHARES] = np.nan
    overall = {name: float(sets[name][~hidden[year]].mean()) for name in _SHARES}
    if result.analysis.confidential:
        # The observed shares would count the sets that were set aside, and a level may be one vessel's.
        by_year["observed"], overall["observed"] = np.nan, WITHHELD_NUMBER
        return ZerosView(by_year, overall, part.share_without == 1, [])
    without = [
        (
            one.term,
            tuple(disclosure.level_names(n)[code] for n, code in zip(one.term, one.level, strict=True)),
        )
        for one in part.without
    ]
    return ZerosView(by_year, overall, part.share_without == 1, without)


def _of_sets(part: ExtraZeros, result: IndexResult) -> pd.DataFrame:
    shares = (result.survey.catch[part.sets] == 0, part.extra, part.from_count)
    return pd.DataFrame(dict(zip(_SHARES, shares, strict=True)), dtype=float)


def _by_year(part: ExtraZeros, result: IndexResult) -> pd.DataFrame:
    means = _of_sets(part, result).groupby(result.years[result.survey.year[part.sets]]).mean()
    return means.reindex(result.years).rename_axis("year").reset_index()


def stored(shown: ZerosView) -> dict[str, object]:
    return {"extra": shown.overall["extra"], "without": shown.without}


def compared(record: dict[str, Any]) -> dict[str, str]:
    share = record["extra"]
    return {} if share is None else {"Mean probability of an extra zero": f"{share:.3f}"}


def outline(part: ExtraZeros, result: IndexResult) -> list[str]:
    if part.share_without == 1:
        return ["no extra zeros: the fit is that of the count alone"]
    return [f"mean probability of an extra zero: {part.extra.mean():.3g}"]


def tables(part: ExtraZeros, result: IndexResult) -> dict[str, pd.DataFrame]:
    return {"zeros.csv": _by_year(part, result)}
