"""Small simulated surveys with the faults of real ones: thin, pure, nested and disconnected levels."""

import numpy as np
import pandas as pd

FACTORS = {
    "region": "region",
    "stratum": "stratum",
    "gear": "gear",
    "depth": {"from": "depth", "continuous": "linear"},
}


def awkward(seed):
    random = np.random.RandomState(seed)
    size, years, strata = random.choice([60, 120, 300]), random.randint(3, 7), random.randint(4, 10)
    year = np.arange(size) % years
    stratum = random.choice(strata, size, p=random.dirichlet(np.full(strata, 1.5)))
    gear = np.where(random.random_sample(size) < 0.6, year % 3, random.randint(3, size=size))
    depth, effort = random.uniform(5, 60, size).round(1), random.choice([0.5, 1, 2], size)
    effect = random.normal(0, 0.5, years)[year] + random.normal(0, 1.2, strata)[stratum] + 0.4 * gear
    effect += random.normal(-0.7, 0.7) + random.normal(0, 0.03) * (depth - 30)
    count = random.negative_binomial(2, 2 / (2 + effort * np.exp(effect)))
    never, always = random.random_sample((4, 2)).T < 0.3
    for level, is_never, is_always in zip((stratum, stratum - 1, year, year - 1), never, always, strict=True):
        count = np.where(is_always & (level == 0), count + 1, np.where(is_never & (level == 0), 0, count))
    if random.random_sample() < 0.2:
        gear[year == 2] = 3  # a year that shares no gear with another
    columns = {"year": 2001 + year, "region": stratum % 3, "stratum": stratum, "gear": gear}
    return pd.DataFrame(columns | {"depth": depth, "effort": effort, "count": count})


def balanced(seed):
    """Every station is fished alike in every year. Some always catch and some never do."""
    random = np.random.RandomState(seed)
    year, station, _ = np.indices((6, 30, 8)).reshape(3, -1)
    chance = np.linspace(0.8, 0.3, 6)[year]
    always, never = random.randint(0, 13, 2)
    chance = np.where(station < always, 1, np.where(station >= 30 - never, 0, chance))
    count = (random.random_sample(len(year)) < chance) * random.choice([2, 3], len(year))
    return pd.DataFrame({"year": 2001 + year, "station": station, "count": count})
