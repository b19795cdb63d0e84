"""What averaged predictions need of a final fit, whichever fitter made it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.algebra import Covariance, Matrix
from cpue_lib.survey.result import Variable

Points = Mapping[str, Ints | Floats]  # rows to predict: a factor's level codes, or a covariate's values


def points_of(variables: Mapping[str, Variable]) -> dict[str, Ints | Floats]:
    return {name: v.codes if v.values is None else v.values[v.codes] for name, v in variables.items()}


@dataclass(frozen=True)
class Predictor:
    """η = design_at(points) · coefficients. The coefficients include any random effects' modes.

    Components that were fitted together hold one and the same covariance object.
    """

    coefficients: Floats
    covariance: Covariance
    design_at: Callable[[Points], Matrix]
    variables: Sequence[str]  # all that it reads
    crossed_with_year: Sequence[str]  # those whose effects differ between years
