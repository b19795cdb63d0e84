"""Handline logbooks. Only some trips fish the reef, and better vessels stay in the fleet for longer."""

import numpy as np
import pandas as pd
from numpy.random import RandomState
from scipy.special import expit

from data import sampling
from data.design import LAYOUT_SEED
from data.simulation import REEF_TREND, Draw, Simulation

YEARS, TRIPS_A_YEAR, VESSELS = np.arange(2004, 2019), 400, 90
VESSEL_SD, YEAR_BY_AREA_SD, SIGMA = 0.45, 0.15, 0.8
OF_AREA, OF_SEASON = np.array([-0.3, 0.0, 0.3]), np.array([-0.3, 0.2, 0.3, -0.2])
OTHERS = {  # the chance of each species on a trip off the reef, and on it
    "vermilion snapper": (0.04, 0.75),
    "gray triggerfish": (0.05, 0.60),
    "scamp": (0.02, 0.45),
    "white grunt": (0.08, 0.35),
    "greater amberjack": (0.15, 0.20),
    "king mackerel": (0.65, 0.06),
    "dolphin": (0.35, 0.07),
    "snowy grouper": (0.02, 0.02),
}


def draw(random: RandomState) -> Draw:
    fixed, year = RandomState(LAYOUT_SEED), np.repeat(YEARS, TRIPS_A_YEAR)
    n, at = len(year), year - YEARS[0]
    # The fleet is part of the layout. Its least skilled vessels leave, which props the nominal rate up.
    skill = np.sort(fixed.normal(0, VESSEL_SD, VESSELS))
    active = np.arange(VESSELS) >= 2 * at[:, None]
    vessel = sampling.pick(fixed, active * fixed.gamma(3, size=VESSELS), n)
    area, season = sampling.pick(fixed, [3, 4, 3], n), sampling.pick(fixed, [2, 3, 3, 2], n)
    on_reef = fixed.random_sample(n) < 0.6 - 0.012 * at
    lines, hours = fixed.randint(2, 5, n), 4 * fixed.randint(2, 10, n)
    trips = sampling.numbered(
        {
            "vessel": [f"V{number:03}" for number in fixed.permutation(VESSELS)[vessel] + 1],
            "landed": sampling.dates(fixed, year, 1 + 3 * season + sampling.pick(fixed, [1, 1, 1], n)),
            "area": sampling.named(["Florida", "South Carolina", "North Carolina"], area),
            "lines": lines,
            "hours": hours,
        }
    ).rename(columns={"set_id": "trip"})
    trend = np.array([REEF_TREND[y] for y in YEARS.tolist()])[:, None]
    shared = skill[vessel] + OF_AREA[area]
    chance = expit(np.where(on_reef, 0.9, -4.0) + trend + shared)
    by_area = random.normal(0, YEAR_BY_AREA_SD, (len(YEARS), len(OF_AREA)))[:, area]
    median = np.exp(0.7 * trend + shared + OF_SEASON[season] + by_area - 0.5)
    own = (at, np.arange(n))
    pounds = lines * hours * random.lognormal(np.log(median[own]), SIGMA)
    landed = {"red porgy": np.ceil(10 * pounds) / 10 * (random.random_sample(n) < chance[own])}
    for name, chances in OTHERS.items():
        present = random.random_sample(n) < np.array(chances)[on_reef.astype(int)]
        landed[name] = np.ceil(random.lognormal(4, 0.8, n)) * present
    landed["other"] = np.where(np.sum(list(landed.values()), axis=0) == 0, 25.0, 0.0)  # every trip lands fish
    rows = pd.DataFrame({"trip": trips["trip"], **landed}).melt("trip", None, "species", "pounds")
    landings = rows[rows["pounds"] > 0].sort_values("trip", kind="stable")
    expected = chance * median * np.exp(SIGMA**2 / 2)
    return Draw({"trips.csv": trips, "landings.csv": landings}, YEARS, expected)


DESIGN = Simulation("reef-logbook", draw)
