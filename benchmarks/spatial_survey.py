"""Writes a simulated survey of a given size, with an analysis for a spatio-temporal index.

    python -m benchmarks.spatial_survey FOLDER SETS YEARS FAMILY YEARLY

The mesh has 500 vertices and the grid 20,000 cells.
"""

from pathlib import Path

import click
import numpy as np
import pandas as pd
import yaml
from numpy.random import RandomState

from cpue_lib.arrays import Floats
from data.designs.moving_stock import matern_field

WIDTH, HEIGHT, CELL = 400, 200, 2  # km
NODES = 25, 20
RANGE_KM, RHO = 70, 0.5


def _sets(count: int, years: int) -> pd.DataFrame:
    random = RandomState(1)
    at, year = random.uniform(0, [WIDTH, HEIGHT], (count, 2)), np.arange(count) % years
    eta: Floats = matern_field(random, at, RANGE_KM) + random.normal(0, 0.3, years)[year]
    yearly = matern_field(random, at, RANGE_KM)
    for each in range(years):
        yearly = RHO * yearly + np.sqrt(1 - RHO**2) * matern_field(random, at, RANGE_KM)
        eta[year == each] += 0.6 * yearly[year == each]
    schools = random.poisson(np.exp(eta / 2) / 1.5)  # a Tweedie catch with the power 1.5
    catch = np.ceil(random.gamma(schools, 5 * np.exp(eta / 2)))
    return pd.DataFrame({"year": 1990 + year, "x": at[:, 0], "y": at[:, 1], "catch": catch}).round(3)


def _lattice(x: Floats, y: Floats) -> pd.DataFrame:
    return pd.DataFrame({"x": np.repeat(x, len(y)), "y": np.tile(y, len(x))})


def _triangles() -> pd.DataFrame:
    up, corner = NODES[1], np.arange(1, np.prod(NODES) + 1).reshape(NODES)[:-1, :-1].reshape(-1, 1)
    halves = [corner + np.array(half) for half in ([0, 1, up + 1], [0, up + 1, up])]
    return pd.DataFrame(np.vstack(halves), columns=["a", "b", "c"])


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(path_type=Path))
@click.argument("sets", type=int)
@click.argument("years", type=int)
@click.argument("family")
@click.argument("yearly")
def main(folder: Path, sets: int, years: int, family: str, yearly: str) -> None:
    tables = {
        "sets": _sets(sets, years),
        "vertices": _lattice(np.linspace(-40, WIDTH + 40, NODES[0]), np.linspace(-40, HEIGHT + 40, NODES[1])),
        "triangles": _triangles(),
        "grid": _lattice(np.arange(CELL / 2, WIDTH, CELL), np.arange(CELL / 2, HEIGHT, CELL)),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    mesh = {"vertices": "vertices.csv", "triangles": "triangles.csv"}
    spatial = {
        "x": "x",
        "y": "y",
        "yearly": yearly,
        "mesh": mesh,
        "grid": {"file": "grid.csv", "area": CELL**2},
    }
    analysis = {"format": 1, "survey": "Example Survey", "species": "example fish", "simulated": True}
    analysis["data"] = {"sets": "sets.csv", "year": "year", "catch": "catch"}
    analysis["model"] = {"family": family, "spatial": spatial}
    (folder / "analysis.yml").write_text(yaml.safe_dump(analysis, sort_keys=False), encoding="utf-8")


if __name__ == "__main__":
    main()
