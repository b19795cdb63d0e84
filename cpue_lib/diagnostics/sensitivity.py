"""What the index would be without its last years. The terms are held."""

from contextlib import suppress

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.index.refitting import Refitter
from cpue_lib.models.algebra import FitFailure

FEWEST_YEARS = 3


def retrospective(refitter: Refitter, peels: int) -> dict[int, Floats]:
    """The index from the sets up to each last year, by that year. A peel without a fit is absent."""
    survey, series = refitter.survey, {}
    for last in range(len(survey.years) - 2, FEWEST_YEARS - 2, -1)[:peels]:
        with suppress(FitFailure):
            index = refitter.index((survey.year <= last).astype(float))
            series[int(survey.years[last])] = np.where(index > 0, index, np.nan)
    return series
