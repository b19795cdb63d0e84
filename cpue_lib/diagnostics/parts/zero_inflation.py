"""The check of the zero part."""

from cpue_lib.diagnostics.checks import Check, above
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.effects.zeros import ExtraZeros
from cpue_lib.index.result import IndexResult

BOUNDARY = 1e-6  # a π this near 0 or 1 comes from an effect that is infinite, or nearly


def checks(part: ExtraZeros, result: IndexResult, disclosure: Disclosure) -> dict[str, Check]:
    """For confidential data it is left out: the sets at a boundary may be those of one vessel."""
    if result.analysis.confidential:
        return {}
    return {"zero_boundary": above(((part.extra < BOUNDARY) | (part.extra > 1 - BOUNDARY)).mean(), 0)}
