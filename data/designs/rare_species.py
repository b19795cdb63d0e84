"""Two successive longline surveys off South Carolina that seldom meet the species, after SEDAR77-DW29."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.random import RandomState

from cpue_lib.arrays import Ints
from data import sampling
from data.design import Design, Tables
from data.population import Layout, Population

FIXED_SETS = dict(zip(range(1996, 2007), (78, 88, 78, 55, 46, 42, 46, 74, 65, 83, 138), strict=True))
PILOT_SETS = {1994: 22, 1995: 31}
OUTLYING_SETS = {1998: 24, 1999: 30, 2003: 18}
STRATIFIED_SETS = dict(
    zip(range(2007, 2020), (158, 196, 226, 354, 300, 328, 329, 363, 334, 380, 382, 371, 374), strict=True)
)
REGIONS = ("Winyah Bay", "Charleston Harbor", "St. Helena Sound", "Port Royal Sound")
STRATA = [f"{code} {zone}" for code in ("WB", "CH", "SH", "PR") for zone in ("inshore", "coastal")]
WATERS = (  # of each stratum
    (-79.14, 33.16, -79.11, 33.24, 0.012),
    (-79.12, 33.07, -79.03, 33.22, 0.03),
    (-79.84, 32.70, -79.79, 32.73, 0.012),
    (-79.82, 32.62, -79.68, 32.70, 0.03),
    (-80.42, 32.44, -80.36, 32.44, 0.012),
    (-80.36, 32.33, -80.24, 32.42, 0.03),
    (-80.66, 32.25, -80.62, 32.22, 0.01),
    (-80.62, 32.12, -80.50, 32.20, 0.03),
)
STATIONS_PER_WATER = 6
DEPTH_EDGES = (3, 6, 9, 15)


def _longlines(
    random: RandomState, year: Ints, month: Ints, water: Ints, hooks: int
) -> tuple[pd.DataFrame, Ints]:
    """The columns that both surveys record, and the level of each depth."""
    depth = sampling.pick(random, np.where(water[:, None] % 2, [2.0, 4, 4], [4, 4, 2]), len(year))
    latitude, longitude = sampling.positions(random, WATERS, water)
    sets = {
        "date": sampling.dates(random, year, month),
        "latitude": latitude,
        "longitude": longitude,
        "depth_m": sampling.within(random, DEPTH_EDGES, depth),
        "hooks": hooks,
        "soak_minutes": np.rint(42 * random.lognormal(0, 0.2, len(year))),
    }
    return sampling.numbered(sets), depth


def lay_out_fixed(random: RandomState) -> tuple[Layout, pd.DataFrame]:
    groups = [sampling.years(sets) for sets in (PILOT_SETS, FIXED_SETS, OUTLYING_SETS)]
    year, group = np.concatenate(groups), np.repeat([0, 1, 2], [len(years) for years in groups])
    month = sampling.pick(random, [2, 2, 2, 2, 3, 3], len(year))
    water = np.where(group == 2, 6, 2) + sampling.pick(random, [1, 2], len(year))
    sets, depth = _longlines(random, year, 5 + month, water, hooks=120)
    station = [water, np.arange(len(year)) % STATIONS_PER_WATER]  # each keeps the position of its first set
    sets[["latitude", "longitude"]] = sets.groupby(station)[["latitude", "longitude"]].transform("first")
    sets["region"] = sampling.named(REGIONS, water // 2)
    effort = (sets["hooks"] * sets["soak_minutes"]).to_numpy() / 60 / 100
    return Layout(year, effort, {"depth": depth}, group == 1), sets


def lay_out_stratified(random: RandomState) -> tuple[Layout, pd.DataFrame]:
    year = sampling.years(STRATIFIED_SETS)
    n = len(year)
    month, water = sampling.pick(random, [1] * 4, n), sampling.pick(random, [1] * len(WATERS), n)
    sets, _ = _longlines(random, year, 8 + month, water, hooks=40)
    sets["stratum"] = sampling.named(STRATA, water)
    sets["temperature"] = np.rint(random.normal(29 - 3.7 * month, 2))
    sets["salinity"] = salinity = np.rint(np.clip(random.normal(27 + 3 * (water % 2), 4), None, 36))
    effort = (sets["hooks"] * sets["soak_minutes"]).to_numpy() / 60 / 100
    levels = {"stratum": water, "salinity": np.digitize(salinity, [25, 30])}
    return Layout(year, effort, levels, np.ones(n, bool)), sets


def record(survey: str, random: RandomState, sets: pd.DataFrame, catch: Ints) -> Tables:
    sharks = sampling.animals(random, sets, catch, [(0.75, 44, 5), (0.25, 72, 11)], measured=1)
    return {f"{survey}-sets.csv": sets.assign(hammerheads=catch), f"{survey}-lengths.csv": sharks}


FIXED_POPULATION = Population(
    trend=dict(
        zip(range(1994, 2007), (0, 0, -1, 0, -1, -0.4, -0.8, 0, 1.8, 1.3, -0.8, 1.2, -0.2), strict=True)
    ),
    binomial={},
    positive={},
    proportion_positive=0.05,
    median_cpue=1.1,
    sigma=0.4,
    theta=0.5,
    area="depth",  # one harbour has no areas
)
STRATIFIED_POPULATION = Population(
    trend=dict(
        zip(
            STRATIFIED_SETS, (-1, 0.2, 0.5, 0.6, -0.5, -0.4, 1.3, -0.2, -0.2, -0.2, 0, 0.4, -0.4), strict=True
        )
    ),
    binomial={"stratum": [-0.5, 0.3, -0.6, 0.9, -0.4, 0.8, -0.5, 0.0]},
    positive={"salinity": [0.3, -0.1, -0.2]},
    proportion_positive=0.01,
    median_cpue=3.8,
    sigma=0.25,
    theta=0.1,
    area="stratum",
)
FIXED = Design("rare-species", "fixed", FIXED_POPULATION, lay_out_fixed, partial(record, "fixed"), seed=35)
STRATIFIED = Design(
    "rare-species",
    "stratified",
    STRATIFIED_POPULATION,
    lay_out_stratified,
    partial(record, "stratified"),
    seed=51,
)
