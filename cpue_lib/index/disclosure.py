"""The rule of three: which cells may be shown when a vessel column is named."""

import numpy as np
import pandas as pd

from cpue_lib.arrays import Ints, Mask
from cpue_lib.index.result import IndexResult
from cpue_lib.survey.result import Survey

FEWEST_VESSELS = 3


def too_few_vessels(survey: Survey, cell: Ints, cells: int, sets: Ints | Mask | None = None) -> Mask:
    """The cells with data from one or two vessels. `cell` has an entry for each of `sets`, by default all."""
    if survey.vessel is None:
        return np.zeros(cells, bool)
    vessel = survey.vessel if sets is None else survey.vessel[sets]
    fleet = int(survey.vessel.max()) + 1
    named = vessel >= 0
    vessels = np.bincount(np.unique(cell[named] * fleet + vessel[named]) // fleet, minlength=cells)
    return (vessels < FEWEST_VESSELS) & (np.bincount(cell, minlength=cells) > 0)


def withheld_years(survey: Survey) -> Mask:
    return too_few_vessels(survey, survey.year, len(survey.years))


def public_table(result: IndexResult) -> pd.DataFrame:
    """The table by year, with everything but the year blank where too few vessels fished."""
    withheld = withheld_years(result.survey)
    table = result.table.copy()
    if withheld.any():
        table = table.astype({"n": float, "positive": float})
        table.loc[withheld, table.columns[1:]] = np.nan
    return table
