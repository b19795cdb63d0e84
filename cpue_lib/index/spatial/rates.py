"""A component's factor of the density in each cell of a grid."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cpue_lib.arrays import Floats
from cpue_lib.models.algebra import Matrix
from cpue_lib.models.predictor import Points
from cpue_lib.models.result import Final
from cpue_lib.survey.result import Variable


@dataclass(frozen=True)
class Rates:
    rate: Floats
    x: Matrix  # the cells' design, in all the coefficients of the fit
    slope: Floats  # (∂rate/∂η) / rate
    bend: Floats  # (∂²rate/∂η²) / rate


class GridComponent:
    """A final model over the cells. Terms that the cells do not give stand at their average."""

    def __init__(self, final: Final, cells: Points, variables: Mapping[str, Variable]) -> None:
        self.final, self.fit, self.cells = final, final.fit, cells
        self.no_level = {name: variable.size for name, variable in variables.items()}  # a code beyond all
        sets = {name: variable.codes for name, variable in variables.items()}
        given = {name: codes for name, codes in sets.items() if name in ("year", *cells)}
        held = {name: codes for name, codes in sets.items() if name not in given}
        limit = self._limit(held, len(sets["year"]))[self._limit(given, len(sets["year"])) == 0]
        # The sets in all-positive levels of held factors count at p = 1, with this share of every cell.
        self.always_positive = float(np.mean(limit[limit >= 0] > 0)) if (limit > 0).any() else 0.0

    def _limit(self, points: Mapping[str, np.ndarray], size: int) -> Floats:
        """The infinite linear predictor that these variables alone give, or else zero."""
        return self.final.limit(
            {name: np.full(size, code) for name, code in self.no_level.items()} | {**points}
        )

    def rates(self, year: int) -> Rates:
        """Zero in an all-zero level, one in an all-positive level, and NaN in a year without an effect."""
        size = len(next(iter(self.cells.values())))
        points: dict[str, np.ndarray] = {**self.cells, "year": np.full(size, year)}
        limit, zeros = self._limit(points, size), np.zeros(size)
        unfitted = np.where(np.isinf(limit), limit > 0, np.nan)
        if self.fit is None:
            return Rates(unfitted, None, zeros, zeros)
        predictor, family, share = self.fit.predictor(), self.fit.family, self.always_positive
        years = self.fit.design.codings.get("year")  # a zero part need not hold it
        fitted = (limit == 0) & (years is None or years.present[year])
        x = sparse.csr_array(predictor.design_at(points))
        own = family.rate(x @ predictor.coefficients + (self.fit.scale / 2 if family.logs_response else 0))
        rate = np.where(fitted, share + (1 - share) * own, unfitted)
        moving = np.divide((1 - share) * own, rate, out=zeros, where=fitted)
        return Rates(rate, x, moving * family.rate_slope(own), moving * family.rate_bend(own))
