"""Which indices rest on the same sets. An assessment that takes two of them counts those sets twice."""

from collections.abc import Mapping, Sequence

from cpue_lib.index.result import IndexResult
from cpue_lib.results.revisions.snapshot import Snapshot

Table = tuple[str, str | None]  # a file's checksum, and its sheet
Used = list[tuple[Table, set[int]]]  # each table with the rows or years that an index takes from it


def overlaps(
    names: Mapping[str, Sequence[str]], snapshots: Mapping[str, Snapshot], results: Mapping[str, IndexResult]
) -> dict[str, str]:
    """For each of the named indices, a phrase that lists those others that use any of its sets.

    `names` gives what each index is exported as: itself, or some of its regions.
    An archive has no `results` and does not list its sets, so there a file and a year in common must do.
    """
    verb = "shares sets with" if results else "has the same file, and so may share sets, with"
    used = {name: _used(name, snapshots, results) for name in names}
    phrases = {}
    for name in names:
        sharing = [other for other in names if other != name and _meet(used[name], used[other])]
        others = [f"'{exported}'" for other in sharing for exported in names[other]]
        phrases[name] = f"{verb} {', '.join(others)}" if others else ""
    return phrases


def _used(name: str, snapshots: Mapping[str, Snapshot], results: Mapping[str, IndexResult]) -> Used:
    """A combination uses whatever its members do."""
    snapshot, used = snapshots[name], Used()
    analysis, checksums, years = snapshot.analysis, snapshot.checksums, set(snapshot.table["year"])
    for number, data in enumerate(analysis.sources.values()):
        if data.sets:
            survey = results[name].survey if results else None
            rows = set(survey.row[survey.source == number].tolist()) if survey else years
            used.append(((checksums[data.sets.file], data.sets.sheet), rows))
    for member in analysis.combine.indices.values() if analysis.combine else ():
        if member.csv:
            used.append(((checksums[member.csv.file], member.csv.sheet), years))
        elif member.archive:
            used.append(((checksums[member.in_archive(member.archived_files[-1])], None), years))
        else:
            used += _used(str(member.index), snapshots, results)
    return used


def _meet(one: Used, other: Used) -> bool:
    return any(table == same and not rows.isdisjoint(others) for table, rows in one for same, others in other)
