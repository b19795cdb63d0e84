"""Three overlapping longline surveys of the north-central Gulf of Mexico, after SEDAR29-WP-22."""

import numpy as np
import pandas as pd
from numpy.random import RandomState

from cpue_lib.arrays import Ints
from data import sampling
from data.design import Design, Tables
from data.population import Layout, Population

SETS = {
    "eastern": {2006: 93, 2007: 131, 2008: 90, 2009: 32, 2010: 60},
    "inshore": {2004: 44, 2005: 29, 2006: 34, 2007: 45, 2008: 48, 2009: 33, 2010: 43},
    "western": {2008: 72, 2009: 66, 2010: 73},
}
COLUMNS = {  # what each survey calls the columns
    "eastern": ["set_id", "date", "block", "latitude", "longitude", "depth_m", "hook", "sharks"],
    "inshore": ["Station", "Sample Date", "Block", "Lat", "Long", "Depth (ft)", "Hook Size", "Blacktip"],
    "western": ["SETNO", "SETDATE", "GRID", "DECLAT", "DECLON", "DEPTH", "HOOK", "NUM"],
}
LENGTH_COLUMNS = {"eastern": "length_cm", "inshore": "FL (mm)", "western": "FORKLEN"}
BLOCKS = (
    *((west, 30.285, west + 0.17, 30.285, 0.015) for west in (-89.10, -88.88, -88.66, -88.44)),
    (-88.05, 30.33, -87.98, 30.45, 0.03),
    (-87.95, 30.31, -87.88, 30.31, 0.02),
    (-89.06, 29.97, -88.97, 30.06, 0.04),
    *((west, 30.14, west + 0.17, 30.14, 0.025) for west in (-88.98, -88.74, -88.50, -88.26, -88.02)),
)
BLOCK_SHARES = np.array(
    [
        [0, 0, 1, 3, 3, 3, 0, 0, 0, 2, 3, 3],
        [3, 3, 3, 2, 0, 0, 0, 0, 0, 0, 0, 0],
        [1, 1, 1, 0, 0, 0, 4, 3, 3, 1, 0, 0],
    ],
    float,
)
FEET_IN_METRE = 3.281


def lay_out(random: RandomState) -> tuple[Layout, pd.DataFrame]:
    year = np.concatenate([sampling.years(sets) for sets in SETS.values()])
    survey = np.repeat(np.arange(len(SETS)), [sum(sets.values()) for sets in SETS.values()])
    n = len(year)
    block, season = sampling.pick(random, BLOCK_SHARES[survey], n), sampling.pick(random, [3, 4, 3], n)
    depth = sampling.pick(random, np.where(block[:, None] < 7, [5.0, 4, 1], [1, 3, 5]), n)
    latitude, longitude = sampling.positions(random, BLOCKS, block)
    sets = {
        "date": sampling.dates(random, year, 3 + 3 * season + sampling.pick(random, [1, 1, 1], n)),
        "block": block + 1,
        "latitude": latitude,
        "longitude": longitude,
        "depth_m": sampling.within(random, [1.5, 5, 10, 20], depth),
        "hook": np.where((survey == 1) & (random.random_sample(n) < 0.75), "12/0", "15/0"),
        "survey": sampling.named(list(SETS), survey),
    }
    levels = {"area": block, "season": season, "depth": depth, "survey": survey}
    return Layout(year, np.ones(n), levels, np.ones(n, bool)), sampling.numbered(sets)


def record(random: RandomState, sets: pd.DataFrame, catch: Ints) -> Tables:
    tables = {}
    for name, own in sets.assign(sharks=catch).groupby("survey"):
        survey, cohorts = str(name), [(0.6, 80, 8), (0.3, 104, 11), (0.1, 128, 10)]
        own = own.drop(columns="survey").assign(set_id=np.arange(1, len(own) + 1))
        sharks = sampling.animals(random, own, own["sharks"].to_numpy(), cohorts, measured=0.85).dropna()
        if survey == "inshore":
            own["depth_m"] = np.ceil(own["depth_m"] * FEET_IN_METRE * 10) / 10
            sharks["length_cm"] *= 10
        tables[f"{survey}-sets.csv"] = own.set_axis(COLUMNS[survey], axis=1)
        tables[f"{survey}-lengths.csv"] = sharks.set_axis(
            [COLUMNS[survey][0], LENGTH_COLUMNS[survey]], axis=1
        )
    return tables


POPULATION = Population(
    trend={2004: 0.4, 2005: 0.5, 2006: 0.3, 2007: -0.2, 2008: -0.25, 2009: -0.3, 2010: 0.15},
    binomial={
        "area": [-0.4, 0.1, 0.3, 0.0, -1.3, -0.9, 0.8, 0.5, 0.2, 0.6, 0.4, -0.3],
        "season": [-0.3, 0.7, -0.4],
        "depth": [-0.4, 0.3, 0.1],
        "survey": [0.3, -0.45, 0.15],
    },
    positive={"season": [-0.1, 0.15, -0.05]},
    proportion_positive=0.37,
    median_cpue=3.0,
    sigma=0.8,
    theta=0.27,
    area="area",
)
DESIGN = Design("combined-longline", "all", POPULATION, lay_out, record, seed=66, law="counts")
