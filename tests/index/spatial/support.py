"""Fitting the simulated survey in memory."""

from functools import cache
from pathlib import Path

from cpue_lib.index.standardize import fit_spec
from cpue_lib.spec.load import from_mapping
from cpue_lib.survey.reading.source import Files
from tests.index.spatial import simulated

OWN = {
    "x": "x",
    "y": "y",
    "mesh": {"vertices": "vertices.csv", "triangles": "triangles.csv"},
    "grid": {"file": "grid.csv", "area": "km2"},
}
COUNTS = {"catch": "fish", "effort": "hooks"}
WEIGHTS = {"catch": "weight"}
DEGREES = {"latitude": "lat", "longitude": "lon"}
FACTORS = {"depth": {"from": "depth", "continuous": "linear"}, "gear": "gear", "vessel": "vessel"}
tables = cache(simulated.tables)


def analysis(family="poisson", data=COUNTS, terms=(), spatial=OWN, factors=FACTORS, **model):
    names = ["binomial", "positive"] if family.startswith("delta") else ["count"]
    given = {"selection": "none", "terms": {name: ["year", *terms] for name in names}}
    return {
        "format": 1,
        "survey": "Test Survey",
        "species": "cod",
        "data": {"sets": "sets.csv", "year": "year"} | data,
        "factors": factors,
        "model": {"family": family, "spatial": spatial} | given | model,
    }


def opened(content, folder=Path(), **replaced):
    """The keywords replace the tables of those names."""
    spec = from_mapping(content, "analysis.yml", folder)
    return spec, Files(spec.resolve, tables() | {f"{name}.csv": table for name, table in replaced.items()})


def fitted(content, **replaced):
    return fit_spec(*opened(content, **replaced))["all"]
