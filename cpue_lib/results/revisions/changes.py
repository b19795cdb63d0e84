"""What differs between two versions of an index: data, settings, terms, and the values by year."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd
from pydantic import BaseModel

from cpue_lib.arrays import Floats
from cpue_lib.results.revisions.settings import Change as Change
from cpue_lib.results.revisions.settings import changed_settings
from cpue_lib.results.revisions.snapshot import Snapshot
from cpue_lib.results.view.withheld import WITHHELD_NUMBER
from cpue_lib.results.withholding.names import VesselNames
from cpue_lib.spec.combine import Series
from cpue_lib.spec.data import DataFile
from cpue_lib.spec.families import ZERO

SAME = 1e-6  # the relative difference below which two values count as equal
Keys = tuple[str, ...]  # the way to a setting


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
    parts: list[Change]  # what the methods' own parts report
    members: list[str]  # of a combination: those of both versions whose years, trend or CVs differ

    @property
    def data_differ(self) -> bool:
        years = self.years_added + self.years_removed + self.years_revised
        return bool(self.files or years or self.members) or self.sets[0] != self.sets[1]

    def __bool__(self) -> bool:
        years = self.years.gained + self.years.lost + self.years.moved
        return self.data_differ or bool(self.settings or self.terms or self.parts or years)


def compare(old: Snapshot, new: Snapshot, names: VesselNames | None = None) -> Changes:
    """Without `names` from the data, the vessels are those that the two analyses name."""
    names = names or VesselNames([old.analysis, new.analysis])
    before, after = (one.table.set_index("year")[["n", "positive", "nominal"]] for one in (old, new))
    both = before.dropna().index.intersection(after.dropna().index)
    revised = ~np.isclose(before.loc[both], after.loc[both], rtol=SAME, atol=0).all(axis=1)
    return Changes(
        [replace(one, subject=names.text(one.subject)) for one in _files(old, new)],
        (WITHHELD_NUMBER,) * 2 if old.sets is None or new.sets is None else (old.sets, new.sets),
        after.index.difference(before.index).tolist(),
        before.index.difference(after.index).tolist(),
        both[np.flatnonzero(revised)].tolist(),
        changed_settings(old.analysis, new.analysis, names),
        _terms(old, new),
        compare_years(old.table, new.table, withheld=old.withheld + new.withheld),
        [
            Change(subject, old.parts.get(subject), new.parts.get(subject))
            for subject in old.parts | new.parts
            if old.parts.get(subject) != new.parts.get(subject)
        ],
        [
            name
            for name in new.members
            if name in old.members and _differ(old.members[name], new.members[name])
        ],
    )


def _differ(old: Floats, new: Floats) -> bool:
    return old.shape != new.shape or not np.allclose(old, new, rtol=SAME, atol=0)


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


@dataclass(frozen=True)
class Summary:
    """Of the years that two versions share."""

    largest: dict[str, float]  # the year in which the scaled indices differ most, and by what share
    level: float  # the new mean over the old
    correlation: float | None
    mean_cv: dict[str, float]  # old and new, and the number of years that have both


def summary_of(years: YearChanges) -> Summary:
    shared = years.table.set_index("year").loc[years.shared]
    at = int(shared["scaled_change"].abs().argmax())
    cvs = shared[["old_cv", "new_cv"]].dropna()
    return Summary(
        {"year": years.shared[at], "share": float(shared["scaled_change"].iloc[at]) / 100},
        float(shared["new_index"].mean() / shared["old_index"].mean()),
        years.correlation if np.isfinite(years.correlation) else None,
        {"old": cvs["old_cv"].mean(), "new": cvs["new_cv"].mean(), "years": len(cvs)},
    )


def _files(old: Snapshot, new: Snapshot) -> list[Change]:
    """Files are paired by their use, so that a file that was only moved or renamed is no change."""

    def by_use(snapshot: Snapshot) -> dict[Keys, tuple[str, str]]:
        analysis = snapshot.analysis
        users = {
            "data": analysis.surveys or analysis.data,
            "model": analysis.model,
            "combine": analysis.combine,
        }
        return {use: (name, snapshot.checksums.get(path, "")) for use, name, path in _files_in(users, ())}

    before, after = by_use(old), by_use(new)
    kept = {digest for _, digest in before.values()} & {digest for _, digest in after.values()}
    found = []
    for use in before | after:
        (was, old_sum), (name, new_sum) = before.get(use, (None, None)), after.get(use, (None, None))
        if old_sum != new_sum and ((old_sum and new_sum) or (old_sum or new_sum) not in kept):
            subject = f"{name} (formerly {was})" if name and was and name != was else str(name or was)
            found.append(Change(subject, old_sum, new_sum))
    return list(dict.fromkeys(found))


def _files_in(setting: object, keys: Keys) -> Iterator[tuple[Keys, str, str]]:
    """Each file's use, name and path. Of an archive that is a member, only the index counts."""
    if isinstance(setting, DataFile) and setting.file:
        yield keys, PureWindowsPath(setting.file).name, setting.file
    elif isinstance(setting, Series) and setting.archive:
        yield keys, f"index.csv of member {keys[-1]}", setting.in_archive(setting.archived_files[-1])
    if isinstance(setting, BaseModel | dict):
        for key, inner in setting.items() if isinstance(setting, dict) else setting:
            yield from _files_in(inner, (*keys, key))


def _terms(old: Snapshot, new: Snapshot) -> list[Change]:
    def formula(snapshot: Snapshot, part: str) -> list[str]:
        if part not in snapshot.terms:
            return []
        model, chosen = snapshot.analysis.model, snapshot.random.get(part)
        random = [*([("year", chosen)] if chosen else []), *model.random_effects.of(part)]
        fields = ["spatial fields"] if model.spatial and part != ZERO else []
        return [*snapshot.terms[part], *(f"random {':'.join(term)}" for term in random), *fields]

    def unordered(terms: list[str]) -> set[frozenset[str]]:
        return {frozenset(term.split(":")) for term in terms}

    formulas = {part: (formula(old, part), formula(new, part)) for part in old.terms | new.terms}
    return [
        Change(part, " + ".join(before) or None, " + ".join(after) or None)
        for part, (before, after) in formulas.items()
        if unordered(before) != unordered(after)
    ]
