"""A reef-fish trap survey that spreads into poorer habitat, with zero-inflated negative binomial counts."""

import numpy as np
from numpy.random import RandomState
from scipy.special import expit

from data import sampling
from data.design import LAYOUT_SEED
from data.simulation import REEF_TREND, Draw, Simulation

YEARS, TRAPS_A_YEAR, THETA = np.arange(2011, 2023), 250, 1.2
GROUNDS = (
    (-80.15, 28.60, -80.45, 30.40, 0.12),  # Florida
    (-80.40, 30.90, -78.70, 32.60, 0.15),  # Georgia and South Carolina
    (-77.90, 33.20, -76.20, 34.30, 0.12),  # North Carolina
)
OF_REGION = np.array([-0.5, 0.1, 0.4])  # on the logarithm of the mean count
OF_BOTTOM = np.array([1.0, -0.4, -1.5])  # on the logit of an extra zero


def draw(random: RandomState) -> Draw:
    fixed, year = RandomState(LAYOUT_SEED), np.repeat(YEARS, TRAPS_A_YEAR)
    n = len(year)
    region = sampling.pick(fixed, [3, 4, 3], n)
    # More and more traps land on sand, which drags the nominal catch rate down.
    bottom = sampling.pick(fixed, np.array([[1 + 0.4 * (y - YEARS[0]), 4, 4] for y in year]), n)
    depth, minutes = (15 + 75 * fixed.beta(2, 2.5, n)).round(), fixed.randint(75, 121, n)
    latitude, longitude = sampling.positions(fixed, GROUNDS, region)
    sets = {
        "year": year,
        "latitude": latitude,
        "longitude": longitude,
        "region": sampling.named(["South", "Central", "North"], region),
        "bottom": sampling.named(["Sand", "Low relief", "Ledge"], bottom),
        "depth_m": depth.astype(int),
        "temperature_c": fixed.normal(22, 2.5, n).round(1),
        "soak_minutes": minutes,
    }
    of_depth = 1.4 * np.exp(-(((depth - 50) / 18) ** 2))
    mean = np.exp(np.add.outer([REEF_TREND[y] for y in YEARS.tolist()], OF_REGION[region] + of_depth))
    occupied = 1 - expit(OF_BOTTOM[bottom])
    own = mean[year - YEARS[0], np.arange(n)] * minutes / 60
    catch = random.negative_binomial(THETA, THETA / (THETA + own)) * (random.random_sample(n) < occupied)
    return Draw({"traps.csv": sampling.numbered(sets | {"red_porgy": catch})}, YEARS, mean * occupied)


DESIGN = Simulation("reef-traps", draw)
