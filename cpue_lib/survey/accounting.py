"""One account of the sets, from those of an index's surveys."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from cpue_lib.errors import Problem, some
from cpue_lib.survey.filtering import Part
from cpue_lib.survey.result import Account, Quoting, Removal

T = TypeVar("T", int, str)


def joint_account(parts: list[Part], file: str) -> Account:
    accounts = [part.account for part in parts]
    present = {int(year) for part in parts for year in np.unique(part.numbers["year"])}
    lost = {
        name: tuple(sorted(set(years) - present))
        for name, years in _united(account.lost_years for account in accounts).items()
        if set(years) - present
    }
    uncovered = tuple(sorted({year for account in accounts for year in account.uncovered_years}))
    rules = {removal.rule for account in accounts for removal in account.removals}
    warnings = [warning for account in accounts for warning in account.warnings]
    for name, years in lost.items():
        cause = f"every set of {some(years, 30)} was removed for lack of a value for '{name}'."
        remedy = "If it is a factor or a rule, removing it keeps those years."
        warnings.append((Quoting if name in rules else Problem)(file, cause, remedy))
    if uncovered:
        cause = f"the animal table has no row for {some(uncovered, 30)}, whose sets were counted as zeros."
        warnings.append(Problem(file, cause, "If catches went unrecorded then, add a 'keep' rule."))
    return Account(
        file_rows=sum(account.file_rows for account in accounts),
        sets_read={name: n for account in accounts for name, n in account.sets_read.items()},
        removals=_totals(removal for account in accounts for removal in account.removals),
        unmatched_rows=sum(account.unmatched_rows for account in accounts),
        undecided_rows=sum(account.undecided_rows for account in accounts),
        unmeasured=sum(account.unmeasured for account in accounts),
        uncovered_years=uncovered,
        lost_years=lost,
        warnings=tuple(dict.fromkeys(warnings)),
        borrowed_shares=sum(account.borrowed_shares for account in accounts),
        sets_without_rows=sum(account.sets_without_rows for account in accounts),
        dropped_repeats={file: n for account in accounts for file, n in account.dropped_repeats.items()},
        corrections=frozenset().union(*(account.corrections for account in accounts)),
        missing_codes=_united(account.missing_codes for account in accounts),
    )


def _united(mappings: Iterable[Mapping[str, tuple[T, ...]]]) -> dict[str, tuple[T, ...]]:
    united: dict[str, tuple[T, ...]] = {}
    for mapping in mappings:
        for name, values in mapping.items():
            united[name] = tuple(dict.fromkeys(united.get(name, ()) + values))
    return united


def _totals(removals: Iterable[Removal]) -> tuple[Removal, ...]:
    """One entry for each reason: the surveys' own rules, the shared rules, and then the rest."""
    totals: dict[Removal, Removal] = {}
    for removal in removals:
        reason = replace(removal, count=0, undecided=0, vessels=frozenset())
        so_far = totals.get(reason, reason)
        totals[reason] = replace(
            reason,
            count=so_far.count + removal.count,
            undecided=so_far.undecided + removal.undecided,
            vessels=so_far.vessels | removal.vessels,
        )
    return tuple(sorted(totals.values(), key=lambda removal: (removal.kind != "rule", not removal.survey)))
