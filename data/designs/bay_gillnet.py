"""A long gillnet survey of ten Texas bays, after SEDAR29-WP-12."""

import math

import numpy as np
import pandas as pd
from numpy.random import RandomState

from cpue_lib.arrays import Ints
from data import sampling
from data.design import Design, Tables
from data.population import Layout, Population

SETS = {1982: 750, 1983: 666, 1984: 671, 1985: 670} | dict.fromkeys(range(1986, 1996), 760)
SETS |= dict.fromkeys(range(1996, 2000), 800) | dict.fromkeys(range(2000, 2011), 780)
BAYS = (  # from north to south
    (-93.86, 29.86, -93.81, 29.94, 0.012),
    (-94.86, 29.48, -94.78, 29.68, 0.03),
    (-95.10, 29.15, -94.97, 29.24, 0.004),
    (-95.88, 28.70, -95.81, 28.73, 0.004),
    (-96.42, 28.53, -96.22, 28.54, 0.015),
    (-96.74, 28.33, -96.71, 28.28, 0.015),
    (-97.01, 27.99, -96.97, 28.06, 0.01),
    (-97.32, 27.80, -97.22, 27.77, 0.02),
    (-97.39, 27.31, -97.32, 27.53, 0.004),
    (-97.38, 26.58, -97.28, 26.22, 0.015),
)
MONTHS = np.arange(4, 12)


def lay_out(random: RandomState) -> tuple[Layout, pd.DataFrame]:
    year = sampling.years(SETS)
    n = len(year)
    bay = sampling.pick(random, [10.2, 11.8, 1.7, 5.2, *[11.8] * 6], n)
    month = MONTHS[sampling.pick(random, [14, 20, 15.4, 0.3, 0.6, 16, 20, 13.7], n)]
    temperature = np.rint(random.normal(30.5 - 0.55 * (month - 7.4) ** 2, 2.6))
    drought = 4 * np.sin((year - 1982) * 0.55)  # salty years, which a nominal index mistakes for good ones
    salinity = np.rint(np.abs(random.normal(11 + 2.5 * bay + drought, 8)))
    oxygen = np.clip(random.normal(7.9 - 0.1 * (temperature - 26), 1.7), 1, None).round(1)
    soak = np.clip(random.normal(13.5, 1.3, n), 9, 18).round(1)
    latitude, longitude = sampling.positions(random, BAYS, bay, decimals=2)
    sets = {"year": year, "month": month, "bay": bay + 1, "lat": latitude, "lon": longitude, "hours": soak}
    sets |= {"temperature": temperature, "salinity": salinity, "oxygen": oxygen}
    levels = {
        "area": bay,
        "temperature": np.digitize(temperature, [20, 30]),
        "salinity": np.digitize(salinity, [6, 30, 40]),
    }
    return Layout(year, soak, levels, np.ones(n, bool)), sampling.numbered(sets)


def record(random: RandomState, sets: pd.DataFrame, catch: Ints) -> Tables:
    cohorts = [(0.85, 69, 6.5), (0.135, 102, 12), (0.015, 145, 10)]
    return {"sets.csv": sets, "sharks.csv": sampling.animals(random, sets, catch, cohorts, measured=0.97)}


POPULATION = Population(
    trend={year: 0.012 * (year - 1996) + 0.35 * math.sin((year - 1984) * 0.37) for year in SETS},
    binomial={
        "area": [-1.2, 0.1, -0.2, -0.5, 1.3, 0.9, 0.0, 0.7, -1.3, -0.2],
        "salinity": [-1.3, 0.3, 0.9, 0.0],
        "temperature": [-0.7, 0.1, 1.2],
    },
    positive={"area": [-0.15, 0.0, 0.0, -0.1, 0.25, 0.15, 0.0, 0.05, -0.15, -0.05]},
    proportion_positive=0.036,
    median_cpue=0.115,
    sigma=0.6,
    theta=0.05,
    area="area",
)
DESIGN = Design("bay-gillnet", "all", POPULATION, lay_out, record, seed=467, interaction=0.3)
