"""Writes a simulated logbook and its analysis, for the speed table.

python -m benchmarks.logbook FOLDER TRIPS
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

YEARS, AREAS, MONTHS, VESSELS = 30, 10, 12, 3_000
TERMS = ["year", "area", "month", "depth"]
ANALYSIS = {
    "format": 1,
    "survey": "simulated logbook",
    "species": "simulated fish",
    "simulated": True,
    "data": {"sets": "trips.csv", "year": "year", "catch": "kg", "effort": "hours", "vessel": "vessel"},
    "factors": {
        "vessel": "vessel",
        "area": "area",
        "month": "month",
        "depth": {"from": "depth", "breaks": [30, 60, 90]},
    },
    "model": {
        "average": "predictions",
        "selection": "none",
        "terms": {"binomial": TERMS, "positive": TERMS},
        "random_effects": ["vessel", "year:area"],
    },
}


def simulate(trips: int) -> pd.DataFrame:
    random = np.random.default_rng(1)
    year, area, month, vessel = (
        random.integers(size, size=trips) for size in (YEARS, AREAS, MONTHS, VESSELS)
    )
    depth, hours = random.uniform(10, 120, trips).round(), random.uniform(2, 60, trips).round(1)
    eta = -0.02 * year + 0.3 * np.sin(month / 2) - 0.004 * depth + random.normal(0, 0.3, AREAS)[area]
    eta += random.normal(0, 0.6, VESSELS)[vessel] + random.normal(0, 0.25, (YEARS, AREAS))[year, area]
    caught = random.logistic(size=trips) < 0.8 + eta
    kg = caught * (hours * np.exp(2 + random.normal(eta, 0.9))).round(2)
    columns = {"year": 1995 + year, "area": area, "month": 1 + month, "vessel": 100_000 + vessel}
    return pd.DataFrame(columns | {"depth": depth, "hours": hours, "kg": kg})


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    simulate(int(sys.argv[2])).to_csv(folder / "trips.csv", index=False)
    (folder / "analysis.yml").write_text(yaml.safe_dump(ANALYSIS, sort_keys=False), encoding="utf-8")
