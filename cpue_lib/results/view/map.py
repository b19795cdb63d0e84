"""Effort and catch rate in the cells of a map."""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.results.view.withheld import WITHHELD_NUMBER
from cpue_lib.survey.result import Survey
from cpue_lib.survey.screening import around_centre

_CELL_SIDES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0)


@dataclass(frozen=True)
class MapCells:
    """The cells that may be shown."""

    side: float  # in degrees
    centre: Floats  # longitude and latitude
    sets: Ints
    nominal: Floats
    withheld: int  # cells
    unplaced: int  # sets with no position, or an impossible one
    impossible: int


def map_cells(survey: Survey, given: float | None, disclosure: Disclosure) -> MapCells | None:
    """By default some 30 cells span the survey, or fewer if over a quarter of sets would be withheld."""
    if survey.position is None or np.isnan(survey.position.sum(axis=1)).all():
        return None
    placed = np.isfinite(survey.position.sum(axis=1))
    points = np.column_stack([around_centre(survey.position[placed, 0]), survey.position[placed, 1]])
    span = np.ptp(points, axis=0).max()
    sides = [given] if given else [s for s in _CELL_SIDES if s >= span / 36][:3] or [_CELL_SIDES[-1]]
    for side in sides:
        corner, cell = np.unique(np.floor(points / side + 1e-9), axis=0, return_inverse=True)
        if np.mean(disclosure.too_few(cell, len(corner), placed)[cell]) <= 0.25:
            break
    of_every_set = np.full(len(survey), len(corner))  # the sets without a position are one more cell
    of_every_set[placed] = cell
    withheld = disclosure.withheld_cells(of_every_set, len(corner) + 1)
    shown, sets = ~withheld[:-1], np.bincount(cell)
    if not shown.any():
        return None
    return MapCells(
        side=side,
        centre=(corner[shown] + 0.5) * side,
        sets=sets[shown],
        nominal=(np.bincount(cell, survey.cpue[placed]) / sets)[shown],
        withheld=int((~shown).sum()),
        unplaced=WITHHELD_NUMBER if withheld[-1] else int((~placed).sum()),
        impossible=0 if withheld[-1] else survey.impossible_positions,
    )
