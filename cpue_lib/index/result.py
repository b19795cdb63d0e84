"""The result object from which every number, table and figure comes."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from cpue_lib.arrays import Ints
from cpue_lib.errors import Problem
from cpue_lib.index.bootstrap import Resampling
from cpue_lib.index.estimate import Estimate
from cpue_lib.index.frame import Frame
from cpue_lib.index.refitting import Refitter
from cpue_lib.index.table import by_year
from cpue_lib.models.result import ComponentResult, term_name
from cpue_lib.models.rows import Term
from cpue_lib.models.screening import nested_candidates
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.families import COUNT
from cpue_lib.survey.result import Survey

STEP_COLUMNS = ("df", "deviance", "pct_diff", "delta_pct", "chisq", "p")


@dataclass(frozen=True)
class IndexResult:
    name: str
    analysis: Analysis
    sets: Survey | None  # None where the index is made from other indices
    excluded: dict[str, str]  # candidates kept out of every model, each with a key of FAILURES
    components: dict[str, ComponentResult]
    estimate: Estimate
    table: pd.DataFrame  # one row per year, as in index.csv
    resampling: Resampling | None = None
    cv_terms: dict[str, tuple[Term, ...]] = field(default_factory=dict)  # under 'cv: full-model'
    parts: dict[str, object] = field(default_factory=dict)  # what a method adds, by name
    refitter: Refitter | None = None  # for resamples and diagnostics; None where there are no models
    # Candidates that were kept although some years share no level with the others, each with those years.
    disconnected: dict[str, tuple[int, ...]] = field(default_factory=dict)
    doubts: tuple[Problem, ...] = ()  # the warnings of an index that has no sets, and so no account

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return self.doubts if self.sets is None else self.sets.account.warnings

    def with_part(self, name: str, part: object, warnings: Iterable[Problem] = ()) -> "IndexResult":
        result, every = replace(self, parts={**self.parts, name: part}), (*self.warnings, *warnings)
        if self.sets is None:
            return replace(result, doubts=every)
        return replace(result, sets=replace(self.sets, account=replace(self.sets.account, warnings=every)))

    @property
    def has_sets(self) -> bool:
        return self.sets is not None

    @property
    def survey(self) -> Survey:
        if self.sets is None:
            raise AttributeError(f"the index '{self.name}' has no sets")
        return self.sets

    @property
    def years(self) -> Ints:
        return self.table["year"].to_numpy(np.intp)

    @property
    def frame(self) -> Frame | None:
        """What the predictions were averaged over; None for any other index."""
        return self.refitter.frame if self.refitter else None

    @property
    def nested_candidates(self) -> list[str]:
        """The candidates that some component finds nested in another."""
        if self.refitter is None:
            return []
        components, finals = self.refitter.components, self.refitter.finals
        found = (nested_candidates(components[name], final.terms) for name, final in finals.items())
        return sorted(set().union(*found))

    @property
    def detached_years(self) -> dict[int, str]:
        """Years without an index because they share no level of a final model's factor, with that factor."""
        detached = (item for part in self.components.values() for item in part.final.detached.items())
        return {int(self.years[year]): factor for year, factor in sorted(detached)}

    def with_estimate(self, point: Estimate) -> "IndexResult":
        table = by_year(self.years, self.sets, point, self.analysis.model.in_force.z)
        return replace(self, estimate=point, table=table)

    @property
    def years_without_index(self) -> list[int]:
        """Years with catch but no index: their sets all lay in levels that were set aside."""
        table = self.table
        blank = table["year"][table["index"].isna() & (table["positive"] > 0)]
        return [year for year in blank if year not in self.detached_years]

    @property
    def years_without_cv(self) -> list[int]:
        """Years with an index whose variance came out as zero or less."""
        table = self.table
        return list(table["year"][table["index"].notna() & table["cv"].isna()])

    def steps(self) -> pd.DataFrame:
        """Every model tried, as in steps.csv."""
        rows = [
            (
                *(name, step.step, term_name(step.term) or ("full" if step.base else "null")),
                *(getattr(step, column) for column in STEP_COLUMNS),
                *(step.chosen and not step.drops, step.chosen and step.drops, step.aic, step.barred),
            )
            for name, component in self.components.items()
            for step in component.selection.steps
        ]
        names = ["component", "step", "term", *STEP_COLUMNS, "entered", "dropped", "aic", "barred"]
        steps = pd.DataFrame(rows, columns=names)
        steps.loc[steps["component"] == COUNT, ["pct_diff", "delta_pct"]] = np.nan
        return steps
