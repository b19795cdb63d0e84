"""Checks of a stratified mean."""

from cpue_lib.diagnostics.checks import Check, above
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.result import IndexResult
from cpue_lib.index.stratified import StratifiedMean


def checks(part: StratifiedMean, result: IndexResult, disclosure: Disclosure) -> dict[str, Check]:
    found = {"unsampled_strata": above((part.n[~disclosure.years] == 0).any(axis=1).sum(), 0)}
    if not result.analysis.confidential:  # a single set is a single vessel's
        found["single_strata"] = above((part.n == 1).any(axis=1).sum(), 0)
    return found
