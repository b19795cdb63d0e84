"""What may be shown of the choice of trips by their other species."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.result import IndexResult
from cpue_lib.index.targeting import CUTOFFS, TripSelection
from cpue_lib.results.view.withheld import WITHHELD_NUMBER
from cpue_lib.survey.result import Survey
from cpue_lib.survey.rule_of_three import too_few_vessels

IN_REGRESSION = ("used", "infinite")  # statuses of a species
_COUNTS = ("sets", "with_target", "kept", "kept_with_target")


@dataclass(frozen=True)
class TargetingView:
    species: pd.DataFrame  # as in the selection; one of too few vessels has the status 'withheld'
    intercept: float
    cutoff: float
    cutoffs: Floats
    above: Ints | None  # the sets above each cutoff; in tens if confidential, and None without totals
    totals: dict[str, float]  # the counts of `by_year` over all years, and `predicted`
    by_year: pd.DataFrame  # year, sets, with_target, kept and kept_with_target; NaN where withheld


def view(part: TripSelection, result: IndexResult, disclosure: Disclosure) -> TargetingView:
    by_year, species = _by_year(part), part.species.copy()
    totals: dict[str, float] = {name: int(by_year[name].sum()) for name in _COUNTS}
    totals["predicted"] = int(part.predicted.sum())
    guard, vessel = disclosure.guard, part.before.vessel
    if guard is None or vessel is None:
        return TargetingView(species, part.intercept, part.cutoff, CUTOFFS, part.above, totals, by_year)

    few = [bool(too_few_vessels(vessel, own.astype(np.intp), 2).any()) for own in part.present.T]
    species.loc[few, ["share", "coefficient", "se"]] = np.nan
    species.loc[few, "status"] = "withheld"
    species["name"] = species["name"].map(disclosure.text)
    year, of_kept = part.before.year, np.isin(part.before.years, result.years[disclosure.years])
    (no_totals,) = guard.sets_of_part("targeting", np.zeros_like(year), 1, np.array([disclosure.totals]))
    by_year = by_year.astype(dict.fromkeys(_COUNTS, float))
    by_year.loc[of_kept, ["kept", "kept_with_target"]] = np.nan
    by_year.loc[guard.sets_of_part("targeting", year, len(of_kept), of_kept), ["sets", "with_target"]] = (
        np.nan
    )
    if no_totals:
        totals = dict.fromkeys(totals, WITHHELD_NUMBER)
        species["share"] = np.nan  # exact shares would give the number of sets
    above = None if no_totals else part.above.round(-1)  # the step between two cutoffs may be one vessel's
    return TargetingView(species, part.intercept, part.cutoff, CUTOFFS, above, totals, by_year)


def further_sets(part: TripSelection) -> Survey:
    return part.before


def _by_year(part: TripSelection) -> pd.DataFrame:
    survey, target = part.before, part.before.catch > 0
    chosen = (np.ones(len(survey), bool), target, part.kept, part.kept & target)
    counts = (np.bincount(survey.year[sets], minlength=len(survey.years)) for sets in chosen)
    return pd.DataFrame({"year": survey.years, **dict(zip(_COUNTS, counts, strict=True))})


def stored(shown: TargetingView) -> dict[str, object]:
    return {name: getattr(shown, name) for name in ("species", "intercept", "cutoff", "totals", "by_year")}


def compared(record: dict[str, Any]) -> dict[str, str]:
    used = [one["name"] for one in record["species"] if one["status"] in IN_REGRESSION]
    return {"Trip selection: species": ", ".join(used), "Trip selection: cutoff": str(record["cutoff"])}


def outline(part: TripSelection, result: IndexResult) -> list[str]:
    used = part.species["status"].isin(IN_REGRESSION).sum()
    kept = f"{part.kept.sum():,} of {len(part.kept):,} sets kept"
    return [f"trip selection: {used} species, cutoff {part.cutoff:g}, {kept}"]


def tables(part: TripSelection, result: IndexResult) -> dict[str, pd.DataFrame]:
    return {"targeting-species.csv": part.species, "targeting-years.csv": _by_year(part)}
