"""Everything that the paper shows about one index, beyond the fit itself."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats
from cpue_lib.diagnostics import sensitivity, significance
from cpue_lib.diagnostics.checks import Check, checks
from cpue_lib.diagnostics.comparison import FamilyScore, compare_families
from cpue_lib.diagnostics.disclosure import group_is_withheld, public_table, withheld_years
from cpue_lib.diagnostics.influence import Influence, influences, step_series
from cpue_lib.diagnostics.residuals import Residuals, limit_of, residuals
from cpue_lib.index.refitting import Refitter
from cpue_lib.index.result import IndexResult
from cpue_lib.models.rows import Term
from cpue_lib.survey.result import Survey


@dataclass(frozen=True)
class Evidence:
    """Series by year are blank in the years that are withheld."""

    result: IndexResult
    shown: pd.DataFrame  # the paper's table by year, with relative values and the fitted proportion
    trend: significance.Trend | None
    residuals: dict[str, Residuals]
    influences: dict[str, list[Influence]]
    steps: dict[Term, Floats]  # each scaled to its mean
    retrospective: dict[int, Floats]  # by last year, each scaled to its mean over the years that all share
    mohn_rho: float | None
    normality: significance.Normality | None
    single_set: sensitivity.SingleSet | None
    paired: dict[str, significance.SignedRank | None]  # None where withheld
    families: list[FamilyScore]
    checks: dict[str, Check]


def gather(result: IndexResult) -> Evidence:
    survey, model = result.survey, result.analysis.model
    refitter = Refitter.of(survey, model, result.components)
    found, influence = {}, {}
    for name, final in refitter.finals.items():
        if final.fit and (own := residuals(refitter.components[name], final)):
            found[name], influence[name] = own, influences(survey, final.fit, own.sets)
    hide = np.where(withheld_years(survey), np.nan, 1.0)
    shown = _as_shown(result).assign(fitted_proportion=_fitted_proportion(result, found) * hide)
    last = found.get(model.components[-1])
    normal = significance.normality(last.residual) if last else None
    single = sensitivity.single_set(result, refitter, found)
    steps = step_series(refitter)
    if any(part.random for part in result.components.values()):
        steps[()] = result.estimate.index
    peels = {int(survey.years[-1]): result.estimate.index}
    peels |= sensitivity.retrospective(refitter, result.analysis.report.retrospective)
    peels = on_shared_years({year: index * hide for year, index in peels.items()})
    return Evidence(
        result=result,
        shown=shown,
        trend=significance.trend(survey.years, shown["index"].to_numpy()),
        residuals=found,
        influences=influence,
        steps={term: over_mean(index * hide) for term, index in steps.items()},
        retrospective=peels if len(peels) > 1 else {},
        mohn_rho=_mohn_rho(peels, survey.years.tolist()),
        normality=normal,
        single_set=single,
        paired={name: _paired(survey, catches) for name, catches in survey.pairs.items()},
        families=compare_families(result),
        checks=checks(result, found, normal, single),
    )


def _paired(survey: Survey, catches: Floats) -> significance.SignedRank | None:
    paired = np.isfinite(catches.sum(axis=1))
    return None if group_is_withheld(survey, paired) else significance.signed_rank(catches)


def over_mean(series: Floats) -> Floats:
    known = series[np.isfinite(series)]
    return series / known.mean() if known.size else series


def on_shared_years(series: dict[int, Floats]) -> dict[int, Floats]:
    shared = np.isfinite(list(series.values())).all(axis=0)
    return {key: values / values[shared].mean() for key, values in series.items()} if shared.any() else {}


def _mohn_rho(peels: dict[int, Floats], years: list[int]) -> float | None:
    """The mean relative difference between each peel's last value and the full series' in that year."""
    last_years = [(year, years.index(year)) for year in peels if year != years[-1]]
    gaps = [peels[year][at] / peels[years[-1]][at] - 1 for year, at in last_years]
    return float(np.nanmean(gaps)) if np.isfinite(gaps).any() else None


def _as_shown(result: IndexResult) -> pd.DataFrame:
    """Relative values divide each series by its own mean or maximum over the years with an index."""
    table, report = public_table(result), result.analysis.report
    if report.nominal_cv == "sd":
        table["nominal_cv"] *= np.sqrt(table["n"])
    divisors = table.dropna(subset="index")[["index", "nominal"]].agg(
        "max" if report.scale == "max" else "mean"
    )
    for name in ("index", "lcl", "ucl", "nominal"):
        table[f"relative_{name}"] = table[name] / divisors["nominal" if name == "nominal" else "index"]
    return table


def _fitted_proportion(result: IndexResult, found: dict[str, Residuals]) -> Floats:
    """Each year's mean fitted chance of a catch, with the levels that were set aside at 0 or 1."""
    survey, name = result.survey, result.analysis.model.components[0]
    codes = {key: variable.codes for key, variable in survey.variables.items()}
    chance = (limit_of(result.components[name].final, codes) > 0).astype(float)
    if (own := found.get(name)) and own.chance_of_catch is not None:
        chance[own.sets] = own.chance_of_catch
    return np.asarray(np.bincount(survey.year, chance) / np.bincount(survey.year))
