"""The table by year, as in index.csv."""

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints
from cpue_lib.index.estimate import Estimate
from cpue_lib.index.lo import limits
from cpue_lib.survey.result import Survey

OF_SETS = ("n", "positive", "proportion_positive", "nominal", "nominal_cv")


def by_year(years: Ints, sets: Survey | None, point: Estimate, z: float) -> pd.DataFrame:
    """Without sets, the columns that describe them are blank."""
    observed = dict.fromkeys(OF_SETS, np.nan) if sets is None else _observed(sets)
    lcl, ucl = limits(point.index, point.cv, z)
    estimated = {"index": point.index, "se": point.index * point.cv, "cv": point.cv, "lcl": lcl, "ucl": ucl}
    return pd.DataFrame({"year": years, **observed, **estimated})


def _observed(survey: Survey) -> dict[str, Floats | Ints]:
    year, cpue = survey.year, survey.cpue
    n, positive = np.bincount(year), np.bincount(year, cpue > 0).astype(np.intp)
    nominal = np.bincount(year, cpue) / n
    with np.errstate(invalid="ignore"):  # a year of one set, or without catch, has no CV
        nominal_cv = np.sqrt(np.bincount(year, (cpue - nominal[year]) ** 2) / (n - 1) / n) / nominal
    return dict(zip(OF_SETS, (n, positive, positive / n, nominal, nominal_cv), strict=True))
