"""How well the members of a combination agree."""

from dataclasses import dataclass
from itertools import combinations

import pandas as pd

from cpue_lib.diagnostics.checks import Check, above, below
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.estimators.conn import Combination
from cpue_lib.index.result import IndexResult
from cpue_lib.survey.members import by_year

FEWEST_TO_CORRELATE = 3
FEWEST_SHARED = 5  # years, below which the overlap says little about scale and process error


@dataclass(frozen=True)
class Agreement:
    combination: Combination
    index: pd.DataFrame  # by year and member, in the years that may be shown
    pairs: pd.DataFrame  # first, second, years and correlation


def evidence(part: Combination, result: IndexResult, disclosure: Disclosure) -> Agreement:
    index = by_year(part.members, "index")
    index.loc[disclosure.index_years] = float("nan")
    correlation = index.corr(min_periods=FEWEST_TO_CORRELATE)
    pairs = [
        (first, second, len(index[[first, second]].dropna()), correlation.loc[first, second])
        for first, second in combinations(part.members, 2)
    ]
    return Agreement(part, index, pd.DataFrame(pairs, columns=["first", "second", "years", "correlation"]))


def checks(found: Agreement, result: IndexResult, disclosure: Disclosure) -> dict[str, Check]:
    known = found.index.notna()
    overlap = known[known.sum(axis=1) > 1].sum()
    own = {
        "member_correlation": below(found.pairs["correlation"].min(), 0),
        "member_overlap": below(overlap.min(), FEWEST_SHARED),
    }
    if sharing := found.combination.sharing_sets:  # of tables and archives it is not known
        own["members_share_sets"] = above(len(sharing), 0)
    return own
