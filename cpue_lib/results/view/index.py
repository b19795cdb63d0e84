"""All that may be shown of one index."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from cpue_lib.arrays import Floats, Ints
from cpue_lib.diagnostics.checks import Check
from cpue_lib.diagnostics.significance import Trend
from cpue_lib.errors import Problem
from cpue_lib.index.bootstrap import Resampling
from cpue_lib.results.view.diagnostics import DiagnosticsView
from cpue_lib.results.view.models import ComponentView
from cpue_lib.results.view.sets import SetsView
from cpue_lib.results.view.withheld import Withheld
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.load import BASE


@dataclass(frozen=True)
class FrameView:
    """What predictions were averaged over."""

    size: int  # sets or cells
    area: float | None
    file: str | None  # None where the rows are the sets


@dataclass(frozen=True)
class IndexView:
    name: str
    analysis: Analysis  # without the names of vessels
    withheld: Withheld
    years: Ints
    table: pd.DataFrame  # as in index.csv; NaN where withheld
    scaled: pd.DataFrame  # the same as the paper gives it: with relative values, and its kind of nominal CV
    log_covariance: Floats
    mean_index: float
    confidence: float  # of the limits, as a share
    trend: Trend | None
    r: float  # the correlation between the components, where the convention uses it
    resampling: Resampling | None
    frame: FrameView | None
    disconnected: dict[str, tuple[int, ...]]  # factors, with the years that share no level with the others
    detached_years: dict[int, str]  # those that lost their index by it, each with the factor
    warnings: tuple[Problem, ...]  # for the author
    checks: dict[str, Check]
    sets: SetsView | None  # None where the index is made from other indices
    components: dict[str, ComponentView]  # empty without a model
    steps: pd.DataFrame  # as in steps.csv
    model_record: dict[str, Any]  # as in model.json
    diagnostics: DiagnosticsView
    parts: dict[str, Any]

    @property
    def title(self) -> str:
        return self.analysis.title or ("Base" if self.name == BASE else self.name)

    @property
    def described(self) -> SetsView:
        """The sets, for a table or figure that only an index with sets has."""
        if self.sets is None:
            raise AttributeError(f"the index '{self.name}' has no sets")
        return self.sets
