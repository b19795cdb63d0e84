"""A small simulated survey with its own mesh and grid. `sdmtmb.json` holds sdmTMB's fits of these files."""

import numpy as np
import pandas as pd
from scipy.special import expit

YEARS = [2001, 2002, 2003, 2005, 2006, 2007]  # one is skipped
SETS_A_YEAR = 70
NODES = 8  # along each side of the mesh


def _field(random, at):
    """A sum of waves with an SD of 1 and a range of some 50 km."""
    waves, phases = random.normal(0, 0.045, (2, 40)), random.uniform(0, 2 * np.pi, 40)
    return np.cos(at @ waves + phases).sum(axis=1) / np.sqrt(20)


def _depth(at):
    return (20 + 0.6 * at[:, 0] + 12 * np.sin(at[:, 1] / 7)).round(1)


def sets(spatial_sd=0.8, yearly_sd=0.6, seed=3):
    random, year = np.random.RandomState(seed), np.repeat(YEARS, SETS_A_YEAR)
    at = random.uniform(0, 100, (len(year), 2)).round(2)
    eta, yearly = spatial_sd * _field(random, at), _field(random, at)
    for each in range(YEARS[0], YEARS[-1] + 1):
        yearly = 0.7 * yearly + np.sqrt(1 - 0.7**2) * _field(random, at)
        eta += (year == each) * (yearly_sd * yearly + random.normal(0, 0.3))
    vessel, gear = random.randint(12, size=len(year)), random.randint(2, size=len(year))
    eta += random.normal(0, 0.4, 12)[vessel] + 0.4 * gear - 0.01 * (_depth(at) - 50)
    hooks = random.randint(1, 5, len(year))
    caught = random.random_sample(len(year)) < expit(0.5 + 1.5 * eta)
    return pd.DataFrame(
        {"year": year, "x": at[:, 0], "y": at[:, 1], "depth": _depth(at), "hooks": hooks}
        | {"lat": (27 + at[:, 1] / 110.8).round(5), "lon": (-86 + at[:, 0] / 98.8).round(5)}
        | {"vessel": [f"Boat {number}" for number in vessel], "gear": np.array(["old", "new"])[gear]}
        | {"fish": random.negative_binomial(3, 3 / (3 + hooks * np.exp(eta)))}
        | {"weight": (caught * random.gamma(3, np.exp(eta) / 3)).round(4)}
    )


def tables():
    nodes = np.linspace(-15, 115, NODES)
    corner = np.arange(1, NODES**2 + 1).reshape(NODES, NODES)[:-1, :-1].reshape(-1, 1)
    halves = [corner + half for half in ([0, 1, NODES + 1], [0, NODES + 1, NODES])]
    cells = np.array([(x, y) for x in range(5, 100, 10) for y in range(5, 100, 10)], float)
    grid = {"x": cells[:, 0], "y": cells[:, 1], "depth": _depth(cells), "km2": 60 + 0.4 * cells[:, 1]}
    return {
        "sets.csv": sets(),
        "vertices.csv": pd.DataFrame([(x, y) for x in nodes for y in nodes], columns=["x", "y"]),
        "triangles.csv": pd.DataFrame(np.vstack(halves), columns=["a", "b", "c"]),
        "grid.csv": pd.DataFrame(grid),
    }
