"""Descriptive statistics, and the cells that they are taken over: levels, length classes and map cells."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints
from cpue_lib.spec.data import Stage
from cpue_lib.survey.result import Survey, Variable

_COVARIATE_GROUPS = 6
BOX = (0.025, 0.25, 0.5, 0.75, 0.975)  # the quantiles of a box plot


def groups_of(variable: Variable) -> tuple[Ints, tuple[str, ...]]:
    """Each set's level and the levels' names. A covariate is cut into groups of about equal size."""
    if variable.values is None:
        return variable.codes, variable.levels
    values = variable.values[variable.codes]
    shares = np.linspace(0, 1, _COVARIATE_GROUPS + 1)[1:-1]
    cuts = np.unique([float(f"{cut:.3g}") for cut in np.quantile(values, shares)])
    names = [f"<{cuts[0]:g}", *(f"{low:g} to <{high:g}" for low, high in pairwise(cuts)), f"≥{cuts[-1]:g}"]
    used, codes = np.unique(np.searchsorted(cuts, values, side="right"), return_inverse=True)
    return codes, tuple(names[group] for group in used)


def frequencies(survey: Survey, level: Ints) -> pd.DataFrame:
    n, positive = np.bincount(level), np.bincount(level, survey.catch > 0)
    numbers = {"n": n, "share": n / len(survey), "positive": positive, "proportion_positive": positive / n}
    return pd.DataFrame(numbers | {"nominal": np.bincount(level, survey.cpue) / n}, dtype=float)


def shares_by_year(cell: Ints, years: int, levels: int) -> Floats:
    """The share of each year's sets in each level, as years × levels. A set's cell is its place there."""
    counts = np.bincount(cell, minlength=years * levels).reshape(years, levels)
    return np.asarray(counts / np.maximum(counts.sum(axis=1, keepdims=True), 1))


def length_summary(length: Floats, count: Floats) -> dict[str, float]:
    if not (n := float(count.sum())):
        return {"n": 0.0} | dict.fromkeys(("mean", "sd", "min", "max"), np.nan)
    mean = float(count @ length / n)
    sd = float(np.sqrt(count @ (length - mean) ** 2 / (n - 1))) if n > 1 else np.nan
    return {"n": n, "mean": mean, "sd": sd, "min": float(length.min()), "max": float(length.max())}


def stage_of(length: Floats, stages: Mapping[str, Stage]) -> Ints:
    """Each animal's life stage. One past the last stands for none."""
    stage = np.full(len(length), len(stages))
    for number, (low, high) in enumerate(each.bounds for each in stages.values()):
        stage[(length >= low) & (length < high)] = number
    return stage


def length_classes(length: Floats) -> tuple[Floats, Ints]:
    """Edges at round numbers, and each animal's class."""
    wanted = max(float(np.ptp(length)), 1e-3 * length.max()) / 35
    unit = 10 ** np.floor(np.log10(wanted))
    width = next(unit * step for step in (1, 2, 5, 10) if unit * step >= wanted)
    place = np.floor(length / width + 1e-9).astype(np.intp)
    return np.arange(place.min(), place.max() + 2) * width, place - place.min()


def box_quantiles(values: Floats, group: Ints, groups: int) -> Floats:
    """Groups × BOX, with NaN for an empty group."""
    quantiles = pd.Series(values).groupby(group).quantile(np.array(BOX)).unstack()
    return quantiles.reindex(index=range(groups), columns=list(BOX)).to_numpy(float, copy=True)


def running_means(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The means of x and y in up to ten groups of about equal size, ordered by x. Ties stay together."""
    shares = np.linspace(0, 1, int(np.clip(len(x) // 12, 2, 10)) + 1)[1:-1]
    _, group = np.unique(np.searchsorted(np.quantile(x.round(9), shares), x.round(9)), return_inverse=True)
    return np.bincount(group, x) / np.bincount(group), np.bincount(group, y) / np.bincount(group)
