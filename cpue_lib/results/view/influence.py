"""What the influence plots show of one variable in one component."""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.diagnostics.description import groups_of, shares_by_year
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.influence import Influence
from cpue_lib.results.view.withheld import WITHHELD_NUMBER
from cpue_lib.survey.result import Survey


@dataclass(frozen=True)
class InfluenceView:
    """NaN where withheld."""

    variable: str
    annual: Floats
    overall: float  # over the years shown
    effect: Floats  # by level, on the link scale
    effect_se: Floats
    shares: Floats  # years × levels: of the year's sets in the fit


def influence_view(survey: Survey, one: Influence, coverage: Floats, disclosure: Disclosure) -> InfluenceView:
    """`coverage` is the variable's, whose withheld cells are withheld here whatever they caught."""
    variable, (years, levels), sets = survey.variables[one.variable], coverage.shape, one.sets
    level, _ = groups_of(variable)
    cell = survey.year * levels + level
    hidden_years = disclosure.years | disclosure.too_few(survey.year[sets], years, sets)
    hidden_levels = disclosure.withheld_levels(one.variable) | disclosure.too_few(level[sets], levels, sets)
    crossed = np.isnan(coverage) | disclosure.too_few(cell[sets], coverage.size, sets).reshape(years, levels)
    if variable.is_factor:
        # A year's influence is a sum of shares times effects. With the shares' own sum, it solves for two.
        unknown = (np.isnan(coverage) & (shares_by_year(cell, years, levels) > 0)).sum(axis=1)
        hidden_years |= (unknown > 0) & (unknown <= 2)
    annual = np.where(hidden_years, np.nan, one.annual)
    overall = one.overall
    if hidden_years.any():
        known = annual[np.isfinite(annual)]
        overall = float(np.expm1(np.abs(np.log(known)).mean())) if known.size else WITHHELD_NUMBER
    return InfluenceView(
        variable=one.variable,
        annual=annual,
        overall=overall,
        effect=np.where(hidden_levels, np.nan, one.effect),
        effect_se=np.where(hidden_levels, np.nan, one.effect_se),
        shares=np.where(crossed, np.nan, shares_by_year(cell[sets], years, levels)),
    )
