"""The lengths of the measured animals: by year, by life stage and by class."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.diagnostics.description import box_quantiles, length_classes, length_summary, stage_of
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.spec.data import Stage
from cpue_lib.survey.result import Survey


@dataclass(frozen=True)
class LengthsView:
    """All of it describes the years shown. Its tables have the column 'withheld'."""

    overall: dict[str, float]  # n, mean, sd, min and max
    partial: bool  # whether any year is withheld
    by_year: pd.DataFrame
    boxes: Floats  # years × the quantiles of a box plot
    stages: pd.DataFrame  # n and share; a last, unnamed row holds the animals that are in no stage
    edges: Floats
    counts: Floats  # in each class; NaN where withheld


def lengths_view(survey: Survey, stages: Mapping[str, Stage], disclosure: Disclosure) -> LengthsView | None:
    if (lengths := survey.lengths) is None:
        return None
    guard, years = disclosure.guard, len(survey.years)
    year = survey.year[lengths.set]
    withheld = guard.animals(year, years, disclosure.years) if guard else disclosure.years
    shown = ~withheld[year]
    if not shown.any():
        return None
    year, length, count = year[shown], lengths.length[shown], lengths.count[shown]

    def summary(chosen: Mask) -> dict[str, float]:
        """An extreme is one vessel's animal."""
        found = length_summary(length[chosen], count[chosen])
        return found | {"min": np.nan, "max": np.nan} if guard else found

    def counted(cell: Ints, cells: int) -> Floats:
        of_every_animal = np.full(len(shown), -1)
        of_every_animal[shown] = cell
        hidden = guard.animals(of_every_animal, cells, None) if guard else False
        return np.where(hidden, np.nan, np.bincount(cell, count, cells))

    by_year = pd.DataFrame([summary(year == number) for number in range(years)], survey.years)
    by_year.loc[withheld] = np.nan
    in_stage = counted(stage_of(length, stages), len(stages) + 1)
    by_stage = pd.DataFrame({"n": in_stage, "share": in_stage / count.sum()}, [*stages, ""])
    edges, length_class = length_classes(length)
    times = np.ceil(count).astype(np.intp)
    return LengthsView(
        overall=summary(np.ones(len(year), bool)),
        partial=bool(withheld.any()),
        by_year=by_year.assign(withheld=withheld),
        boxes=box_quantiles(length.repeat(times), year.repeat(times), years),
        stages=by_stage.assign(withheld=np.isnan(in_stage)).iloc[: len(stages) + bool(in_stage[-1])],
        edges=edges,
        counts=counted(length_class, len(edges) - 1),
    )
