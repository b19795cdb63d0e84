"""An observed commercial fishery off the southeastern United States, after SEDAR21-DW-04."""

import numpy as np
import pandas as pd
from numpy.random import RandomState

from cpue_lib.arrays import Ints
from data import sampling
from data.design import Design, Tables
from data.population import Layout, Population

SETS = {2005: 73, 2006: 141, 2007: 79, 2008: 119, 2009: 171}
GULF, GULF_SETS, UNTIMED_SETS = 4, 23, 6
GROUNDS = (
    (-79.93, 26.90, -80.12, 27.70, 0.07),  # South Florida
    (-80.20, 28.10, -80.90, 29.80, 0.14),  # Central Florida
    (-81.10, 30.20, -80.80, 31.60, 0.15),  # North Florida and Georgia
    (-77.50, 33.90, -76.00, 34.60, 0.13),  # North Carolina
    (-83.20, 27.30, -83.40, 28.00, 0.15),  # Gulf of Mexico
)
VESSELS_PER_AREA = 7
CLOCK = (241, 601, 961, 1321, 1681)  # the minutes at which dawn, day, dusk, night and the next dawn start


def lay_out(random: RandomState) -> tuple[Layout, pd.DataFrame]:
    year = sampling.years(SETS)
    n = len(year)
    area = sampling.pick(random, [10, 52, 21, 17], n)
    area[-GULF_SETS:] = GULF
    # Trips aimed at sharks grow rarer, which drags the nominal catch rate down.
    target = sampling.pick(random, np.array([[44 - 8 * (y - 2005), 41, 34] for y in year], float), n)
    season = sampling.pick(random, [36, 17, 26, 21], n)
    start, hook = sampling.pick(random, [42, 41, 13, 4], n), sampling.pick(random, [76, 16, 8], n)
    minutes = sampling.within(random, CLOCK, start, 0).astype(int) % 1440
    untimed = np.isin(np.arange(n), random.permutation(n - GULF_SETS)[:UNTIMED_SETS])
    hooks, soak = 200 + 50 * sampling.pick(random, [1, 2, 3, 3, 2, 1], n), random.uniform(3, 7, n).round(1)
    latitude, longitude = sampling.positions(random, GROUNDS, area)
    vessel = 1 + area * VESSELS_PER_AREA + sampling.pick(random, [1] * VESSELS_PER_AREA, n)
    sets = {
        "vessel": [f"V{number:02}" for number in vessel],
        "date": sampling.dates(random, year, 1 + 3 * season + sampling.pick(random, [1, 1, 1], n)),
        "set_time": np.where(untimed, "", [f"{m // 60:02}:{m % 60:02}" for m in minutes]),
        "latitude": latitude,
        "longitude": longitude,
        "target": sampling.named(["Shark", "Grouper", "Other"], target),
        "hook_size": sampling.within(random, [12, 15, 18, 21], hook, 0),
        "hooks": hooks,
        "soak_hours": soak,
    }
    levels = {"area": area, "target": target, "season": season, "hook": hook}
    return Layout(year, hooks * soak / 1000, levels, ~untimed), sampling.numbered(sets)


def record(random: RandomState, sets: pd.DataFrame, catch: Ints) -> Tables:
    kept = random.binomial(catch, 0.6)
    sharks = sampling.animals(random, sets, catch, [(0.2, 72, 8), (0.8, 96, 8)], measured=0.4)
    return {"sets.csv": sets.assign(kept=kept, released=catch - kept), "lengths.csv": sharks.dropna()}


POPULATION = Population(
    trend={2005: 0.2, 2006: -0.5, 2007: 0.9, 2008: 0.0, 2009: -0.4},
    binomial={"target": [1.2, -0.5, -0.7], "season": [-0.8, 0.5, 0.8, -0.4]},
    positive={"hook": [0.35, 0.0, -0.45], "area": [0.1, 0.45, -0.1, -0.5, 0.1]},
    proportion_positive=0.195,
    median_cpue=2.6,
    sigma=0.7,
    theta=0.13,
    area="area",
)
DESIGN = Design("coastal-longline", "all", POPULATION, lay_out, record, seed=37, interaction=0.4)
