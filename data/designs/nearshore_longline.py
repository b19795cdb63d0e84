"""A longline survey off Georgia whose bait and hooks changed between years, after SEDAR65-DW12."""

import numpy as np
import pandas as pd
from numpy.random import RandomState

from cpue_lib.arrays import Ints
from data import sampling
from data.design import Design, Tables
from data.population import Layout, Population

YEARS = range(2007, 2019)
SETS = dict(zip(YEARS, (148, 146, 84, 138, 122, 143, 162, 188, 138, 149, 124, 124), strict=True))
FLORIDA_SETS = {2007: 20, 2008: 20, 2009: 12, 2010: 18}
EXPLORATORY_SETS = {2007: 14, 2011: 5, 2016: 6}
STRATA = (
    (-81.33, 30.85, -81.09, 31.50, 0.015),  # inshore
    (-81.25, 30.85, -81.00, 31.52, 0.04),  # nearshore
    (-81.05, 30.90, -80.80, 31.55, 0.07),  # offshore
    (-81.30, 30.35, -81.32, 30.60, 0.04),  # off Florida
)
FISH_BAIT_YEARS, SMALL_HOOK_YEARS = (2007, 2016, 2017, 2018), range(2007, 2016)
ON_FISH_BAIT, ON_SMALL_HOOK = 0.78, 0.68  # shares of the catch, where both types are fished
HOOKS, SOAK_MINUTES = 60, 30


def lay_out(random: RandomState) -> tuple[Layout, pd.DataFrame]:
    groups = [sampling.years(sets) for sets in (SETS, FLORIDA_SETS, EXPLORATORY_SETS)]
    year, group = np.concatenate(groups), np.repeat([0, 1, 2], [len(years) for years in groups])
    n = len(year)
    month = sampling.pick(random, [3, 3, 3, 3, 4, 4], n)
    stratum = sampling.pick(random, np.where(month[:, None] < 5, [4.0, 4, 2], [2, 3, 5]), n)
    depth = np.clip(random.normal(7 + 2.6 * stratum, 3), 2, None).round(1)
    hooks = HOOKS - random.binomial(3, 0.15, n)  # a few are lost
    soak = np.rint(SOAK_MINUTES * random.lognormal(0.03, 0.12, n))
    latitude, longitude = sampling.positions(random, STRATA, np.where(group == 1, 3, stratum))
    sets = {
        "date": sampling.dates(random, year, 5 + month),
        "purpose": np.where(group == 2, "exploratory", "survey"),
        "state": np.where(group == 1, "FL", "GA"),
        "stratum": sampling.named(["Inshore", "Nearshore", "Offshore"], stratum),
        "latitude": latitude,
        "longitude": longitude,
        "depth_m": depth,
        "temperature": random.normal(29 - 0.75 * (month - 2.6) ** 2, 1.6).round(1),
        "salinity": np.clip(random.normal(28 + 2.2 * stratum, 3), None, 36.5).round(1),
        "bait": np.where(np.isin(year, FISH_BAIT_YEARS), "Mixed", "Squid"),
        "hook": np.where(np.isin(year, SMALL_HOOK_YEARS), "Mixed", "15/0"),
        "hooks": hooks,
        "soak_minutes": soak,
    }
    levels = {"month": month, "stratum": stratum, "depth": np.digitize(depth, [7, 11])}
    return Layout(year, hooks * soak / 60 / 100, levels, group == 0), sampling.numbered(sets)


def record(random: RandomState, sets: pd.DataFrame, catch: Ints) -> Tables:
    cohorts = [(0.5, 56, 4.5), (0.42, 79, 8), (0.08, 122, 12)]
    sharks = sampling.animals(random, sets, catch, cohorts, measured=0.95)
    for gear, share, favoured, other in (
        ("bait", ON_FISH_BAIT, "fish", "squid"),
        ("hook", ON_SMALL_HOOK, "12/0", "15/0"),
    ):
        mixed = np.repeat(sets[gear].to_numpy() == "Mixed", catch)
        sharks[gear] = np.where(mixed & (random.random_sample(len(sharks)) < share), favoured, other)
    return {"sets.csv": sets, "sharks.csv": sharks}


POPULATION = Population(
    # A slow rise, plus the effect of the gear. No analysis can tell the two apart, so the truth holds both.
    trend={
        year: 0.05 * (year - 2012)
        + 0.75 * (year in FISH_BAIT_YEARS)
        + 0.75 * (year in SMALL_HOOK_YEARS)
        - 0.75
        for year in YEARS
    },
    binomial={
        "month": [0.1, 0.6, 0.7, 0.3, -0.4, -1.1],
        "depth": [0.6, 0.0, -0.7],
        "stratum": [0.1, 0.5, -0.6],
    },
    positive={"month": [0.0, 0.2, 0.2, 0.0, -0.15, -0.2]},
    proportion_positive=0.095,
    median_cpue=4.2,
    sigma=0.45,
    theta=0.2,
    area="stratum",
)
DESIGN = Design("nearshore-longline", "all", POPULATION, lay_out, record, seed=57)
