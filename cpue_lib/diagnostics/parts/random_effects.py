"""Checks of the random effects."""

from collections.abc import Sequence

from cpue_lib.diagnostics.checks import Check, above, below
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.effects.intercepts import RandomEffect
from cpue_lib.index.result import IndexResult
from cpue_lib.models.rows import Term
from cpue_lib.survey.labels import combine

FEWEST_LEVELS = 5  # a variance estimated from fewer is little more than a guess


def sampled_levels(term: Term, result: IndexResult, disclosure: Disclosure) -> int | None:
    """Whatever they caught. None where the count could tell of a withheld year, or give the totals away."""
    if disclosure.totals or ("year" in term and disclosure.years.any()):
        return None
    return int(combine([result.survey.variables[name].codes for name in term]).max()) + 1


def checks(part: Sequence[RandomEffect], result: IndexResult, disclosure: Disclosure) -> dict[str, Check]:
    if not part:
        return {}
    levels = [len(effect.modes) for effect in part]
    if result.analysis.confidential:
        levels = [count for effect in part if (count := sampled_levels(effect.term, result, disclosure))]
    found = {"zero_variances": above(sum(effect.sd == 0 for effect in part), 0)}
    return found | ({"random_levels": below(min(levels), FEWEST_LEVELS)} if levels else {})
