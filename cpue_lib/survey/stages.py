"""The catch of one life stage, and the rules for animals without a length."""

from dataclasses import replace

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.errors import some
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.data import Stage
from cpue_lib.survey.animals import Joined
from cpue_lib.survey.reading.table import Table
from cpue_lib.survey.result import Account

ROUNDING = 1e-9


def stage_catch(
    joined: Joined, catch: Floats, year: Floats, stage: Stage, rule: str, sets: Table
) -> tuple[Floats, Mask]:
    """The stage's catch in each set, and the sets that the rule for unmeasured animals removes."""
    low, high = stage.bounds
    measured = joined.measured
    inside = joined.total((joined.length >= low) & (joined.length < high))
    unmeasured = catch - measured
    if (excess := unmeasured < -ROUNDING).any():
        remedy = "Correct the catch, or remove 'catch' so that the animals are counted."
        raise sets.refuse(excess, "more animals were measured than were caught", remedy)
    _note_unmeasured_years(sets, year, catch, measured, rule)
    if rule == "include":
        inside = inside + unmeasured
    elif rule == "apportion":
        if not measured.any() and (catch > 0).any():
            remedy = "Check 'length', or remove 'stage'."
            raise sets.refuse(catch > 0, "no animal was measured, so none can be apportioned", remedy)
        inside = catch * _shares(inside, measured, year)
    removed = (unmeasured > ROUNDING) & (rule == "drop-sets")
    return np.where(np.isnan(catch), np.nan, inside), removed


def _shares(inside: Floats, measured: Floats, year: Floats) -> Floats:
    """The stage's share of the measured animals: of the set, or else of its year, or else of all years."""
    known = np.isfinite(inside) & np.isfinite(measured)
    inside, measured = np.where(known, inside, 0), np.where(known, measured, 0)
    which = np.unique(year, return_inverse=True)[1]
    share = np.full(len(year), inside.sum() / (measured.sum() or 1))
    of_year = np.bincount(which, inside)[which], np.bincount(which, measured)[which]
    for part, whole in (of_year, (inside, measured)):
        np.divide(part, whole, out=share, where=whole > 0)
    return share


def _note_unmeasured_years(sets: Table, year: Floats, catch: Floats, measured: Floats, rule: str) -> None:
    caught = (catch > 0) & np.isfinite(year)
    if (years := np.setdiff1d(year[caught], year[measured > 0])).size:
        result = "the shares of all years were used" if rule == "apportion" else "no stage is known"
        cause = f"no animal of {some([int(y) for y in years], 30)} was measured, so {result} there."
        remedy = "To leave those years out of this index, add a 'keep' rule."
        sets.note(caught & np.isin(year, years), cause, remedy)


def with_lengths(
    account: Account, analysis: Analysis, joined: Joined, catch: Floats, kept: Mask, removed: Mask
) -> Account:
    """The account, with the table's rows that went uncounted and the animals that went unmeasured."""
    lacking = (catch - joined.measured)[kept | removed]
    is_apportioned = analysis.stage is not None and analysis.unmeasured == "apportion"
    borrowed = int((kept & (catch > 0) & (joined.measured == 0)).sum()) if is_apportioned else 0
    return replace(
        account,
        unmatched_rows=joined.unmatched,
        undecided_rows=joined.undecided,
        unmeasured=float(np.nansum(np.maximum(lacking, 0))),
        borrowed_shares=borrowed,
        corrections=account.corrections | ({"apportion"} if borrowed else set()),
    )
