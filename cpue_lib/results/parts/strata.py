"""What may be shown of a stratified mean."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.result import IndexResult
from cpue_lib.index.stratified import StratifiedMean
from cpue_lib.index.table import by_year
from cpue_lib.spec.strata import CLUSTER
from cpue_lib.survey.labels import combine
from cpue_lib.survey.strata import stratum_name

_SERIES = ["year", "index", "cv", "lcl", "ucl"]


@dataclass(frozen=True)
class StrataView:
    strata: pd.DataFrame  # name, area, weight, sets, positive and mean; the last three NaN where withheld
    series: pd.DataFrame  # the stratified mean by year, with its CV and limits
    withheld_years: list[int]  # of the series
    unsampled: dict[str, list[int]]  # the years without a set, by stratum
    single: dict[str, list[int]] | None  # those with one observation; None for confidential data
    contributions: Floats | None  # W·mean, by year and stratum; None for confidential data
    to_model: float | None  # beside a model: what brings the series to its mean, over the years of both
    correlation: float | None  # between the two


def view(part: StratifiedMean, result: IndexResult, disclosure: Disclosure) -> StrataView:
    confidential, design = result.analysis.confidential, part.design
    assert result.analysis.model.strata is not None
    levels = [disclosure.level_names(name) for name in result.analysis.model.strata.factor]
    names = [
        stratum_name([own[code] for own, code in zip(levels, row, strict=True)]) for row in design.levels
    ]
    series, withheld = _series(part, result), _withheld_years(part, result, disclosure)
    series.loc[withheld, _SERIES[1:]] = np.nan
    strata = _strata(part, result).assign(name=names)
    if (hidden := disclosure.withheld_cells(design.of_set, len(names))).any():
        strata = strata.astype({"sets": float, "positive": float})
        strata.loc[hidden, ["sets", "positive", "mean"]] = np.nan
    to_model, correlation = None, None
    if result.components:
        to_model, correlation = _against(
            series["index"].to_numpy(), disclosure.table(result)["index"].to_numpy()
        )
    return StrataView(
        strata=strata,
        series=series,
        withheld_years=result.years[withheld].tolist(),
        unsampled=_years_by_stratum((part.n == 0) & ~disclosure.years[:, None], names, result.years),
        single=None if confidential else _years_by_stratum(part.n == 1, names, result.years),
        contributions=None if confidential else part.weight * np.nan_to_num(part.mean),
        to_model=to_model,
        correlation=correlation,
    )


def set_weights(part: StratifiedMean, result: IndexResult) -> Floats:
    """W / n, shared among the sets of a cluster, and scaled to average 1 in each year."""
    survey, stratum = result.survey, part.design.of_set
    weights = (part.weight / np.maximum(part.n, 1))[survey.year, stratum]
    if CLUSTER in survey.labels:
        cluster = combine([survey.year, stratum, survey.labels[CLUSTER].codes])
        weights = weights / np.bincount(cluster)[cluster]
    return np.asarray(weights * np.bincount(survey.year)[survey.year])


def _withheld_years(part: StratifiedMean, result: IndexResult, disclosure: Disclosure) -> Mask:
    """With two strata, a year's stratified and nominal means can be solved for the mean of each."""
    if disclosure.guard is None or not result.components:
        return disclosure.index_years
    weights = set_weights(part, result)
    return disclosure.guard.weighted_sets(result.survey.year, len(result.years), disclosure.years, weights)


def _strata(part: StratifiedMean, result: IndexResult) -> pd.DataFrame:
    design, cpue = part.design, result.survey.cpue
    sets = np.bincount(design.of_set)
    return pd.DataFrame(
        {
            "name": design.names,
            "area": design.areas,
            "weight": design.areas / design.areas.sum(),
            "sets": sets,
            "positive": np.bincount(design.of_set[cpue > 0], minlength=len(sets)),
            "mean": np.bincount(design.of_set, cpue) / sets,
        }
    )


def _series(part: StratifiedMean, result: IndexResult) -> pd.DataFrame:
    return by_year(result.years, None, part.estimate, result.analysis.model.in_force.z)[_SERIES].copy()


def _years_by_stratum(cells: Mask, names: list[str], years: Ints) -> dict[str, list[int]]:
    return {name: years[own].tolist() for name, own in zip(names, cells.T, strict=True) if own.any()}


def _against(design: Floats, model: Floats) -> tuple[float | None, float | None]:
    both = np.isfinite(design + model)
    if not both.any():
        return None, None
    design, model = design[both], model[both]
    varies = both.sum() > 2 and np.ptp(design) > 0 and np.ptp(model) > 0
    return float(model.mean() / design.mean()), float(np.corrcoef(design, model)[0, 1]) if varies else None


def stored(shown: StrataView) -> dict[str, object]:
    return {name: getattr(shown, name) for name in ("strata", "series", "unsampled", "single")}


def compared(record: dict[str, Any]) -> dict[str, str]:
    return {f"Area of stratum {one['name']}": f"{one['area']:,.10g}" for one in record["strata"]}


def outline(part: StratifiedMean, result: IndexResult) -> list[str]:
    beside = ", beside the model" if result.components else ""
    design = part.design
    return [f"stratified mean over {len(design.areas)} strata, of area {design.areas.sum():,.10g}{beside}"]


def tables(part: StratifiedMean, result: IndexResult) -> dict[str, pd.DataFrame]:
    series = _series(part, result)
    total = series["index"] * (part.design.areas * (part.n > 0)).sum(axis=1)
    return {"strata.csv": _strata(part, result), "stratified-mean.csv": series.assign(total=total)}
