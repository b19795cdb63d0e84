"""A trawl survey of the West Florida Shelf, in which the stock moves north while the coverage shifts.

    ln density = the year's level + a band that moves + a lasting field + fields that change by year

The fields are drawn anew with each seed, so each seed has its own true index.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.random import RandomState

from cpue_lib.arrays import Floats
from cpue_lib.survey.spatial.polygons import inside
from data import sampling
from data.design import LAYOUT_SEED, Tables

YEARS = np.arange(2010, 2022)
TOWS_A_YEAR = 130
OUTLINE = np.array([[-82.2, 25.6], [-83.9, 25.6], [-84.7, 27.9], [-85.2, 29.2], [-83.6, 29.3], [-83.1, 27.9]])
KM_PER_DEGREE = np.array([98.8, 110.8])  # of longitude and of latitude, on this shelf
MEAN_DENSITY = np.array([5.0, 5.6, 6.4, 5.8, 5.0, 4.6, 4.8, 4.2, 3.8, 4.0, 3.5, 3.4])  # before the fields
STOCK_LATITUDE = np.linspace(26.6, 28.3, len(YEARS))
STOCK_WIDTH, STOCK_FLOOR = 0.9, 0.12  # the band's SD in degrees; the density far from it, as a share
SURVEY_TILT = np.linspace(0, 1.2, len(YEARS))  # the slope of ln(sampling intensity) in latitude
RANGE_KM, SPATIAL_SD, YEARLY_SD, RHO = 110, 0.8, 0.4, 0.3
NIGHT_EFFECT, THETA = 0.5, 2.0
WAVES = 150


def matern_field(random: RandomState, km: Floats, range_km: float) -> Floats:
    """A Matérn field with smoothness 1 and an SD of 1, as a sum of waves from its spectrum."""
    waves = np.sqrt(8) / range_km * random.standard_normal((2, WAVES)) / np.sqrt(random.chisquare(2, WAVES))
    angles = km @ waves + random.uniform(0, 2 * np.pi, WAVES)
    return np.asarray(np.sqrt(2 / WAVES) * np.cos(angles).sum(axis=1))


@dataclass(frozen=True)
class MovingStock:
    report: str = "moving-stock"
    seed: int = 2

    @cached_property
    def cells(self) -> Floats:
        """The points, in longitude and latitude, over which the true index is averaged."""
        steps = (np.arange(low + 0.025, high, 0.05) for low, high in ((-86, -82), (25, 30)))
        points = np.stack(np.meshgrid(*steps), axis=2).reshape(-1, 2)
        return points[inside(points, [OUTLINE])]

    @cached_property
    def tows(self) -> pd.DataFrame:
        random, year = RandomState(LAYOUT_SEED), np.repeat(YEARS, TOWS_A_YEAR)
        intensity = np.exp(np.outer(SURVEY_TILT, self.cells[:, 1] - 27.5))
        cell = np.concatenate([sampling.pick(random, each, TOWS_A_YEAR) for each in intensity])
        longitude, latitude = (self.cells[cell] + random.uniform(-0.025, 0.025, (len(year), 2))).round(3).T
        return sampling.numbered(
            {"year": year, "latitude": latitude, "longitude": longitude}
            | {"light": sampling.named(["Day", "Night"], sampling.pick(random, [1, 1], len(year)))}
            | {"minutes": random.randint(20, 41, len(year))}
        )

    def _density(self, random: RandomState, degrees: Floats) -> Floats:
        """Fish per 30 minutes, by year and point."""

        def band(latitude: Floats) -> Floats:
            away = (latitude - STOCK_LATITUDE[:, None]) / STOCK_WIDTH
            return np.asarray(STOCK_FLOOR + np.exp(-(away**2) / 2))

        level = MEAN_DENSITY / band(self.cells[:, 1]).mean(axis=1)
        field = partial(matern_field, random, degrees * KM_PER_DEGREE, RANGE_KM)
        lasting, yearly = field(), [field()]
        for _ in YEARS[1:]:
            yearly.append(RHO * yearly[-1] + np.sqrt(1 - RHO**2) * field())
        fields = SPATIAL_SD * lasting + YEARLY_SD * np.array(yearly)
        return np.asarray(level[:, None] * band(degrees[:, 1]) * np.exp(fields))

    def draw(self, seed: int) -> tuple[pd.DataFrame, Floats]:
        """The tows with their catches, and the true index at the tows' average effect of light."""
        random, tows = RandomState(seed), self.tows
        density = self._density(random, np.vstack([tows[["longitude", "latitude"]], self.cells]))
        night = (tows["light"] == "Night").to_numpy(float)
        mean = density[tows["year"] - YEARS[0], np.arange(len(tows))] * tows["minutes"].to_numpy() / 30
        mean *= np.exp(NIGHT_EFFECT * (night - night.mean()))
        catch = random.negative_binomial(THETA, THETA / (THETA + mean))
        truth = np.average(density[:, len(tows) :], axis=1, weights=np.cos(np.radians(self.cells[:, 1])))
        return tows.assign(catch=catch), truth

    def tables(self) -> Tables:
        """The committed files."""
        tows, truth = self.draw(self.seed)
        index = pd.DataFrame({"year": YEARS, "index": [float(f"{value:.4g}") for value in truth]})
        return {"tows.csv": tows, "true-index-all.csv": index}


DESIGN = MovingStock()
