"""Four published indices of one stock, each with its own scale, sampling error and process error."""

import numpy as np
import pandas as pd
from numpy.random import RandomState

from data.simulation import REEF_TREND, Draw, Simulation

MEMBERS = {  # first and last year, scale, typical CV, process error
    "trap": (2007, 2022, 2.1, 0.13, 0.08),
    "video": (2012, 2022, 6.5, 0.10, 0.10),
    "handline": (2004, 2018, 0.6, 0.05, 0.15),
    "headboat": (2004, 2020, 0.02, 0.07, 0.40),
}
UNSAMPLED = {"video": [2020]}


def draw(random: RandomState) -> Draw:
    tables = {}
    for name, (first, last, scale, typical, process) in MEMBERS.items():
        years = [year for year in range(first, last + 1) if year not in UNSAMPLED.get(name, ())]
        cv = (typical * random.uniform(0.8, 1.3, len(years))).round(3)
        log_index = random.normal([REEF_TREND[year] for year in years], np.sqrt(process**2 + np.log1p(cv**2)))
        index = [float(f"{value:.4g}") for value in scale * np.exp(log_index)]
        tables[f"{name}.csv"] = pd.DataFrame({"year": years, "index": index, "cv": cv})
    return Draw(tables, np.array(list(REEF_TREND)), np.exp(list(REEF_TREND.values()))[:, None])


DESIGN = Simulation("working-group", draw)
