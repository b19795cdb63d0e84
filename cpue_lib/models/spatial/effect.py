"""The fields as an effect of a component's final model, beside its smooths and random intercepts."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cpue_lib.models.algebra import Matrix
from cpue_lib.models.predictor import Points
from cpue_lib.models.rows import Rows
from cpue_lib.models.spatial.fields import Fields, Space
from cpue_lib.survey.spatial.mesh import Located

PLACE = "the place"  # the variable whose codes number the located points
EXACT_WORK = 3e10  # years² × vertices³, up to which the curvature of ln|H| in β is worth its cost


@dataclass(frozen=True, eq=False)
class FieldEffect:
    space: Space
    places: Located
    variables: tuple[str, ...] = ("year", PLACE)
    likelihood: Literal["ml"] = "ml"

    @property
    def exact(self) -> bool:
        """That curvature takes a factorization for each year, and moves a standard error by about 1%."""
        space = self.space
        return len(space.years) * (space.yearly_fields + 1) * space.matern.size**3 <= EXACT_WORK

    def columns_at(self, points: Points) -> Matrix:
        year, place = (np.asarray(points[name], np.intp) for name in self.variables)
        return self.space.columns(self.places.take(place), year)

    def placed(self, rows: Rows, predictor: int) -> "PlacedFields":
        return PlacedFields(self, Fields(self.space, self.columns_at(rows.codes), predictor))


@dataclass(frozen=True)
class PlacedFields:
    effect: FieldEffect
    block: Fields

    def columns_at(self, points: Points) -> Matrix:
        return self.effect.columns_at(points)
