"""The chosen models, fitted again to resamples or subsets of the sets."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.index.estimate import estimate
from cpue_lib.models.component import Component
from cpue_lib.models.final import refit
from cpue_lib.models.result import ComponentResult, Final
from cpue_lib.spec.model import Model
from cpue_lib.survey.result import Survey


@dataclass(frozen=True)
class Refitter:
    survey: Survey
    model: Model
    components: dict[str, Component]
    finals: dict[str, Final]

    @classmethod
    def of(cls, survey: Survey, model: Model, results: Mapping[str, ComponentResult]) -> "Refitter":
        components = {name: Component(name, survey, model) for name in results}
        return cls(survey, model, components, {name: result.final for name, result in results.items()})

    def fits(self, times: Floats) -> dict[str, Final]:
        return {name: refit(self.components[name], final, times) for name, final in self.finals.items()}

    def index(self, times: Floats) -> Floats:
        """The index when each set counts this many times: zero for a sampled year without catch."""
        survey, years = self.survey, len(self.survey.years)
        index = estimate(self.fits(times), self.model, years).index
        if np.isfinite(index).all():
            return index
        sampled, caught = (np.bincount(survey.year, times * w, years) > 0 for w in (1, survey.catch))
        return np.where(sampled & ~caught, 0.0, index)
