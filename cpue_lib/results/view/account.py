"""The account of the sets that were read and removed."""

import os
from collections.abc import Sequence
from dataclasses import replace

from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.result import IndexResult
from cpue_lib.results.view.withheld import WITHHELD_NUMBER, blanked
from cpue_lib.results.withholding.names import MARK, VesselNames
from cpue_lib.spec.data import Rule
from cpue_lib.survey.result import Account, Removal
from cpue_lib.survey.rule_of_three import FEWEST_VESSELS

__all__ = ["Indices", "Removal", "account_view"]

Indices = Sequence[tuple[IndexResult, Disclosure]]


def account_view(result: IndexResult, disclosure: Disclosure, names: VesselNames, paper: Indices) -> Account:
    """`paper` has all the indices, whose tables a reader could set against this account."""
    account, analysis = result.survey.account, result.analysis
    if disclosure.guard is None:
        return account
    rules = [section for section in analysis.sections() if isinstance(section, Rule)]
    reasons = {rule.because: names.reason(rule) for rule in rules}
    conditions = {rule.where.text: f"the rule “{names.reason(rule)}”" for rule in rules}

    withheld, read_is_withheld = _withheld_removals(result, disclosure, paper)

    def removal(one: Removal) -> Removal:
        hidden = one in withheld
        subject = reasons.get(one.subject) or names.text(one.subject)
        one = replace(one, subject=subject, rule=one.rule and MARK, undecided=0, vessels=frozenset())
        return blanked(one, "count") if hidden else one

    named = {name for name in account.merged_levels if not disclosure.withheld_levels(name).any()}
    shown = replace(
        account,
        sets_read={names.text(survey): count for survey, count in account.sets_read.items()},
        removals=tuple(map(removal, account.removals)),
        lost_years={conditions.get(name, name): years for name, years in account.lost_years.items()},
        merged_levels={
            name: tuple((names.text(old), names.text(new)) for old, new in account.merged_levels[name])
            for name in named
        },
        warnings=tuple(map(names.warning, account.warnings)),
        doubtful_levels=(),  # a rare level is one of few vessels
        dropped_repeats={names.text(file): rows for file, rows in account.dropped_repeats.items()},
        missing_codes={
            column: codes
            for column, codes in account.missing_codes.items()
            if column.casefold() not in names.columns
        },
    )
    if read_is_withheld:
        return replace(blanked(shown, "file_rows"), sets_read=dict.fromkeys(shown.sets_read, WITHHELD_NUMBER))
    return shown


def _withheld_removals(
    result: IndexResult, disclosure: Disclosure, paper: Indices
) -> tuple[list[Removal], bool]:
    """The removals whose counts are withheld, and whether the number of sets read is."""
    removals = _removals(result)
    thin = [one for one in removals if len(one.vessels) < FEWEST_VESSELS]
    on_file = [(other, theirs) for other, theirs in paper if _files(other) & _files(result)]
    uncounted = [other for other, theirs in on_file if _counts_nothing(other, theirs, paper)]
    # Before a removal that such an index does not make, this account would count sets that it withholds.
    if _counts_nothing(result, disclosure, paper) or _not_made_by_all(removals, uncounted):
        return removals, True
    between_them = frozenset().union(*(one.vessels for one in thin))
    read_is_withheld = bool(thin) and len(between_them) < FEWEST_VESSELS
    if result.analysis.surveys:  # then it is given by survey
        read_is_withheld = bool(thin) or bool(disclosure.withheld_levels("survey").any())
    own = _own_removals(result, paper)
    return thin + (own if len(own) > 1 else []), read_is_withheld  # a single one follows from the totals


def _counts_nothing(result: IndexResult, disclosure: Disclosure, paper: Indices) -> bool:
    """Whether any count of its account could give its totals away, or the sets of a thin removal."""
    return disclosure.totals or any(len(one.vessels) < FEWEST_VESSELS for one in _own_removals(result, paper))


def _own_removals(result: IndexResult, paper: Indices) -> list[Removal]:
    """The sets of a removal that another index does not make may stand in that index's tables."""
    others = [other for other, _ in paper if _files(other) & _files(result)]
    return _not_made_by_all(_removals(result), others)


def _not_made_by_all(removals: list[Removal], others: list[IndexResult]) -> list[Removal]:
    return [one for one in removals if not all(one in _removals(other) for other in others)]


def _removals(result: IndexResult) -> list[Removal]:
    return [one for one in result.survey.account.removals if one.count]


def _files(result: IndexResult) -> set[str]:
    sources = result.analysis.sources.values() if result.has_sets else ()
    return {os.path.normpath(data.sets.file) for data in sources if data.sets}
