"""Factors built from columns: by value, group, break, time band, season or rule."""

from itertools import pairwise

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import refuse, some, suggest
from cpue_lib.spec.expression import Expression
from cpue_lib.spec.factors import MINUTES_IN_DAY, Factor, cycle_levels
from cpue_lib.survey.expressions.scope import Scope
from cpue_lib.survey.labels import Labels, trim_zeros

MISSING, NO_LEVEL = -1, -2
_DECIMAL = r"-?[0-9]+(\.[0-9]*)?"


def break_names(breaks: list[float]) -> list[str]:
    cuts = [f"{cut:.12g}" for cut in breaks]
    return [f"<{cuts[0]}", *(f"{low} to <{high}" for low, high in pairwise(cuts)), f"≥{cuts[-1]}"]


def build(name: str, factor: Factor, scope: Scope) -> Labels | Floats:
    """A covariate's values, or a factor's levels with MISSING and NO_LEVEL among the codes."""
    source = factor.source
    if source is None:
        return _by_rules(factor, scope)
    if factor.continuous:
        return scope.numbers(source)
    if factor.groups:
        return _by_groups(name, factor, source, scope)
    if factor.breaks:
        values = scope.numbers(source)
        codes = np.where(np.isnan(values), MISSING, np.searchsorted(factor.breaks, values, side="right"))
        return Labels.named(codes, factor.names or break_names(factor.breaks))
    if factor.bands:
        return _on_cycle(np.floor(scope.hours(source) * 60 + 1e-6) % MINUTES_IN_DAY, factor.bands, "bands")
    if factor.seasons:
        dates = scope.dates(source)
        day_of_leap_year = dates.day_of_year - 1 + ((dates.month > 2) & ~dates.is_leap_year)
        return _on_cycle(np.asarray(day_of_leap_year, float), factor.seasons, "seasons")
    return scope.labels(source)


def is_blank(values: Labels | Floats) -> Mask:
    return np.asarray(values.codes == MISSING if isinstance(values, Labels) else np.isnan(values))


def _on_cycle(position: Floats, ranges: dict[str, str], kind: str) -> Labels:
    levels = np.array(cycle_levels(ranges, kind))
    levels[levels < 0] = NO_LEVEL
    codes = np.where(np.isnan(position), MISSING, levels[np.nan_to_num(position).astype(np.intp)])
    return Labels.named(codes, list(ranges))


def _by_rules(factor: Factor, scope: Scope) -> Labels:
    codes: Ints = np.full(len(scope.table), NO_LEVEL)
    for level, rule in enumerate(factor.rules.values()):
        truth, open_ = scope.condition(rule), codes == NO_LEVEL
        codes[open_ & (truth == 1)] = level
        codes[open_ & np.isnan(truth)] = MISSING
    return Labels.named(codes, list(factor.rules))


def _by_groups(name: str, factor: Factor, source: Expression, scope: Scope) -> Labels:
    members = pd.Series([value for values in factor.groups.values() for value in values], dtype="str")
    levels = [level for level, values in enumerate(factor.groups.values()) for _ in values]
    labels, tree = scope.labels(source), scope.tree(source)
    keys, found = labels.keys_of(members), labels.keys
    if (twice := members[keys.duplicated()]).size:
        raise refuse(
            source.place, f"the groups of '{name}' list {some(list(twice))} twice", "List each once."
        )
    if not labels.exact and members.str.fullmatch(_DECIMAL).all():
        if tree.kind == "column" and not found.str.contains("[0-9][a-z]|[a-z][0-9]").any():
            scope.numbers(source)  # a word among numbers is a mistake, not a level that was left out
        found, keys = _by_value_where_unmatched(found, keys), _by_value_where_unmatched(keys, found)
    level_of_key = dict(zip(keys[::-1], levels[::-1], strict=True))
    level_of = found.map(level_of_key).fillna(NO_LEVEL).to_numpy(np.intp)
    if (strays := labels.names[level_of == NO_LEVEL]).size:
        for member in members[~keys.isin(found)]:
            remedy = suggest(member, strays[:2000])
            scope.table.columns.note(source.text, f"no row holds '{member}'.", remedy, quoting=True)
    return Labels.named(labels.spread(level_of, MISSING), list(factor.groups))


def _by_value_where_unmatched(keys: "pd.Series[str]", others: "pd.Series[str]") -> "pd.Series[str]":
    """2.50 as 2.5, unless the others have 2.50 too, or these have 2.5 as a code of its own."""
    trimmed = trim_zeros(keys).where(keys.str.fullmatch(_DECIMAL), keys)
    return keys.where(keys.isin(others) | trimmed.isin(keys), trimmed)
