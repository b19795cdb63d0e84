"""The factors and covariates of an index's sets, and doubts about their levels."""

import difflib
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cpue_lib import limits
from cpue_lib.arrays import Floats, Mask
from cpue_lib.errors import Problem, counted, refuse, some
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.expression import literal, quoted
from cpue_lib.spec.factors import Factor
from cpue_lib.survey.filtering import Part
from cpue_lib.survey.labels import Labels, match_keys, stack
from cpue_lib.survey.reading.grid import words
from cpue_lib.survey.reading.table import place_of_rows
from cpue_lib.survey.result import Account, DoubtfulLevel, Quoting, Variable

MANY_LEVELS = 40
IDENTIFIER_LEVELS = 200  # more levels than this, nearly all of one set, name the sets themselves
RARE_SETS, RARE_SHARE = 3, 0.01  # a level is rare up to the larger of these
TIMES_COMMONER = 5
LIKENESS = 0.8
MOST_COMPARED = 200
_MANY_BY_NATURE = (
    r"station|\b(stn|site|vessel|boat|ship|skipper|captain|permit|strat(um|a)|cell|grid|block|rect)"
)


def as_factor(labels: Labels) -> Variable:
    return Variable(labels.codes, tuple(labels.names))


def as_covariate(values: Floats, factor: Factor) -> Variable:
    distinct, codes = np.unique(values, return_inverse=True)
    if factor.kind == "smooth":
        return Variable(codes, values=distinct, df=factor.df, knots=factor.knots)
    return Variable(codes, values=distinct, df=factor.df if factor.kind == "spline" else 1)


def read_variables(
    analysis: Analysis, parts: list[Part], account: Account, place: str
) -> tuple[dict[str, Variable], Account]:
    """The candidates over all surveys, and the account with what was found in their levels."""
    variables, merged, warnings = {}, {}, list(account.warnings)
    doubtful: list[DoubtfulLevel] = []
    for name, factor in analysis.factors.items():
        columns = [part.factors[name] for part in parts]
        if factor.continuous:
            variables[name] = as_covariate(np.concatenate([np.asarray(c) for c in columns]), factor)
            continue
        each = [column for column in columns if isinstance(column, Labels)]
        labels = stack(each).used()
        is_random = name in analysis.model.random_only
        _require_few_enough(name, labels, is_random, factor.source.place if factor.source else place)
        if labels.merged:
            merged[name] = labels.merged
        within = {pair for column in each for pair in column.merged}
        if across := [f"'{a}' into '{b}'" for a, b in labels.merged if (a, b) not in within]:
            warnings.append(Quoting(place, f"the surveys spell '{name}' differently; merged {some(across)}."))
        if factor.kind == "column":
            labels = labels.in_order()
            if not is_random and _looks_measured(name, factor, labels):
                remedy = "If it is a measurement, give it 'breaks' or 'continuous'."
                warnings.append(
                    Problem(place, f"the factor '{name}' has {len(labels.names)} levels.", remedy)
                )
            for rare, likely in _misspelt(labels):
                sets = labels.codes == rare
                doubt = DoubtfulLevel(name, labels.names[rare], labels.names[likely], int(sets.sum()))
                doubtful.append(doubt)
                warnings.append(_misspelling(doubt, factor, _rows(analysis, parts, sets)))
        variables[name] = as_factor(labels)
    found = replace(account, merged_levels=merged, warnings=tuple(warnings), doubtful_levels=tuple(doubtful))
    return variables, found


def _require_few_enough(name: str, labels: Labels, is_random: bool, place: str) -> None:
    count, sets = len(labels.names), len(labels.codes)
    remedy = "If it is a measurement, give it 'breaks' or 'continuous'. An identifier is no factor."
    if count > limits.LEVELS and not is_random:
        cause = f"the factor '{name}' has {count:,} levels, over the limit of {limits.LEVELS:,}"
        raise refuse(place, cause, remedy)
    if count > max(IDENTIFIER_LEVELS, 0.9 * sets) and not is_random:
        raise refuse(place, f"the factor '{name}' has {count:,} levels in {sets:,} sets", remedy)


def _looks_measured(name: str, factor: Factor, labels: Labels) -> bool:
    """Many levels that are all numbers, unless their name says that they are places or vessels."""
    if len(labels.names) <= MANY_LEVELS or not labels.names.str.fullmatch(r"-?[0-9.]+").all():
        return False
    called = words(f"{name} {factor.source.text if factor.source else ''}")
    return not re.search(_MANY_BY_NATURE, called) or bool(re.search("depth|temp|lat|lon", called))


def _misspelt(labels: Labels) -> Iterator[tuple[int, int]]:
    """Each rare level that is spelt nearly like a far commoner one. Station 12 is no slip for station 13."""
    counts, keys = np.bincount(labels.codes), match_keys(labels.names)
    worded = keys.str.count(r"[a-z]").to_numpy() >= 3
    digits = keys.str.replace(r"[^0-9]", "", regex=True).to_numpy()
    is_rare = counts <= max(RARE_SETS, RARE_SHARE * counts.sum())
    for rare in [level for level in np.argsort(counts) if worded[level] and is_rare[level]][:MOST_COMPARED]:
        common = np.flatnonzero((counts >= TIMES_COMMONER * counts[rare]) & (digits == digits[rare]))
        known = {keys[level]: level for level in common[np.argsort(-counts[common])][:MOST_COMPARED]}
        for close in difflib.get_close_matches(keys[rare], known, cutoff=0.7):
            if _is_slip(labels.names[rare], labels.names[known[close]]):
                yield int(rare), int(known[close])
                break


def _is_slip(rare: str, common: str) -> bool:
    """Whether the words that differ are alike. 'Area A' and 'Area B', or north and south, are not."""
    ours, theirs = words(rare).split(), words(common).split()
    a = "".join(word for word in ours if word not in theirs)
    b = "".join(word for word in theirs if word not in ours)
    one_letter = len(a) == len(b) >= 4 and sum(x != y for x, y in zip(a, b, strict=True)) == 1
    swapped = len(a) >= 3 and sorted(a) == sorted(b)
    opposites = {a[:5], b[:5]} == {"north", "south"} or {a[-4:], b[-4:]} == {"east", "west"}
    alike = difflib.SequenceMatcher(None, a, b).ratio() >= LIKENESS
    return not opposites and (one_letter or swapped or alike)


def _misspelling(doubt: DoubtfulLevel, factor: Factor, place: str) -> Problem:
    cause = (
        f"the level '{doubt.level}' of '{doubt.factor}' has only {counted(doubt.sets, 'set')}, "
        f"and may be a misspelling of '{doubt.likely}'."
    )
    source = factor.source.text if factor.source else doubt.factor
    source = source if re.match(r"\w+\(|`", source) else quoted(source)
    mended = f"if({source} == {literal(doubt.level)}, {literal(doubt.likely)}, {source})"
    return Quoting(place, cause, f"Correct the cell, or define the factor as: {mended}")


def _rows(analysis: Analysis, parts: list[Part], sets: Mask) -> str:
    places = []
    each = np.split(sets, np.cumsum([len(part.row) for part in parts])[:-1])
    for data, part, chosen in zip(analysis.sources.values(), parts, each, strict=True):
        if data.sets and chosen.any():
            places.append(place_of_rows(data.sets.file, part.row[chosen]))
    return "; ".join(places)
