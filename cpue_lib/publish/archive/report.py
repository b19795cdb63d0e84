"""What a verification found, and its verdict in words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from cpue_lib.errors import Problem, counted, some
from cpue_lib.publish.archive.corrections import Correction
from cpue_lib.publish.archive.numbers import Value, shown
from cpue_lib.publish.rerun.agreement import Agreement
from cpue_lib.results.revisions.changes import Change

MOST_SHOWN = 20  # changed values of one file, other than the index itself


@dataclass
class Verification:
    folder: Path
    tolerance: float
    files_checked: int
    files: dict[str, str]  # those that differ, each with how
    versions: list[Change] = field(default_factory=list)
    traced: list[str] = field(default_factory=list)  # documents that name the archived data as their own
    untraced: list[str] = field(default_factory=list)  # those that name no data
    stale: dict[str, str] = field(default_factory=dict)  # those that came from something else, with how
    lacking: list[str] = field(default_factory=list)  # withheld data that were not supplied
    obstacles: list[Problem] = field(default_factory=list)  # what else kept results from being compared
    values: dict[str, list[Value]] = field(default_factory=dict)  # by result file
    searched: list[str] = field(default_factory=list)  # the indices that have a Laplace fit's allowances
    corrections: list[Correction] = field(default_factory=list)  # those that explain something here
    explained: set[Value] = field(default_factory=set)  # the changed values that they explain
    refusals: list[Problem] = field(default_factory=list)  # of data that a correction no longer reads
    second_fits: list[Agreement] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def changed(self) -> dict[str, list[Value]]:
        return {
            file: found
            for file, values in self.values.items()
            if (found := [value for value in values if not value.agrees(self.tolerance)])
        }

    @property
    def unexplained(self) -> dict[str, list[Value]]:
        return self._changed(explained=False)

    def _changed(self, explained: bool) -> dict[str, list[Value]]:
        return {
            file: found
            for file, values in self.changed.items()
            if (found := [value for value in values if (value in self.explained) == explained])
        }

    @property
    def differs(self) -> bool:
        disputed = any(one.disagrees for one in self.second_fits)
        return bool(self.files or self.stale or self.obstacles or self.unexplained or disputed)

    @property
    def superseded(self) -> bool:
        """Whether a correction changes an index or its CVs, or refuses the data."""
        return bool(self.refusals) or any(value.file == "index.csv" for value in self.explained)

    def lines(self) -> Iterator[str]:
        yield f"Archive: {self.folder}"
        if self.files:
            yield f"Files: {len(self.files):,} differing"
            yield from (f"  {fault}: {name}" for name, fault in self.files.items())
        else:
            yield f"Files: all {self.files_checked:,} match their checksums"
        yield from self._documents()
        if self.versions:
            yield "Versions that differ (no fault in itself):"
        for one in self.versions:
            yield f"  {one.subject}: archived with {one.old}, now {one.new or 'not installed'}"
        yield from self._results()
        yield from self._corrections()
        if self.second_fits:
            yield "Final models, fitted again with statsmodels:"
            yield from (f"  {one}" for one in self.second_fits)
        yield from (f"Note: {note}" for note in self.notes)
        yield self._verdict()

    def _verdict(self) -> str:
        if self.files or self.unexplained:
            return "FAILED: the archive differs from its record."
        if self.stale:
            return "FAILED: the files are intact, but a document did not come from the archived data."
        if self.obstacles:
            return "FAILED: the files are intact, but the results could not be reproduced."
        if self.differs:
            return "FAILED: the archive agrees with cpue-lib, but statsmodels does not."
        if self.lacking:
            return "INCOMPLETE: the files are intact, but the results were not checked."
        if self.refusals:
            return "CORRECTED: the files are intact, but a correction refuses data that were misread."
        if self.superseded:
            return "CORRECTED: the files are intact, but a correction changes the index or its CVs."
        return "Verified."

    def _documents(self) -> Iterator[str]:
        if self.traced:
            yield f"Documents: {some(self.traced)} came from the archived data"
        if self.untraced:
            yield f"Documents: no record of their data in {some(self.untraced)}, so only the checksums count"
        yield from (f"Documents: {name} {fault}" for name, fault in self.stale.items())

    def _results(self) -> Iterator[str]:
        if self.lacking:
            yield f"Results: not refitted, because these data were withheld: {', '.join(self.lacking)}"
            yield "  Name the files, or a folder that holds them, with --data."
        for problem in (*self.obstacles, *self.refusals):
            yield from f"Results: cannot be compared. {problem}".splitlines()
        if not self.values:
            return
        every = [value for values in self.values.values() for value in values]
        within = f"a relative tolerance of {self.tolerance:g}"
        if self.searched:
            within += f", or the wider ones of a Laplace fit for {some(list(map(repr, self.searched)))}"
        if count := sum(map(len, self.changed.values())):
            yield f"Results: {count:,} of {len(every):,} refitted values changed, at {within}"
        else:
            largest = max((value.difference or 0 for value in every), default=0)
            yield f"Results: {len(every):,} refitted values agree within {within} (largest {largest:.2g})"
        if self.unexplained and self.corrections:
            yield "No correction explains these:"
        yield from _listed(self.unexplained, "refitted")

    def _corrections(self) -> Iterator[str]:
        if not self.corrections:
            return
        yield f"{'' if self.files else 'The files are intact. '}Corrections since this archive was made:"
        yield from (f"  {one.name}: {one.text}" for one in self.corrections)
        if self.explained:
            yield "They change these values:" if self.superseded else "They change these, and not the index:"
            yield from _listed(self._changed(explained=True), "corrected")


def _listed(changed: Mapping[str, list[Value]], now: str) -> Iterator[str]:
    for file, values in changed.items():
        yield f"  {file}: {counted(len(values), 'value')}"
        most = len(values) if file.endswith("/index.csv") else MOST_SHOWN
        for one in values[:most]:
            yield f"    {one.where}: archived {shown(one.archived)}, {now} {shown(one.refitted)}"
        if len(values) > most:
            yield f"    and {len(values) - most:,} more"
