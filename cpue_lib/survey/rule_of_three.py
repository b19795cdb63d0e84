"""Confidential data may be shown only where three vessels or more supplied them."""

import numpy as np

from cpue_lib.arrays import Ints, Mask
from cpue_lib.survey.result import Survey

FEWEST_VESSELS = 3


def too_few_vessels(vessel: Ints, cell: Ints, cells: int) -> Mask:
    """The cells with records, but from fewer than three vessels. A vessel of −1 does not count."""
    fleet = int(vessel.max(initial=0)) + 1
    named = vessel >= 0
    vessels = np.bincount(np.unique(cell[named] * fleet + vessel[named]) // fleet, minlength=cells)
    return (vessels < FEWEST_VESSELS) & (np.bincount(cell, minlength=cells) > 0)


def withheld_years(survey: Survey) -> Mask:
    """The years that fail the rule of three by themselves."""
    if survey.vessel is None:
        return np.zeros(len(survey.years), bool)
    return too_few_vessels(survey.vessel, survey.year, len(survey.years))
