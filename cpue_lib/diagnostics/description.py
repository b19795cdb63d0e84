"""Descriptive results: frequencies, lengths, life stages and map cells. Confidential cells come out blank."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.diagnostics.disclosure import too_few_vessels, withheld_years
from cpue_lib.spec.data import Stage
from cpue_lib.survey.result import Lengths, Survey, Variable
from cpue_lib.survey.screening import around_centre

_COVARIATE_GROUPS = 6
_CELL_SIDES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0)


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


def frequencies(survey: Survey, name: str) -> pd.DataFrame:
    level, names = groups_of(survey.variables[name])
    n, positive = np.bincount(level), np.bincount(level, survey.catch > 0)
    numbers = {"n": n, "share": n / len(survey), "positive": positive, "proportion_positive": positive / n}
    table = pd.DataFrame(numbers | {"nominal": np.bincount(level, survey.cpue) / n}, list(names), dtype=float)
    return _withhold(table, too_few_vessels(survey, level, len(names)))


def _withhold(table: pd.DataFrame, withheld: Mask) -> pd.DataFrame:
    table.loc[withheld] = np.nan
    return table.assign(withheld=withheld)


def coverage(survey: Survey, name: str, sets: Ints | None = None) -> Floats:
    """The share of each year's sets in each level, as years × levels. NaN where withheld."""
    level, names = groups_of(survey.variables[name])
    cell = (survey.year * len(names) + level)[slice(None) if sets is None else sets]
    shape = (len(survey.years), len(names))
    counts = np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape)
    share = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    return np.where(too_few_vessels(survey, cell, counts.size, sets).reshape(shape), np.nan, share)


def public_lengths(survey: Survey) -> Lengths | None:
    """The measured animals, without those of years in which too few vessels measured any."""
    if (lengths := survey.lengths) is None:
        return None
    year = survey.year[lengths.set]
    shown = ~too_few_vessels(survey, year, len(survey.years), lengths.set)[year]
    return Lengths(lengths.set[shown], lengths.length[shown], lengths.count[shown]) if shown.any() else None


def length_summary(length: Floats, count: Floats) -> dict[str, float]:
    if not (n := float(count.sum())):
        return {"n": 0.0} | dict.fromkeys(("mean", "sd", "min", "max"), np.nan)
    mean = float(count @ length / n)
    sd = float(np.sqrt(count @ (length - mean) ** 2 / (n - 1))) if n > 1 else np.nan
    return {"n": n, "mean": mean, "sd": sd, "min": float(length.min()), "max": float(length.max())}


def lengths_by_year(survey: Survey, lengths: Lengths) -> pd.DataFrame:
    year, years = survey.year[lengths.set], len(survey.years)
    rows = [length_summary(lengths.length[year == y], lengths.count[year == y]) for y in range(years)]
    withheld = too_few_vessels(survey, year, years, lengths.set) | withheld_years(survey)
    return _withhold(pd.DataFrame(rows, survey.years), withheld)


def stage_shares(survey: Survey, lengths: Lengths, stages: Mapping[str, Stage]) -> pd.DataFrame:
    """One row for each stage, and a last, unnamed one for the measured animals that are in none."""
    stage = np.full(len(lengths.length), len(stages))
    for number, (low, high) in enumerate(each.bounds for each in stages.values()):
        stage[(lengths.length >= low) & (lengths.length < high)] = number
    n = np.bincount(stage, lengths.count, len(stages) + 1)
    table = pd.DataFrame({"n": n, "share": n / n.sum()}, [*stages, ""], dtype=float)
    return _withhold(table, too_few_vessels(survey, stage, len(n), lengths.set)).iloc[
        : len(stages) + bool(n[-1])
    ]


@dataclass(frozen=True)
class MapCells:
    """The cells that may be shown."""

    side: float  # in degrees
    centre: Floats  # longitude and latitude
    sets: Ints
    nominal: Floats
    withheld: int  # cells
    unplaced: int  # sets with no position, or an impossible one


def map_cells(survey: Survey, given: float | None) -> MapCells | None:
    """By default some 30 cells span the survey, or fewer if over a quarter of sets would be withheld."""
    if survey.position is None or np.isnan(survey.position.sum(axis=1)).all():
        return None
    placed = np.isfinite(survey.position.sum(axis=1))
    points = np.column_stack([around_centre(survey.position[placed, 0]), survey.position[placed, 1]])
    span = np.ptp(points, axis=0).max()
    sides = [given] if given else [s for s in _CELL_SIDES if s >= span / 36][:3] or [_CELL_SIDES[-1]]
    for side in sides:
        corner, cell = np.unique(np.floor(points / side + 1e-9), axis=0, return_inverse=True)
        sets, shown = np.bincount(cell), ~too_few_vessels(survey, cell, len(corner), placed)
        if sets[shown].sum() >= 0.75 * len(cell):
            break
    nominal = np.bincount(cell, survey.cpue[placed]) / sets
    centre = (corner[shown] + 0.5) * side
    return MapCells(side, centre, sets[shown], nominal[shown], int((~shown).sum()), int((~placed).sum()))


def length_classes(survey: Survey, lengths: Lengths) -> tuple[Floats, Floats]:
    """Edges at round numbers, and the animals in each class. NaN where withheld."""
    wanted = max(float(np.ptp(lengths.length)), 1e-3 * lengths.length.max()) / 35
    unit = 10 ** np.floor(np.log10(wanted))
    width = next(unit * step for step in (1, 2, 5, 10) if unit * step >= wanted)
    place = np.floor(lengths.length / width + 1e-9).astype(np.intp)
    group = place - place.min()
    counts = np.bincount(group, lengths.count)
    edges = (place.min() + np.arange(len(counts) + 1)) * width
    return edges, np.where(too_few_vessels(survey, group, len(counts), lengths.set), np.nan, counts)


def running_means(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The means of x and y in up to ten groups of about equal size, ordered by x. Ties stay together."""
    shares = np.linspace(0, 1, int(np.clip(len(x) // 12, 2, 10)) + 1)[1:-1]
    _, group = np.unique(np.searchsorted(np.quantile(x.round(9), shares), x.round(9)), return_inverse=True)
    return np.bincount(group, x) / np.bincount(group), np.bincount(group, y) / np.bincount(group)
