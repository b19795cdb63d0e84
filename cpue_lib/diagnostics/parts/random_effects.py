"""Checks of the random effects."""

from collections.abc import Sequence

from cpue_lib.diagnostics.checks import Check, above, below
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.effects.intercepts import RandomEffect
from cpue_lib.index.result import IndexResult
from cpue_lib.survey.labels import combine

FEWEST_LEVELS = 5  # a variance estimated from fewer is little more than a guess


def checks(part: Sequence[RandomEffect], result: IndexResult, disclosure: Disclosure) -> dict[str, Check]:
    """Levels are counted over the years shown, and whatever they caught."""
    if not part:
        return {}
    variables, shown = result.survey.variables, ~disclosure.years[result.survey.year]
    found = {"zero_variances": above(sum(effect.sd == 0 for effect in part), 0)}
    if shown.any() and not disclosure.totals:
        levels = [combine([variables[name].codes[shown] for name in e.term]).max() + 1 for e in part]
        found["random_levels"] = below(min(levels), FEWEST_LEVELS)
    return found
