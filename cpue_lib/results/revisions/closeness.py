"""Warnings that a revision and its predecessor, side by side, describe fewer than three vessels.

Each revision withholds what it must by itself. The earlier one is out already, so only a person can decide
what to do about the difference between the two.
"""

import hashlib
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd

from cpue_lib.errors import CpueError, Problem, some
from cpue_lib.index.targeting import select_trips
from cpue_lib.results.archived import Archive
from cpue_lib.results.revisions.changes import compare
from cpue_lib.results.revisions.snapshot import Snapshot, input_checksums, of_archive, of_view
from cpue_lib.results.view.index import IndexView
from cpue_lib.spec.load import Spec
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.rule_of_three import FEWEST_VESSELS

_OF_A_SET = ["year", "vessel", "catch", "effort"]
_REMEDY = "A reader with both could subtract them. Release only one, or ask who owns the data."


def close_revision(archive: Archive, spec: Spec, views: Mapping[str, IndexView]) -> list[Problem]:
    """For each index of a paper that the archive has too."""
    if not any(analysis.confidential for analysis in spec.indices.values()):
        return []
    earlier, checksums = of_archive(archive), input_checksums(spec)
    return [
        warning
        for name, view in views.items()
        if name in earlier
        for warning in closeness(earlier[name], of_view(view, spec.indices[name], checksums), files_of(spec))
    ]


def files_of(spec: Spec) -> list[Path]:
    return [spec.resolve(declared) for declared in spec.data_files()]


def closeness(old: Snapshot, new: Snapshot, at_hand: Iterable[Path] = ()) -> list[Problem]:
    """`at_hand` are data files besides the archives' own. With the data of both, the answer is exact."""
    if not (old.analysis.confidential and new.analysis.confidential):
        return []
    files = [path for path in (*old.data, *new.data, *at_hand) if path.is_file()]
    before, after = _sets(old, files), _sets(new, files)
    if before is not None and after is not None:
        undescribed = old.undescribed + new.undescribed
        causes = list(_from_the_sets(_retained(before), _retained(after), undescribed))
        if not causes:  # a paper counts the trips before their selection too
            causes = list(_from_the_sets(before[_OF_A_SET], after[_OF_A_SET], undescribed))
    else:
        causes = list(_from_the_tables(old, new, None if after is None else _retained(after)))
    causes += _changed_cover(old, new)
    return [Problem(f"Index '{new.name}'", cause, _REMEDY) for cause in causes]


def _sets(snapshot: Snapshot, files: Sequence[Path]) -> pd.DataFrame | None:
    """None where the revision's data are not at hand."""
    spec = Spec(snapshot.name, Path(), {snapshot.name: snapshot.analysis})
    with tempfile.TemporaryDirectory(prefix="cpue-") as scratch:
        paths = {}
        for number, declared in enumerate(spec.data_files()):
            content = _content(snapshot.checksums.get(declared, ""), files)
            if content is None:
                return None
            paths[declared] = Path(scratch, f"{number}{PureWindowsPath(declared).suffix}")
            paths[declared].write_bytes(content)
        try:
            survey = read_surveys(spec, Files(paths.__getitem__))[snapshot.name]
            retained = np.ones(len(survey), bool)
            if targeting := snapshot.analysis.targeting:
                retained = select_trips(survey, targeting, snapshot.name)[1].kept
        except CpueError:
            return None
    names = np.array([*(name.casefold() for name in survey.vessel_names), ""], object)
    sets = {"year": survey.years[survey.year], "vessel": names[survey.vessel], "retained": retained}
    return pd.DataFrame(sets | {"catch": survey.catch, "effort": survey.effort})


def _retained(sets: pd.DataFrame) -> pd.DataFrame:
    return sets.loc[sets["retained"], _OF_A_SET]


def _content(sha256: str, files: Sequence[Path]) -> bytes | None:
    """The file with this checksum. If rows have only been added to it, it is still the start of one."""
    for path in files:
        content, digest, size = path.read_bytes(), hashlib.sha256(), 0
        for line in content.splitlines(keepends=True):
            digest.update(line)
            size += len(line)
            if digest.hexdigest() == sha256:
                return content[:size]
    return None


def _are_few(sets: pd.DataFrame) -> bool:
    return not sets.empty and len(set(sets["vessel"]) - {""}) < FEWEST_VESSELS


def _from_the_sets(before: pd.DataFrame, after: pd.DataFrame, undescribed: Sequence[int]) -> Iterator[str]:
    surplus = after.value_counts().sub(before.value_counts(), fill_value=0)
    differing = surplus[surplus != 0].index.to_frame(index=False)
    years = [year for year, own in differing.groupby("year") if _are_few(own) and year not in undescribed]
    if _are_few(differing):
        yield "it differs from the earlier revision by the sets of fewer than three vessels."
    elif years:
        yield f"it differs from the earlier revision by fewer than three vessels in {some(years, 30)}."


def _from_the_tables(old: Snapshot, new: Snapshot, after: pd.DataFrame | None) -> Iterator[str]:
    """`after` are the new revision's sets, if they are at hand."""
    changes, undescribed = compare(old, new), {*old.undescribed, *new.undescribed}
    whole_years = changes.years_added + changes.years_removed
    doubtful = [year for year in changes.years_revised if not _gained_many(old, after, year)]
    if not changes.years_revised and set(whole_years) <= undescribed and (changes.files or whole_years):
        doubtful = whole_years or (sorted(undescribed) if changes.years.moved else [])
    if doubtful:
        yield (
            f"it may differ from the earlier revision by fewer than three vessels in {some(doubtful, 30)}. "
            "That cannot be told without the data of both."
        )


def _gained_many(old: Snapshot, after: pd.DataFrame | None, year: int) -> bool:
    """Whether the year gained more sets than its two busiest vessels made."""
    if after is None:
        return False
    vessels = after["vessel"][after["year"] == year]
    most = vessels[vessels != ""].value_counts().head(FEWEST_VESSELS - 1).sum() + (vessels == "").sum()
    return bool(len(vessels) - old.table.set_index("year")["n"][year] > most)


def _changed_cover(old: Snapshot, new: Snapshot) -> Iterator[str]:
    """A year that one revision withholds to cover another is no cover if the other revision shows it."""
    in_both = set(old.table["year"]) & set(new.table["year"])
    by_one = sorted((set(old.undescribed) ^ set(new.undescribed)) & in_both)
    by_both = sorted(set(old.undescribed) & set(new.undescribed))
    if by_one and by_both:
        yield f"only one revision withholds {some(by_one, 30)}, which may give away {some(by_both, 30)}."
