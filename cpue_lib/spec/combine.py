"""The keys of an index that is made from other indices."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import model_validator

from cpue_lib.files import CHECKSUMS, file_names
from cpue_lib.spec.data import DataFile, File
from cpue_lib.spec.fields import Section, Several, Text, invalid, option

if TYPE_CHECKING:
    from cpue_lib.spec.analysis import Analysis

BASE = "all"  # the name of the index that an analysis's top level defines
# What only an index with sets can use. A combination under 'indices' does not inherit these.
KEYS_OF_SETS = (
    *("data", "surveys", "keep", "factors", "stages", "stage", "unmeasured", "paired_tests"),
    *("targeting", "model"),
)
REPORT_KEYS_OF_SETS = ("nominal_cv", "retrospective", "map_cell", "outlines")


def inherited(base: dict[str, Any], override: Mapping[str, Any]) -> dict[str, Any]:
    """What an index takes over from the top level: an index with sets and a combination share few keys."""
    if not override.get("combine"):
        has_sets = override.get("data") or override.get("surveys")
        return {key: value for key, value in base.items() if not (has_sets and key == "combine")}
    kept = {key: value for key, value in base.items() if key not in KEYS_OF_SETS}
    if isinstance(report := kept.get("report"), Mapping):
        kept["report"] = {key: value for key, value in report.items() if key not in REPORT_KEYS_OF_SETS}
    return kept


class Series(Section):
    """One member of a combination."""

    csv: File | None = option("A table with the columns year, index and cv.")
    archive: str | None = option("An archive made by 'cpue archive'.", min_length=1)
    index: Text | None = option("Another index of this analysis, or with 'archive', one of the archive's.")
    without: Several[int] = option("Years of this member to leave out.", [])

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.csv is None) == (self.archive is None and self.index is None):
            raise invalid("needs one of 'csv', 'archive' and 'index'", "Only 'archive' can take an 'index'.")
        return self

    def in_archive(self, name: str) -> str:
        return f"{str(self.archive).rstrip('/')}/{name}"

    @property
    def archived_files(self) -> tuple[str, str, str]:
        """What is read of an archive: its checksums, its manifest and the index."""
        (folder,) = file_names([self.index or BASE]).values()
        return CHECKSUMS, "data/manifest.json", f"data/results/{folder}/index.csv"

    def sections(self, *skipped: str) -> Iterator[Section]:
        """The files of an archive count as data files, so that they are watched and archived too."""
        yield from super().sections(*skipped)
        if self.archive:
            for name in self.archived_files:
                yield DataFile.model_validate({"file": self.in_archive(name)})


class Combine(Section):
    """Combines several indices of one stock into one."""

    method: Literal["conn"] = option("The method.", "conn")
    indices: dict[Text, Series] = option("The members, by name.", ..., min_length=2, max_length=20)
    seed: int = option("Seed of the draws from the posterior.", 1, ge=0, lt=2**32)

    @model_validator(mode="after")
    def _each_member_once(self) -> Self:
        seen: dict[tuple[object, ...], str] = {}
        for name, member in self.indices.items():
            table = member.csv and (member.csv.file, member.csv.sheet)
            first = seen.setdefault((table, member.archive, member.index or BASE), name)
            if first != name:
                cause = f"is the same series as '{first}', which would count twice"
                raise invalid(cause, "Remove one of them.", "indices", name)
        return self

    def require_fit_for(self, analysis: "Analysis") -> None:
        """The rules that reach beyond this section."""
        for key in KEYS_OF_SETS:
            if key in analysis.model_fields_set:
                remedy = "Remove it. To combine indices of this analysis, put 'combine' under 'indices'."
                raise invalid(f"'{key}' has no meaning beside 'combine', which reads no sets", remedy, key)
        for key in REPORT_KEYS_OF_SETS:
            analysis.report.refuse_unused(key, False, "an index that has sets")
