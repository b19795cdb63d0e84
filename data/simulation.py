"""A simulated data set whose truth is the expected catch rate of every set in every year."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import RandomState

from cpue_lib.arrays import Floats, Ints
from data.design import Tables

# The logarithm of the abundance of the one reef fish that the last examples all measure.
REEF_TREND = dict(
    zip(
        range(2004, 2023),
        (
            0.3,
            0.4,
            0.25,
            0.45,
            0.3,
            0.1,
            0.25,
            0.35,
            0.2,
            0,
            0.1,
            -0.1,
            -0.05,
            -0.3,
            -0.25,
            -0.5,
            -0.4,
            -0.55,
            -0.4,
        ),
        strict=True,
    )
)


@dataclass(frozen=True)
class Draw:
    tables: Tables  # the first holds the sets
    years: Ints
    expected: Floats  # CPUE, by year and set: what each set would average if it were fished in that year

    def truth(self, sets: Ints | None = None) -> Floats:
        """What averaged predictions estimate, with these sets as the frame. By default all."""
        return np.asarray((self.expected if sets is None else self.expected[:, sets]).mean(axis=1))


@dataclass(frozen=True)
class Simulation:
    """The sets are fixed. The catches and the random effects change with the seed."""

    report: str  # the folder under reports/ and data/
    draw: Callable[[RandomState], Draw]
    seed: int = 1  # of the committed files

    def tables(self) -> Tables:
        drawn = self.draw(RandomState(self.seed))
        relative = (drawn.truth() / drawn.truth().mean()).round(3)
        return drawn.tables | {"true-trend.csv": pd.DataFrame({"year": drawn.years, "index": relative})}
