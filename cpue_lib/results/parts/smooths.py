"""What may be shown of the smooths."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.diagnostics.description import groups_of
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.effects.curves import Curve
from cpue_lib.index.result import IndexResult
from cpue_lib.survey.rule_of_three import FEWEST_VESSELS

_TICKS = 101


@dataclass(frozen=True)
class CurveView:
    component: str
    variable: str
    restricted: bool
    knots: int
    effective_df: float
    values: Floats
    effect: Floats  # on the link scale; NaN where withheld
    se: Floats
    percentiles: Floats  # of the covariate over the sets; empty for confidential data


def view(part: Sequence[Curve], result: IndexResult, disclosure: Disclosure) -> list[CurveView]:
    return [_view(curve, result, disclosure) for curve in part]


def _view(curve: Curve, result: IndexResult, disclosure: Disclosure) -> CurveView:
    variable = result.survey.variables[curve.variable]
    assert variable.values is not None
    sampled = variable.values[variable.codes[curve.sets]]
    values, effect, se = curve.values, curve.effect, curve.se
    percentiles = np.quantile(sampled, np.linspace(0, 1, _TICKS))
    if (vessel := result.survey.vessel) is not None:
        values, percentiles = _shared_range(sampled, vessel[curve.sets]), percentiles[:0]
        shown = np.where(_in_withheld_group(values, curve, result, disclosure), np.nan, 1)
        effect, se = (shown * np.interp(values, curve.values, own) for own in (effect, se))
    return CurveView(
        curve.component,
        curve.variable,
        curve.restricted,
        curve.knots,
        curve.effective_df,
        values,
        effect,
        se,
        percentiles,
    )


def _shared_range(sampled: Floats, vessel: Ints) -> Floats:
    """Round values with three vessels on either side. The ends of the whole range are single sets' values."""
    by_vessel = pd.Series(sampled[vessel >= 0]).groupby(vessel[vessel >= 0])
    lows, highs = np.sort(by_vessel.min()), np.sort(by_vessel.max())
    if len(lows) < FEWEST_VESSELS or (low := lows[FEWEST_VESSELS - 1]) >= (high := highs[-FEWEST_VESSELS]):
        return np.zeros(0)
    step = 10 ** np.floor(np.log10((high - low) / 30))
    return np.asarray(step * np.arange(np.ceil(low / step), np.floor(high / step) + 1))


def _in_withheld_group(values: Floats, curve: Curve, result: IndexResult, disclosure: Disclosure) -> Mask:
    variable = result.survey.variables[curve.variable]
    assert variable.values is not None
    group, names = groups_of(variable)
    hidden = disclosure.withheld_levels(curve.variable) | disclosure.too_few(
        group[curve.sets], len(names), curve.sets
    )
    starts = pd.Series(variable.values[variable.codes]).groupby(group).min().to_numpy()
    return np.asarray(hidden[np.maximum(np.searchsorted(starts, values, side="right") - 1, 0)])


def stored(shown: Sequence[CurveView]) -> list[dict[str, object]]:
    names = ("component", "variable", "knots", "effective_df")
    return [{name: getattr(curve, name) for name in names} for curve in shown]


def compared(record: list[dict[str, Any]]) -> dict[str, str]:
    return {
        f"Effective DF of {one['variable']}, {one['component']} model": f"{one['effective_df']:.2f}"
        for one in record
    }


def outline(part: Sequence[Curve], result: IndexResult) -> list[str]:
    return [
        f"smooth {c.variable} in the {c.component} model: {c.effective_df:.2f} effective DF" for c in part
    ]


def tables(part: Sequence[Curve], result: IndexResult) -> dict[str, pd.DataFrame]:
    frames = [
        pd.DataFrame(
            {"component": c.component, "term": c.variable, "effective_df": c.effective_df}
            | {"value": c.values, "effect": c.effect, "se": c.se}
        )
        for c in part
    ]
    return {"smooths.csv": pd.concat(frames)} if frames else {}
