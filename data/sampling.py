"""Random draws of the things that a survey records."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.random import RandomState
from numpy.typing import NDArray

from cpue_lib.arrays import Floats, Ints

Strip = tuple[float, float, float, float, float]  # longitude and latitude of each end, and half the width
Cohort = tuple[float, float, float]  # share of the animals, mean length, SD


def years(sets: Mapping[int, int]) -> Ints:
    return np.repeat(list(sets), list(sets.values()))


def pick(random: RandomState, weights: Sequence[float] | Floats, size: int) -> Ints:
    """Levels drawn in proportion to the weights: one row of them for all, or one for each draw."""
    cumulative = np.cumsum(np.atleast_2d(weights), axis=1)
    return np.asarray((random.random_sample((size, 1)) * cumulative[:, -1:] > cumulative).sum(axis=1))


def within(random: RandomState, edges: Sequence[float], level: Ints, decimals: int = 1) -> Floats:
    """A value from each level's bin, below its upper edge even after rounding."""
    bounds, scale = np.array(edges), 10**decimals
    return np.asarray(np.floor(random.uniform(bounds[level], bounds[level + 1]) * scale) / scale)


def named(names: Sequence[str], level: Ints) -> NDArray[np.str_]:
    return np.array(names)[level]


def dates(random: RandomState, year: Ints, month: Ints) -> list[str]:
    day = 1 + pick(random, [1] * 28, len(year))
    return [f"{y}-{m:02}-{d:02}" for y, m, d in zip(year, month, day, strict=True)]


def positions(
    random: RandomState, strips: Sequence[Strip], strip: Ints, decimals: int = 3
) -> tuple[Floats, Floats]:
    """Latitudes and longitudes, scattered along strips of open water."""
    x0, y0, x1, y1, width = np.array(strips)[strip].T
    along, (east, north) = random.random_sample(len(strip)), random.uniform(-1, 1, (2, len(strip))) * width
    return (y0 + along * (y1 - y0) + north).round(decimals), (x0 + along * (x1 - x0) + east).round(decimals)


def lengths(random: RandomState, cohorts: Sequence[Cohort], size: int, measured: float) -> Floats:
    """Whole centimetres from a mixture of normal cohorts; NaN for an animal that was not measured."""
    share, mean, sd = np.array(cohorts).T
    cohort = pick(random, share, size)
    length = np.rint(random.normal(mean[cohort], sd[cohort]))
    return np.where(random.random_sample(size) < measured, length, np.nan)


def animals(
    random: RandomState, sets: pd.DataFrame, catch: Ints, cohorts: Sequence[Cohort], measured: float
) -> pd.DataFrame:
    """One row for each animal caught, with the key of its set."""
    key = np.repeat(sets["set_id"].to_numpy(), catch)
    return pd.DataFrame({"set_id": key, "length_cm": lengths(random, cohorts, len(key), measured)})


def numbered(columns: Mapping[str, object]) -> pd.DataFrame:
    """A table of sets, with a key in front."""
    table = pd.DataFrame(dict(columns))
    table.insert(0, "set_id", np.arange(1, len(table) + 1))
    return table
