"""Putting series on one scale, so that their shapes can be compared."""

import numpy as np

from cpue_lib.arrays import Floats


def over_mean(series: Floats) -> Floats:
    known = series[np.isfinite(series)]
    return series / known.mean() if known.size else series


def on_shared_years(series: dict[int, Floats]) -> dict[int, Floats]:
    """Each over its mean in the years that all have. Empty where there is no such year."""
    shared = np.isfinite(list(series.values())).all(axis=0)
    return {key: values / values[shared].mean() for key, values in series.items()} if shared.any() else {}


def mohn_rho(peels: dict[int, Floats], years: list[int]) -> float | None:
    """The mean relative difference between each peel's last value and the full series' in that year."""
    last_years = [(year, years.index(year)) for year in peels if year != years[-1]]
    gaps = [peels[year][at] / peels[years[-1]][at] - 1 for year, at in last_years]
    return float(np.nanmean(gaps)) if np.isfinite(gaps).any() else None
