"""Which indices rest on the same sets. An assessment that takes two of them counts those sets twice."""

from collections.abc import Mapping

from cpue_lib.index.result import IndexResult
from cpue_lib.results.revisions.snapshot import Snapshot

Marks = dict[tuple[str, str | None], set[int]]  # rows or years, by a file's checksum and its sheet


def overlaps_of_results(
    results: Mapping[str, IndexResult], snapshots: Mapping[str, Snapshot]
) -> dict[str, str]:
    """For each index, a phrase that names the others which use any of its rows."""
    used: dict[str, Marks] = {name: {} for name in snapshots}
    for name in snapshots:
        result = results[name]
        for number, table in enumerate(_tables(snapshots[name])):
            rows = result.survey.row[result.survey.source == number]
            used[name].setdefault(table, set()).update(rows.tolist())
    return _phrases(used, "shares sets with")


def overlaps_of_archive(snapshots: Mapping[str, Snapshot]) -> dict[str, str]:
    """An archive's results do not list the sets, so a file and a year in common must do."""
    used = {
        name: {table: set(snapshot.table["year"]) for table in _tables(snapshot)}
        for name, snapshot in snapshots.items()
    }
    return _phrases(used, "has the same survey file, and so may share sets, with")


def _tables(snapshot: Snapshot) -> list[tuple[str, str | None]]:
    files = [data.sets for data in snapshot.analysis.sources.values() if data.sets]
    return [(snapshot.checksums.get(sets.file, sets.file), sets.sheet) for sets in files]


def _phrases(used: Mapping[str, Marks], verb: str) -> dict[str, str]:
    phrases = {}
    for name, own in used.items():
        others = [f"'{other}'" for other in used if other != name and _meet(own, used[other])]
        phrases[name] = f"{verb} {', '.join(others)}" if others else ""
    return phrases


def _meet(one: Marks, other: Marks) -> bool:
    return any(not marks.isdisjoint(other.get(table, ())) for table, marks in one.items())
