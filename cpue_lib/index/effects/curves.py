"""The estimates of a component's smooths."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.algebra import covariance_of
from cpue_lib.models.component import Component
from cpue_lib.models.mixed import MixedFit
from cpue_lib.models.result import Final

POINTS = 200
_MOST_AVERAGED = 20_000  # of more sets, an even sample centres a curve


@dataclass(frozen=True)
class Curve:
    """A smooth's contribution to the linear predictor, less its mean over the sets in the fit."""

    component: str
    variable: str
    restricted: bool  # its penalty was chosen by REML
    knots: int  # 2 where the covariate has too few values for more than a straight line
    effective_df: float
    values: Floats  # of the covariate, evenly spaced
    effect: Floats
    se: Floats
    sets: Ints  # those in the fit, as positions in the survey


def curves(component: Component, final: Final) -> Iterator[Curve]:
    if (fit := final.fit) is None:
        return
    inside = final.limit(component.sets.codes) == 0
    smooths = fit.smooths if isinstance(fit, MixedFit) else {}
    for name, variable in component.variables.items():
        if not variable.knots or (name,) not in final.terms or variable.values is None:
            continue
        sampled = np.sort(variable.values[component.sets.codes[name][inside]])
        values = np.linspace(sampled[0], sampled[-1], POINTS)
        centre = fit.covariate_columns(name, sampled[:: 1 + len(sampled) // _MOST_AVERAGED]).mean(axis=0)
        contrasts = np.zeros((POINTS, len(fit.beta)))
        contrasts[:, fit.columns_of((name,))] = fit.covariate_columns(name, values) - centre
        yield Curve(
            component=component.name,
            variable=name,
            restricted=not isinstance(fit, MixedFit) or fit.engine.restricted,
            knots=smooths[name].placed.block.columns.shape[1] + 2 if name in smooths else 2,
            effective_df=fit.effective_df((name,)) or 1.0,
            values=values,
            effect=contrasts @ fit.beta,
            se=np.sqrt(np.maximum(np.diag(covariance_of(contrasts, fit.covariance)), 0)),
            sets=np.flatnonzero(component.members)[inside],
        )
