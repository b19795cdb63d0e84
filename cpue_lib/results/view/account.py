"""The account of the sets that were read and removed."""

from dataclasses import replace

from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.errors import Problem
from cpue_lib.index.result import IndexResult
from cpue_lib.results.view.withheld import WITHHELD_NUMBER, blanked
from cpue_lib.results.withholding.names import MARK, VesselNames
from cpue_lib.spec.data import Rule
from cpue_lib.survey.result import Account, Quoting, Removal
from cpue_lib.survey.rule_of_three import FEWEST_VESSELS


def account_view(result: IndexResult, disclosure: Disclosure, names: VesselNames, alone: bool) -> Account:
    """`alone` says whether the paper has no other index, whose account a reader could set against this."""
    account, analysis = result.survey.account, result.analysis
    if disclosure.guard is None:
        return account
    rules = [section for section in analysis.sections() if isinstance(section, Rule)]
    reasons = {rule.because: names.reason(rule) for rule in rules}
    conditions = {rule.where.text: names.reason(rule) for rule in rules}

    small = [one for one in account.removals if one.count and len(one.vessels) < FEWEST_VESSELS]
    exposed = bool(small) and len(frozenset().union(*(one.vessels for one in small))) < FEWEST_VESSELS
    everything = disclosure.totals or (bool(small) and not alone)

    def removal(one: Removal) -> Removal:
        hidden = everything or one in small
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
        warnings=tuple(_discreet(warning, names) for warning in account.warnings),
        doubtful_levels=(),  # a rare level is one of few vessels
        dropped_repeats={names.text(file): rows for file, rows in account.dropped_repeats.items()},
        missing_codes={
            column: codes
            for column, codes in account.missing_codes.items()
            if column.casefold() not in names.columns
        },
    )
    by_survey_exposed = bool(analysis.surveys) and (bool(small) or disclosure.withheld_levels("survey").any())
    if exposed or everything or by_survey_exposed:
        return replace(blanked(shown, "file_rows"), sets_read=dict.fromkeys(shown.sets_read, WITHHELD_NUMBER))
    return shown


def _discreet(warning: Problem, names: VesselNames) -> Problem:
    if isinstance(warning, Quoting):
        warning = warning.discreet
    return Problem(*map(names.text, (warning.place, warning.cause, warning.remedy)))
