"""The facts of the series by year."""

import math
from collections.abc import Callable
from typing import Any

from cpue_lib.results.view.index import IndexView


def year_facts(view: IndexView) -> dict[str, Any]:
    withheld, years = view.withheld, view.years.tolist()
    rows = [row for row in view.scaled.to_dict("records") if row["year"] not in withheld.index_years]
    estimated = [row for row in rows if not math.isnan(row["index"])]
    with_cv = [row for row in rows if not math.isnan(row["cv"])]
    peaks, lows = _extreme(max, estimated, "index"), _extreme(min, estimated, "index")
    return {
        "first_year": years[0],
        "last_year": years[-1],
        "years": years,
        "unsampled_years": sorted(set(range(years[0], years[-1])) - set(years)),
        "withheld_years": list(withheld.index_years),
        "covering_years": [year for year in withheld.years if year not in withheld.index_years],
        "undescribed_years": list(withheld.years),  # both kinds
        "totals_withheld": withheld.totals,
        "years_without_catch": [row["year"] for row in rows if row["positive"] == 0],
        "years_without_zeros": [row["year"] for row in rows if row["positive"] == row["n"]],
        "years_without_estimate": [
            row["year"]
            for row in rows
            if math.isnan(row["index"]) and row["positive"] > 0 and row["year"] not in view.detached_years
        ],
        "years_without_cv": [row["year"] for row in estimated if math.isnan(row["cv"])],
        "shown": rows,
        "sampled": [row for row in rows if row["year"] not in withheld.years],
        "estimated": estimated,
        "with_cv": with_cv,
        "peak": peaks[0] if peaks else None,
        "low": lows[0] if lows else None,
        "peak_years": [row["year"] for row in peaks],
        "low_years": [row["year"] for row in lows],
        "highest_cv_years": [row["year"] for row in _extreme(max, with_cv, "cv")],
        "lowest_cv_years": [row["year"] for row in _extreme(min, with_cv, "cv")],
        "latest": estimated[-1] if estimated else None,
        "mean_index": view.mean_index,
        "trend": view.trend,
    }


def _extreme(of: Callable[..., float], rows: list[Any], column: str) -> list[Any]:
    """The rows with the highest or lowest value. Those that differ by rounding error tie."""
    value = of((row[column] for row in rows), default=math.nan)
    return [row for row in rows if math.isclose(row[column], value, rel_tol=1e-7)]
