"""The description of the sets behind an index."""

import hashlib
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.diagnostics.disclosure import Disclosure, is_tabulated
from cpue_lib.diagnostics.significance import SignedRank, signed_rank
from cpue_lib.index.result import IndexResult
from cpue_lib.results.view.factors import FactorView, factor_view
from cpue_lib.results.view.lengths import LengthsView, lengths_view
from cpue_lib.results.view.map import MapCells, map_cells
from cpue_lib.results.view.withheld import WITHHELD_NUMBER, blanked
from cpue_lib.spec.analysis import Analysis
from cpue_lib.survey.result import Account, Survey


@dataclass(frozen=True)
class SetsView:
    read: int
    n: int
    positive: int
    proportion_positive: float
    catch: float
    account: Account
    digest: str  # the same for two indices that model the same values
    factors: dict[str, FactorView]
    untabulated: dict[str, FactorView]  # factors of many levels, with their size alone
    map: MapCells | None
    lengths: LengthsView | None
    paired: dict[str, SignedRank | None]  # None where withheld


def sets_view(result: IndexResult, analysis: Analysis, account: Account, disclosure: Disclosure) -> SetsView:
    """`analysis` and `account` are those that may be shown."""
    survey, names = result.survey, list(result.survey.variables)[1:]
    positive, read = int((survey.catch > 0).sum()), sum(account.sets_read.values())
    view = SetsView(
        read=read if np.isfinite(read) else WITHHELD_NUMBER,
        n=len(survey),
        positive=positive,
        proportion_positive=positive / len(survey),
        catch=float(survey.catch.sum()),
        account=account,
        digest=_digest(survey),
        factors={
            name: factor_view(result, name, analysis.factors.get(name), disclosure)
            for name in names
            if is_tabulated(result, name)
        },
        untabulated={
            name: FactorView.of_size(survey.variables[name].size)
            for name in names
            if not is_tabulated(result, name)
        },
        paired={name: _paired(catches, disclosure) for name, catches in survey.pairs.items()},
        map=map_cells(survey, analysis.report.map_cell, disclosure),
        lengths=lengths_view(survey, analysis.stages, disclosure),
    )
    return blanked(view, "n", "positive", "proportion_positive", "catch") if disclosure.totals else view


def _digest(survey: Survey) -> str:
    arrays = (survey.years, survey.catch, survey.effort, *(one.codes for one in survey.variables.values()))
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()


def _paired(catches: Floats, disclosure: Disclosure) -> SignedRank | None:
    cell = np.where(np.isfinite(catches.sum(axis=1)), 0, -1)
    return None if disclosure.withheld_cells(cell, 1)[0] else signed_rank(catches)
