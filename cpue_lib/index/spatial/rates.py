"""A component's factor of the density in each cell of a grid."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.algebra import Matrix
from cpue_lib.models.predictor import Points
from cpue_lib.models.pure_levels import limit_of
from cpue_lib.models.result import Final
from cpue_lib.models.rows import SetAside


@dataclass(frozen=True)
class Rates:
    rate: Floats
    x: Matrix  # the cells' design, in all the coefficients of the fit
    slope: Floats  # (∂rate/∂η) / rate
    bend: Floats  # (∂²rate/∂η²) / rate


class GridComponent:
    """A final model over the cells. Terms that the cells do not give stand at their average."""

    def __init__(self, final: Final, cells: Points, sets: Mapping[str, Ints]) -> None:
        self.fit, self.cells = final.fit, cells
        given = {"year", *cells}
        self.levels = [level for level in final.set_aside if given.issuperset(level.term)]
        held = [level for level in final.set_aside if not given.issuperset(level.term)]
        self.always_positive = _always_positive(self.levels, held, sets)

    def rates(self, year: int) -> Rates:
        """Zero in an all-zero level, one in an all-positive level, and NaN in a year without an effect."""
        size = len(next(iter(self.cells.values())))
        points: dict[str, np.ndarray] = {**self.cells, "year": np.full(size, year)}
        limit, zeros = limit_of(self.levels, points), np.zeros(size)
        unfitted = np.where(np.isinf(limit), limit > 0, np.nan)
        if self.fit is None:
            return Rates(unfitted, None, zeros, zeros)
        predictor, family, share = self.fit.predictor(), self.fit.family, self.always_positive
        fitted = (limit == 0) & self.fit.design.codings["year"].present[year]
        x = sparse.csr_array(predictor.design_at(points))
        own = family.rate(x @ predictor.coefficients + (self.fit.scale / 2 if family.logs_response else 0))
        rate = np.where(fitted, share + (1 - share) * own, unfitted)
        moving = np.divide((1 - share) * own, rate, out=zeros, where=fitted)
        return Rates(rate, x, moving * family.rate_slope(own), moving * family.rate_bend(own))


def _always_positive(given: list[SetAside], held: list[SetAside], sets: Mapping[str, Ints]) -> float:
    """The share a of the sets in all-positive levels of held factors. They count at p = 1 in every cell."""
    limit = limit_of(held, sets)[limit_of(given, sets) == 0]
    return float(np.mean(limit[limit >= 0] > 0)) if (limit > 0).any() else 0.0
