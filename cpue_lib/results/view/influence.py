"""What the influence plots show of one variable in one component."""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.diagnostics.description import groups_of, shares_by_year
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.influence import Influence
from cpue_lib.results.view.factors import FactorView
from cpue_lib.results.view.withheld import WITHHELD_NUMBER
from cpue_lib.survey.result import Survey


@dataclass(frozen=True)
class InfluenceView:
    """NaN where withheld. Influences and effects are relative to the mean over the years or levels shown."""

    variable: str
    annual: Floats
    overall: float  # over the years shown
    effect: Floats  # by level, on the link scale
    effect_se: Floats
    shares: Floats  # years × levels: of the year's sets in the fit


def influence_view(
    survey: Survey, one: Influence, factor: FactorView | None, disclosure: Disclosure
) -> InfluenceView:
    """The cells that a tabulated `factor` withholds are withheld here whatever they caught."""
    variable, years, levels = survey.variables[one.variable], len(survey.years), len(one.effect)
    hidden_levels = disclosure.withheld_levels(one.variable)
    level, _ = groups_of(variable)
    cell, year = survey.year * levels + level, survey.year[one.sets]
    hidden_years = disclosure.years | disclosure.too_few(year, years, one.sets)
    crossed = hidden_years[:, None] | (np.isnan(factor.coverage) if factor else hidden_levels)
    if variable.is_factor:
        # A year's influence is a sum of shares times effects. With the shares' own sum, it solves for two.
        unknown = (crossed & (shares_by_year(cell, years, levels) > 0)).sum(axis=1)
        hidden_years |= (unknown > 0) & (unknown <= 2)
    annual, overall = np.where(hidden_years, np.nan, one.annual), one.overall
    effect = np.where(hidden_levels, np.nan, one.effect)
    if disclosure.guard and hidden_years.any():
        delta = _centred(np.log(annual), year)
        known = delta[np.isfinite(delta)]
        annual = np.exp(delta)
        overall = float(np.expm1(np.abs(known).mean())) if len(known) > 1 else WITHHELD_NUMBER
    return InfluenceView(
        variable=one.variable,
        annual=annual,
        overall=overall,
        effect=_centred(effect, level[one.sets]) if hidden_levels.any() else effect,
        effect_se=np.where(hidden_levels, np.nan, one.effect_se),
        shares=np.where(crossed, np.nan, shares_by_year(cell[one.sets], years, levels)),
    )


def _centred(values: Floats, of_set: Ints) -> Floats:
    """On the sets shown. Centred on all, the values would sum to zero and so give a withheld one back."""
    shown = values[of_set][np.isfinite(values[of_set])]
    return values - shown.mean() if shown.size else values
