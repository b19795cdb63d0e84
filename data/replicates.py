"""An example's analysis on fresh catches, in memory, for simulation studies."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import RandomState

from cpue_lib.arrays import Floats
from cpue_lib.index.result import IndexResult
from cpue_lib.index.standardize import standardize
from cpue_lib.spec.families import POSITIVE
from cpue_lib.spec.load import load
from cpue_lib.spec.model import Model
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Survey
from data.committed import FOLDER
from data.designs import DESIGNS
from data.population import Law


class Replicates:
    """One design under one truth and one model. Its files are read once.

    `law` is by default the one under which the model's family is right. `interaction` is the SD of real
    year × area effects. `model` replaces keys of the example's 'model' section, and None removes one.
    """

    def __init__(
        self,
        name: str,
        law: Law | None = None,
        interaction: float = 0.0,
        model: Mapping[str, Any] | None = None,
    ) -> None:
        self.name, self.design, self.interaction = name, DESIGNS[name], interaction
        spec, index = load(FOLDER.parent / "reports" / self.design.report / "analysis.yml"), self.design.index
        settings = spec.indices[index].settings()["model"] | dict(model or {})
        self.analysis = spec.indices[index].model_copy(update={"model": Model.model_validate(settings)})
        self.law: Law = law or ("lognormal" if POSITIVE in self.analysis.model.components else "counts")
        self._spec = replace(spec, indices={index: self.analysis})
        self._survey = read_surveys(self._spec)[index]
        if not np.allclose(self._survey.effort, self.design.fishery.layout.effort[self._kept]):
            raise ValueError(f"the files of '{name}' are out of date; run 'python -m data'")

    @property
    def _kept(self) -> np.ndarray:
        return np.flatnonzero(self.design.fishery.layout.kept)

    def truth(self, observed_margins: bool = False) -> "pd.Series[float]":
        """The true index by year, the same for every seed. Observed margins are those of 'preset: sas'."""
        return self.design.truth(self.law, observed_margins)

    def mean_rate(self, seed: int) -> Floats:
        """What 'average: predictions' estimates, by year. It changes with the seed's year × area effects."""
        fishery = self.design.fishery
        rate = fishery.mean_rate(RandomState(seed), self.law, self.interaction)
        return rate[np.isin(fishery.years, self._survey.years)]

    def survey(self, seed: int) -> Survey:
        """The example's sets with new catches, and without lengths or paired catches."""
        catch = self.design.fishery.catch(RandomState(seed), self.law, self.interaction)
        return replace(self._survey, catch=catch[self._kept], lengths=None, pairs={})

    def fit(self, seed: int) -> IndexResult:
        """Select and fit. Raises CpueError where an analyst would be refused."""
        index, spec = self.design.index, replace(self._spec, name=f"{self.name}, seed {seed}")
        return standardize(spec, {index: self.survey(seed)}, Files(spec.resolve))[index]
