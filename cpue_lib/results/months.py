"""Months by name, where a factor is made from their numbers."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.factors import MONTHS
from cpue_lib.survey.binning import break_names

_NAMES = {number: month.capitalize() for number, month in enumerate(MONTHS, 1)}
_MONTH_WORDS = {"month", "mon", "mnth", "mth", "mo"}


def level_names(analysis: Analysis, name: str, levels: Sequence[str]) -> tuple[str, ...]:
    """A factor's levels, with May for 5, and June–August for the interval from 6 to below 9."""
    factor = analysis.factors.get(name)
    if factor is None or not _holds_months(name, factor.source.text if factor.source else ""):
        return tuple(levels)
    if factor.kind == "column" and (months := _numbers(levels)):
        return tuple(_NAMES[month] for month in months)
    if factor.kind == "breaks" and not factor.names and (spans := _spans(factor.breaks)):
        by_level = dict(zip(break_names(factor.breaks), spans, strict=True))
        return tuple(by_level.get(level, level) for level in levels)
    return tuple(levels)


def meanings(analysis: Analysis, name: str, given: Mapping[str, str]) -> dict[str, str]:
    """What each named level holds, with April–July for 4, 5, 6, 7."""
    factor = analysis.factors.get(name)
    if factor is None or not _holds_months(name, factor.source.text if factor.source else ""):
        return dict(given)
    named: dict[str, str] = {}
    if factor.groups:
        months = {level: _numbers(values) for level, values in factor.groups.items()}
        if all(months.values()):
            named = {level: _runs(own) for level, own in months.items()}
    elif factor.names and (spans := _spans(factor.breaks)):
        named = dict(zip(factor.names, spans, strict=True))
    return {level: named.get(level, text) for level, text in given.items()}


def _holds_months(name: str, source: str) -> bool:
    """The month of a date, or a column that is called month. A calculation on months is something else."""
    if re.fullmatch(r"month\([^()]*\)", source.strip()):
        return True
    if not re.fullmatch(r"[\w.]+|`[^`]*`", source.strip()):
        return False
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+", source)
    called_month = any(word.lower() in _MONTH_WORDS for word in words) or name.lower() == "month"
    return called_month and not re.search("lunar|moon|age", f"{name} {source}", re.IGNORECASE)


def _numbers(values: Iterable[str]) -> list[int]:
    """Empty unless every value is a month's number."""
    found = [re.fullmatch(r"0?([1-9]|1[0-2])(\.0*)?", value.strip()) for value in values]
    return [int(match[1]) for match in found if match] if all(found) else []


def _spans(breaks: Sequence[float]) -> list[str]:
    """The months in each interval. Empty unless every interval holds one."""
    months = [
        [month for month in range(1, 13) if low <= month < high]
        for low, high in zip([1, *breaks], [*breaks, 13], strict=True)
    ]
    return [_runs(own) for own in months] if all(months) else []


def _runs(months: Sequence[int]) -> str:
    """In the order given, so that 12, 1, 2 is December–February."""
    runs = []
    for _, run in groupby(enumerate(months), key=lambda item: (item[1] - item[0]) % 12):
        names = [_NAMES[month] for _, month in run]
        runs.append(names[0] if len(names) == 1 else f"{names[0]}–{names[-1]}")
    return ", ".join(runs)
