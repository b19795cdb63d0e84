"""The way from final models to a spatio-temporal index, for the fit itself and for its diagnostics."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from cpue_lib.arrays import Floats
from cpue_lib.index.estimate import Estimate
from cpue_lib.index.refitting import Refitter
from cpue_lib.index.spatial.averaging import area_index
from cpue_lib.index.spatial.density import Densities, joint_fits
from cpue_lib.index.spatial.rates import GridComponent
from cpue_lib.models.predictor import Points
from cpue_lib.models.result import Final


@dataclass(frozen=True, kw_only=True)
class GridRefitter(Refitter):
    most_refits: ClassVar[int] = 2  # of a check that leaves sets out

    cells: Points
    area: Floats

    def densities(self, finals: Mapping[str, Final]) -> Densities:
        variables = self.survey.variables
        components = {name: GridComponent(final, self.cells, variables) for name, final in finals.items()}
        return Densities(components, joint_fits(finals), (len(self.survey.years), len(self.area)))

    def estimate(self, finals: Mapping[str, Final]) -> Estimate:
        return area_index(self.densities(finals), self.area).estimate
