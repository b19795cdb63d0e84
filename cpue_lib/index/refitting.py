"""The chosen models, fitted again to resamples or subsets of the sets."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.index.estimate import Estimate
from cpue_lib.index.frame import Frame
from cpue_lib.index.ls_means import ls_mean_index
from cpue_lib.index.predictions import averaged_predictions
from cpue_lib.models.component import Component
from cpue_lib.models.fitting import refit_all
from cpue_lib.models.result import Final
from cpue_lib.spec.model import Model
from cpue_lib.survey.result import Survey


@dataclass(frozen=True)
class Refitter:
    survey: Survey
    model: Model
    components: dict[str, Component]
    finals: dict[str, Final]
    frame: Frame | None = None  # for 'average: predictions'
    most_refits: ClassVar[int] = 10  # of each kind, in the checks that leave sets out

    def estimate(self, finals: Mapping[str, Final]) -> Estimate:
        """The index of these models, averaged as the analysis asks."""
        years = len(self.survey.years)
        if self.frame:
            return averaged_predictions(finals, self.frame, years)
        assert self.model.average == "ls-means"
        return ls_mean_index(finals, self.model.in_force, years)

    def fits(self, times: Floats) -> dict[str, Final]:
        terms = {name: final.terms for name, final in self.finals.items()}
        return refit_all(self.components, terms, times, self.finals)

    def index(self, times: Floats) -> Floats:
        """The index of an analysis in which each set counts this many times. Its levels may be fewer."""
        subset = replace(self, frame=self.frame and self.frame.of_sets(times > 0))
        return subset.index_of(self.fits(times), times)

    def index_of(self, finals: Mapping[str, Final], times: Floats) -> Floats:
        """Zero for a sampled year without catch."""
        survey, index = self.survey, self.estimate(finals).index
        if np.isfinite(index).all():
            return index
        sampled, caught = (np.bincount(survey.year, times * w, len(index)) > 0 for w in (1, survey.catch))
        return np.where(sampled & ~caught, 0.0, index)
