"""What an estimator is given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from cpue_lib.arrays import Ints
from cpue_lib.index.estimate import Estimate
from cpue_lib.index.result import IndexResult
from cpue_lib.index.table import by_year
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.load import Spec
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Survey


@dataclass(frozen=True)
class Task:
    """One index to estimate."""

    name: str
    analysis: Analysis
    place: str  # for messages
    sets: Survey | None
    spec: Spec
    files: Files  # for any other table that the method reads
    result_of: Callable[[str], IndexResult]  # another index of the same analysis, by name

    @property
    def survey(self) -> Survey:
        assert self.sets is not None
        return self.sets

    def result(
        self, point: Estimate, parts: Mapping[str, object] | None = None, years: Ints | None = None
    ) -> IndexResult:
        """A result without model components. The years are those of the sets, unless they are given."""
        years = self.survey.years if years is None else years
        table = by_year(years, self.sets, point, self.analysis.model.in_force.z)
        return IndexResult(self.name, self.analysis, self.sets, {}, {}, point, table, parts=dict(parts or {}))
