"""What differs between two versions of an index: data, settings, terms, and the values by year."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from cpue_lib.results.snapshot import Snapshot
from cpue_lib.spec.data import Rule
from cpue_lib.spec.expression import Expression
from cpue_lib.spec.model import Model

SAME = 1e-6  # the relative difference below which two values count as equal
_NOT_SETTINGS = ("file", "previous")  # where files lie; their content is compared instead


@dataclass(frozen=True)
class Change:
    """None stands for something that one version lacks."""

    subject: str
    old: str | None
    new: str | None


@dataclass(frozen=True)
class YearChanges:
    """`table` has a row for each year of either version, and these columns:

    year; old_index, new_index, old_cv, new_cv; old_scaled and new_scaled, each index over its own mean in
    the shared years; change and scaled_change, in percent of the old value.
    """

    table: pd.DataFrame
    shared: list[int]  # the years in which both have an index
    gained: list[int]  # only the new version has an index
    lost: list[int]
    moved: list[int]  # shared years whose index or CV differs
    correlation: float  # over the shared years; NaN with fewer than three, or a flat series


@dataclass(frozen=True)
class Changes:
    """Between two fits. A published index has values by year only."""

    files: list[Change]  # the file's name, with its checksums
    sets: tuple[int, int]
    years_added: list[int]
    years_removed: list[int]
    years_revised: list[int]  # the number of sets, of positive sets or the nominal CPUE differs
    settings: list[Change]
    terms: list[Change]  # by component
    years: YearChanges

    @property
    def data_differ(self) -> bool:
        years = self.years_added + self.years_removed + self.years_revised
        return bool(self.files or years) or self.sets[0] != self.sets[1]

    def __bool__(self) -> bool:
        years = self.years.gained + self.years.lost + self.years.moved
        return self.data_differ or bool(self.settings or self.terms or years)


def compare(old: Snapshot, new: Snapshot) -> Changes:
    before, after = (one.table.set_index("year")[["n", "positive", "nominal"]] for one in (old, new))
    both = before.dropna().index.intersection(after.dropna().index)
    revised = ~np.isclose(before.loc[both], after.loc[both], rtol=SAME, atol=0).all(axis=1)
    return Changes(
        _files(old, new),
        (old.sets, new.sets),
        after.index.difference(before.index).tolist(),
        before.index.difference(after.index).tolist(),
        both[np.flatnonzero(revised)].tolist(),
        list(_settings(old.analysis, new.analysis, "")),
        _terms(old, new),
        compare_years(old.table, new.table, withheld=old.withheld + new.withheld),
    )


def compare_years(old: pd.DataFrame, new: pd.DataFrame, withheld: list[int]) -> YearChanges:
    """Both tables have year, index and cv. A withheld year is blank in both versions."""
    sides = [t.set_index("year")[["index", "cv"]].add_prefix(p) for p, t in (("old_", old), ("new_", new))]
    table = sides[0].join(sides[1], how="outer").sort_index()
    table.loc[table.index.isin(withheld)] = np.nan
    had, has = table["old_index"].notna(), table["new_index"].notna()
    shared = had & has
    for side in ("old", "new"):
        table[f"{side}_scaled"] = table[f"{side}_index"] / table[f"{side}_index"][shared].mean()
    table["change"] = 100 * (table["new_index"] / table["old_index"] - 1)
    table["scaled_change"] = 100 * (table["new_scaled"] / table["old_scaled"] - 1)
    before, after = table[["old_index", "old_cv"]].to_numpy(), table[["new_index", "new_cv"]].to_numpy()
    moved = shared & (np.abs(after - before) > SAME * np.abs(before)).any(axis=1)
    if table["old_cv"].notna().any():  # a published index may have no CVs at all
        moved |= shared & (table["old_cv"].isna() != table["new_cv"].isna())
    scaled = table.loc[shared, ["old_scaled", "new_scaled"]].to_numpy()
    varies = len(scaled) > 2 and np.ptp(scaled, axis=0).min() > SAME
    years = [table.index[which].tolist() for which in (shared, has & ~had, had & ~has, moved)]
    correlation = float(np.corrcoef(scaled.T)[0, 1]) if varies else np.nan
    return YearChanges(table.reset_index(), years[0], years[1], years[2], years[3], correlation)


def _files(old: Snapshot, new: Snapshot) -> list[Change]:
    """Files are paired by their use, so that a file that was only moved or renamed is no change."""

    def by_use(snapshot: Snapshot) -> dict[tuple[str, str], tuple[str, str]]:
        analysis = snapshot.analysis
        return {
            (survey if analysis.surveys else "", use): (
                PureWindowsPath(file.file).name,
                snapshot.checksums.get(file.file, ""),
            )
            for survey, data in analysis.sources.items()
            for use, file in (("sets", data.sets), ("animals", data.animals))
            if file
        }

    before, after = by_use(old), by_use(new)
    kept = {digest for _, digest in before.values()} & {digest for _, digest in after.values()}
    found = []
    for use in before | after:
        (was, old_sum), (name, new_sum) = before.get(use, (None, None)), after.get(use, (None, None))
        if old_sum != new_sum and ((old_sum and new_sum) or (old_sum or new_sum) not in kept):
            subject = f"{name} (formerly {was})" if name and was and name != was else str(name or was)
            found.append(Change(subject, old_sum, new_sum))
    return list(dict.fromkeys(found))


def _terms(old: Snapshot, new: Snapshot) -> list[Change]:
    def formula(snapshot: Snapshot, part: str) -> list[str]:
        random = snapshot.random.get(part)
        return [*snapshot.terms.get(part, ()), *([f"random year:{random}"] if random else [])]

    def unordered(terms: list[str]) -> set[frozenset[str]]:
        return {frozenset(term.split(":")) for term in terms}

    formulas = {part: (formula(old, part), formula(new, part)) for part in old.terms | new.terms}
    return [
        Change(part, " + ".join(before) or None, " + ".join(after) or None)
        for part, (before, after) in formulas.items()
        if unordered(before) != unordered(after)
    ]


def _settings(old: Any, new: Any, key: str) -> Iterator[Change]:
    """Defaults count as settings, so spelling one out is no change."""
    if isinstance(old, BaseModel) and type(old) is type(new):
        for name, field in type(old).model_fields.items():
            if name == "conventions" and isinstance(old, Model) and isinstance(new, Model):
                yield from _conventions(old, new)
            elif name not in _NOT_SETTINGS:
                below = f"{key}.{field.alias or name}".removeprefix(".")
                yield from _settings(getattr(old, name), getattr(new, name), below)
    elif isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _settings(old.get(name), new.get(name), f"{key}.{name}")
        if key.endswith(".rules") and [n for n in old if n in new] != [n for n in new if n in old]:
            yield Change(f"{key} (order)", _shown(list(old)), _shown(list(new)))  # the first true rule wins
    elif _are_rules(old) and _are_rules(new) and set(old) != set(new):
        yield from (Change(key, _shown(rule), None) for rule in old if rule not in new)
        yield from (Change(key, None, _shown(rule)) for rule in new if rule not in old)
    elif old != new:
        yield Change(key, _shown(old), _shown(new))


def _conventions(old: Model, new: Model) -> Iterator[Change]:
    """As they are in force under any preset. Those that only follow a change of preset are not repeated."""
    given = old.conventions.model_fields_set | new.conventions.model_fields_set
    changes = _settings(old.in_force, new.in_force, "model.conventions")
    return (change for change in changes if change.subject.rpartition(".")[2] in given)


def _are_rules(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, Rule) for item in value)


def _shown(value: Any) -> str | None:
    """A setting, much as analysis.yml would spell it."""
    if value is None or value == []:
        return None
    if isinstance(value, Rule):
        return f"{value.where.text} ({value.because})"
    if isinstance(value, Expression):
        return value.text
    if isinstance(value, BaseModel):
        value = value.model_dump(mode="json", by_alias=True, exclude_unset=True)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{k}: {_shown(item)}" for k, item in value.items() if k != "file") + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(str(_shown(item)) for item in value) + "]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value).lower() if isinstance(value, bool) else str(value)
