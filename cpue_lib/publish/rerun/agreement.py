"""cpue-lib's final models beside statsmodels'.

The fits are compared by what no coding of the terms can change: each set's linear predictor and its SE.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cpue_lib.index.result import IndexResult
from cpue_lib.models.algebra import row_variances
from cpue_lib.publish.rerun.plain import NotCovered, PlainModel, plain_model, require_glm
from cpue_lib.publish.rerun.refit import SecondFit, refit

TOLERANCE = 1e-4  # two fitters stop at slightly different points
SMALLEST_SE = 1e-6  # below it an SE is rounding error


@dataclass(frozen=True)
class Agreement:
    """The largest differences between the two fits of one model, or why there is no second fit."""

    subject: str
    obstacle: str = ""
    predictor: float = math.nan  # on the link scale
    se: float = math.nan  # relative
    held: str = ""  # what statsmodels took from cpue-lib

    @property
    def disagrees(self) -> bool:
        return not self.obstacle and not (self.predictor <= TOLERANCE and self.se <= TOLERANCE)

    def __str__(self) -> str:
        if self.obstacle:
            return f"{self.subject}: not checked, because {self.obstacle}"
        verdict = "DISAGREES" if self.disagrees else "agrees"
        gaps = f"linear predictors within {self.predictor:.1g}, their SEs within {self.se:.1g}"
        return f"{self.subject}: {verdict} ({gaps}{self.held and f'; {self.held} taken as given'})"


def agreements(result: IndexResult) -> Iterator[Agreement]:
    try:
        require_glm(result.analysis)
    except NotCovered as reason:
        yield Agreement(f"'{result.name}'", str(reason))
        return
    second: dict[str, SecondFit] = {}
    for name in result.components:
        subject = f"'{result.name}', {name} model"
        try:
            if name not in second:
                second |= refit(result, name)
            yield _compared(result, plain_model(result, name), second[name], subject)
        except NotCovered as reason:
            yield Agreement(subject, str(reason))


def _compared(result: IndexResult, model: PlainModel, second: SecondFit, subject: str) -> Agreement:
    own = model.fit
    x = own.at({key: variable.codes[model.fitted] for key, variable in result.survey.variables.items()})
    own_se = np.sqrt(np.maximum(row_variances(x, own.covariance), 0))
    se = np.sqrt(np.maximum(row_variances(second.x, second.covariance), 0))
    return Agreement(
        subject,
        predictor=float(np.abs(second.x @ second.beta - x @ own.beta).max()),
        se=float((np.abs(se - own_se) / np.maximum(own_se, SMALLEST_SE)).max()),
        held="power and dispersion" if model.distribution == "tweedie" else "",
    )
