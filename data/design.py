"""What a simulated survey is made of."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.random import RandomState

from cpue_lib.arrays import Ints
from data.population import Fishery, Law, Layout, Population

Tables = dict[str, pd.DataFrame]  # by file name
LAYOUT_SEED = 0


@dataclass(frozen=True)
class Design:
    """A survey's sets are fixed. Only its catches change with the seed."""

    report: str  # the folder under reports/ and data/
    index: str  # the index of that report which estimates this population
    population: Population
    lay_out: Callable[[RandomState], tuple[Layout, pd.DataFrame]]
    record: Callable[[RandomState, pd.DataFrame, Ints], Tables]  # the files, from the sets and their catch
    seed: int  # this and the next two make the committed files
    law: Law = "rounded"
    interaction: float = 0.0

    @cached_property
    def _sets(self) -> tuple[Layout, pd.DataFrame]:
        return self.lay_out(RandomState(LAYOUT_SEED))

    @cached_property
    def fishery(self) -> Fishery:
        return Fishery(self.population, self._sets[0])

    def truth(self, law: Law, observed_margins: bool = False) -> "pd.Series[float]":
        """The true index in the years that are modelled."""
        fishery = self.fishery
        index = pd.Series(fishery.index(law, observed_margins), pd.Index(fishery.years, name="year"))
        return index[np.isin(fishery.years, fishery.layout.year[fishery.layout.kept])].rename("index")

    def tables(self) -> Tables:
        """The committed files."""
        random = RandomState(self.seed)
        catch = self.fishery.catch(random, self.law, self.interaction).astype(np.intp)
        truth = self.truth(self.law).map(lambda value: float(f"{value:.4g}")).reset_index()
        return self.record(random, self._sets[1], catch) | {f"true-index-{self.index}.csv": truth}
