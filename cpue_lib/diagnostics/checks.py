"""Checks of fitness for use. Each gives a figure, a threshold and a flag, and none gives a verdict."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.residuals import Residuals
from cpue_lib.diagnostics.sensitivity import SingleSet
from cpue_lib.diagnostics.significance import LEVEL, Normality
from cpue_lib.index.result import IndexResult
from cpue_lib.models.rows import YEAR


@dataclass(frozen=True)
class Check:
    figure: float  # NaN where it cannot be computed
    threshold: float
    flagged: bool


def _above(figure: float | None, threshold: float) -> Check:
    return Check(
        math.nan if figure is None else float(figure), threshold, bool(figure and figure > threshold)
    )


def _below(figure: float, threshold: float) -> Check:
    return Check(float(figure), threshold, bool(figure < threshold))


def checks(
    result: IndexResult,
    residuals: Mapping[str, Residuals],
    normal: Normality | None,
    single: SingleSet | None,
    disclosure: Disclosure,
) -> dict[str, Check]:
    """No figure or flag rests on what a withheld year or level caught."""
    limit, table = result.analysis.report.checks, disclosure.table(result)
    if not result.has_sets:
        return {"cv": _above(table["cv"].max(), limit.cv)}
    aside = [level for part in result.components.values() for level in disclosure.set_aside(part.final)]
    estimated = table.dropna(subset=["index", "nominal"])
    positive = math.nan if disclosure.totals else float(np.mean(result.survey.catch > 0))
    ratio = float(estimated["index"].mean() / estimated["nominal"].mean())
    zeros = residuals.get(result.analysis.model.components[0])
    correlation = normal.correlation if normal else math.nan
    return {
        "proportion_positive": _below(positive, limit.proportion_positive),
        "positives_per_year": _below(
            table["positive"][table["positive"] > 0].min(), limit.positives_per_year
        ),
        "years_without_catch": _above((table["positive"] == 0).sum(), 0),
        "cv": _above(table["cv"].max(), limit.cv),
        "set_aside": _above(sum(level.term != YEAR or level.positive for level in aside), 0),
        "dispersion": _above(zeros.dispersion if zeros else None, limit.dispersion),
        "normality": Check(
            correlation,
            limit.normality,
            normal is not None and correlation < limit.normality and normal.p < LEVEL,
        ),
        "confounded": _above(list(result.excluded.values()).count("confounded"), 0),
        "single_set": _above(abs(single.change) if single else None, limit.single_set),
        "nominal_ratio": Check(ratio, limit.nominal_ratio, max(ratio, 1 / ratio) > limit.nominal_ratio),
    }
