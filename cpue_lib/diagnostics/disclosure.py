"""The rule of three: which cells may be shown when a vessel column is named."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cpue_lib.arrays import Ints, Mask
from cpue_lib.errors import refuse
from cpue_lib.index.result import IndexResult
from cpue_lib.models.rows import SetAside
from cpue_lib.spec.load import Spec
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


def group_is_withheld(survey: Survey, members: Mask) -> bool:
    """Whether these sets, taken as one cell, come from too few vessels."""
    return bool(too_few_vessels(survey, members.astype(np.intp), 2)[1])


def level_is_withheld(survey: Survey, aside: SetAside) -> bool:
    each = [survey.variables[name].codes == code for name, code in zip(aside.term, aside.level, strict=True)]
    return group_is_withheld(survey, np.logical_and.reduce(each))


def withheld_years(survey: Survey) -> Mask:
    return too_few_vessels(survey, survey.year, len(survey.years))


def require_publishable(spec: Spec, results: Sequence[IndexResult]) -> None:
    """Refuses a paper whose totals, or whose other indices, would show what its tables withhold."""
    sources = [(result, data) for result in results for data in result.analysis.sources.values()]
    guarded = {spec.resolve(data.sets.file).resolve() for _, data in sources if data.sets and data.vessel}
    for result, data in sources:
        if data.sets and not data.vessel and spec.resolve(data.sets.file).resolve() in guarded:
            cause = f"names no vessel for '{data.sets.file}', so it would show what another index withholds"
            raise refuse(spec.place(result.name), cause, "Name 'data.vessel' for every index on that file.")
        if withheld_years(result.survey).all():
            cause = "has fewer than three vessels in every year, so nothing of it can be shown"
            raise refuse(
                spec.place(result.name), cause, "Remove 'data.vessel' if the data are not confidential."
            )


def public_table(result: IndexResult) -> pd.DataFrame:
    """The table by year, with everything but the year blank where too few vessels fished."""
    withheld = withheld_years(result.survey)
    table = result.table.copy()
    if withheld.any():
        table = table.astype({"n": float, "positive": float})
        table.loc[withheld, table.columns[1:]] = np.nan
    return table
