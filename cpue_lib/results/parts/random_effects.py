"""What may be shown of the random effects. For confidential data that is nothing of any one level."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.parts.random_effects import sampled_levels
from cpue_lib.index.effects.intercepts import RandomEffect
from cpue_lib.index.result import IndexResult
from cpue_lib.models.result import term_name
from cpue_lib.models.rows import Term
from cpue_lib.results.view.withheld import WITHHELD_NUMBER

LARGEST_LOG_SE = 2.0  # beyond it, limits on the log scale say nothing


@dataclass(frozen=True)
class RandomEffectView:
    component: str
    term: Term
    restricted: bool
    levels: int  # in the fit. For confidential data, those sampled, whatever they caught
    sd: float
    lcl: float  # NaN where the variance is zero or barely determined
    ucl: float
    modes: Floats  # in rising order; empty for confidential data
    mode_se: Floats
    influence: Floats | None  # by year, NaN where withheld; None for a term that is crossed with year


@dataclass(frozen=True)
class RandomEffectsView:
    effects: list[RandomEffectView]
    not_in_frame: list[Term]  # the frame's file lacks their factors, so they stand at zero


def view(part: Sequence[RandomEffect], result: IndexResult, disclosure: Disclosure) -> RandomEffectsView:
    frame = result.refitter.frame if result.refitter else None
    lacking = [e.term for e in part if frame and not {"year", *frame.points}.issuperset(e.term)]
    return RandomEffectsView([_view(one, result, disclosure) for one in part], list(dict.fromkeys(lacking)))


def _view(effect: RandomEffect, result: IndexResult, disclosure: Disclosure) -> RandomEffectView:
    confidential = result.analysis.confidential
    order = np.argsort(effect.modes, kind="stable")[: 0 if confidential else None]
    return RandomEffectView(
        effect.component,
        effect.term,
        effect.restricted,
        _levels(effect, result, disclosure),
        effect.sd,
        *_limits(effect, result),
        effect.modes[order],
        effect.mode_se[order],
        None if "year" in effect.term else _influence(effect, result, disclosure),
    )


def _levels(effect: RandomEffect, result: IndexResult, disclosure: Disclosure) -> int:
    if not result.analysis.confidential:
        return len(effect.modes)
    count: int = sampled_levels(effect.term, result, disclosure) or WITHHELD_NUMBER
    return count


def _limits(effect: RandomEffect, result: IndexResult) -> tuple[float, float]:
    if not effect.log_sd_se < LARGEST_LOG_SE:
        return math.nan, math.nan
    spread = math.exp(result.analysis.model.in_force.z * effect.log_sd_se)
    return effect.sd / spread, effect.sd * spread


def _influence(effect: RandomEffect, result: IndexResult, disclosure: Disclosure) -> Floats:
    """exp of each year's mean effect, less the mean over the years shown, so that no other year follows."""
    year, years = result.survey.year[effect.sets], len(result.years)
    hidden = disclosure.years | disclosure.too_few(year, years, effect.sets)
    sets = np.bincount(year, minlength=years) * ~hidden
    sums = np.bincount(year, effect.modes[effect.level_of_set], years) * ~hidden
    means = np.divide(sums, sets, out=np.full(years, np.nan), where=sets > 0)
    return np.asarray(np.exp(means - sums.sum() / max(sets.sum(), 1)))


def stored(shown: RandomEffectsView) -> list[dict[str, object]]:
    return [
        {"component": e.component, "term": term_name(e.term), "levels": e.levels, "sd": e.sd}
        for e in shown.effects
    ]


def compared(record: list[dict[str, Any]]) -> dict[str, str]:
    return {f"SD of random {one['term']}, {one['component']} model": f"{one['sd']:.3g}" for one in record}


def outline(part: Sequence[RandomEffect], result: IndexResult) -> list[str]:
    def size(effect: RandomEffect) -> str:
        return f"SD {effect.sd:.3g}" if effect.sd else "variance at zero"

    return [f"random {term_name(e.term)} in the {e.component} model: {size(e)}" for e in part]


def tables(part: Sequence[RandomEffect], result: IndexResult) -> dict[str, pd.DataFrame]:
    """No vessel's name reaches a result file, so confidential data get no table of levels."""
    rows = [(e.component, term_name(e.term), len(e.modes), e.sd, *_limits(e, result)) for e in part]
    found = {
        "random-effects.csv": pd.DataFrame(rows, columns=["component", "term", "levels", "sd", "lcl", "ucl"])
    }
    if part and not result.analysis.confidential:
        found["random-intercepts.csv"] = pd.concat([_intercepts(effect, result) for effect in part])
    return found


def _intercepts(effect: RandomEffect, result: IndexResult) -> pd.DataFrame:
    names = [result.survey.variables[name].levels for name in effect.term]
    levels = [":".join(own[code] for own, code in zip(names, row, strict=True)) for row in effect.levels]
    return pd.DataFrame(
        {"component": effect.component, "term": term_name(effect.term), "level": levels}
        | {"sets": np.bincount(effect.level_of_set, minlength=len(levels))}
        | {"effect": effect.modes, "se": effect.mode_se}
    )
