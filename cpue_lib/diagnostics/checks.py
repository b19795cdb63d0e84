"""Checks of fitness for use. Each gives a figure, a threshold and a flag, and none gives a verdict.

No figure or flag rests on what a withheld year or level caught.
"""

import math
from dataclasses import dataclass

import numpy as np

from cpue_lib.diagnostics.confounding import Confounding
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.leaving_out import SingleSet, ThinLevel
from cpue_lib.diagnostics.residuals import Residuals
from cpue_lib.diagnostics.significance import LEVEL, Normality
from cpue_lib.index.result import IndexResult
from cpue_lib.models.rows import YEAR


@dataclass(frozen=True)
class Check:
    figure: float  # NaN where it cannot be computed
    threshold: float
    flagged: bool


def above(figure: float | None, threshold: float) -> Check:
    value = math.nan if figure is None else float(figure)
    return Check(value, threshold, value > threshold)


def below(figure: float, threshold: float) -> Check:
    return Check(float(figure), threshold, bool(figure < threshold))


def of_series(result: IndexResult, disclosure: Disclosure) -> dict[str, Check]:
    limit, table = result.analysis.report.checks, disclosure.table(result)
    cv = above(table["cv"].max(), limit.cv)
    if not result.has_sets:
        return {"cv": cv}
    share = math.nan if disclosure.totals else float(np.mean(result.survey.catch > 0))
    positive = table["positive"]
    return {
        "proportion_positive": below(share, limit.proportion_positive),
        "positives_per_year": below(positive[positive > 0].min(), limit.positives_per_year),
        "years_without_catch": above((positive == 0).sum(), 0),
        "cv": cv,
    }


def of_fits(
    result: IndexResult, first: Residuals | None, normal: Normality | None, disclosure: Disclosure
) -> dict[str, Check]:
    """`first` is of the component that models the zeros, and `normal` of the one that models the catch."""
    limit = result.analysis.report.checks
    aside = [level for part in result.components.values() for level in disclosure.set_aside(part.final)]
    normality = Check(math.nan, limit.normality, False)
    if normal:
        flagged = normal.correlation < limit.normality and normal.p < LEVEL
        normality = Check(normal.correlation, limit.normality, flagged)
    return {
        "set_aside": above(sum(level.term != YEAR or level.positive for level in aside), 0),
        "dispersion": above(first.dispersion if first else None, limit.dispersion),
        "normality": normality,
    }


def of_confounding(result: IndexResult, nearest: Confounding | None) -> dict[str, Check]:
    wholly = list(result.excluded.values()).count("confounded") + len(result.disconnected)
    limit = result.analysis.report.checks.nearly_confounded
    return {
        "confounded": above(wholly, 0),
        "nearly_confounded": above(nearest.inflation if nearest else 1, limit),
    }


def of_leaving_out(result: IndexResult, single: SingleSet | None, thin: ThinLevel | None) -> dict[str, Check]:
    limit = result.analysis.report.checks
    return {
        "single_set": above(abs(single.change) if single else None, limit.single_set),
        "thin_level": above(abs(thin.change) if thin else 0, limit.thin_level),
    }


def of_scale(result: IndexResult, disclosure: Disclosure) -> dict[str, Check]:
    if not result.has_sets:
        return {}
    estimated = disclosure.table(result).dropna(subset=["index", "nominal"])
    ratio = float(estimated["index"].mean() / estimated["nominal"].mean())
    limit = result.analysis.report.checks.nominal_ratio
    return {"nominal_ratio": Check(ratio, limit, max(ratio, 1 / ratio) > limit)}
