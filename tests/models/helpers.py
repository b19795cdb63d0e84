"""Fitting a table of sets in memory, and the figures that R computed for reference/sets.csv."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from cpue_lib.index.standardize import fit_spec
from cpue_lib.spec.load import from_mapping
from cpue_lib.survey.reading.source import Files

REFERENCE = Path(__file__).parent / "reference"
SETS = pd.read_csv(REFERENCE / "sets.csv")
R = json.loads((REFERENCE / "figures.json").read_text(encoding="utf-8"))
MAIN = ["year", "area", "season"]


def fit(sets, factors=(), catch="count", areas=None, **model):
    """The index of these sets. With `areas`, each value of the `survey` column is a survey of its own."""
    data = {"year": "year", "catch": catch} | ({"effort": "effort"} if "effort" in sets else {})
    factors = factors if isinstance(factors, dict) else {name: name for name in factors}
    content = {"format": 1, "survey": "test survey", "species": "test shark", "data": data}
    content |= {"factors": factors, "model": model}
    if areas:
        frames = {name: part.reset_index(drop=True) for name, part in sets.groupby("survey")}
        content["surveys"] = {name: {"sets": name, "area": area} for name, area in areas.items()}
    else:
        frames, data["sets"] = {"sets": sets.reset_index(drop=True)}, "sets"
    spec = from_mapping(content, "analysis.yml", REFERENCE)
    return fit_spec(spec, Files(spec.resolve, frames))["all"]


def given(terms, random=None, **model):
    """The model keys for these terms in every component."""
    names = ["binomial", "positive"] if model.get("family", "delta").startswith("delta") else ["count"]
    chosen = dict.fromkeys(names, terms) | ({"random": dict.fromkeys(names, random)} if random else {})
    return model | {"selection": "none", "terms": chosen}


def assert_index(result, figures, index=1e-6, cv=1e-5):
    np.testing.assert_allclose(result.table["index"], figures["index"], rtol=index)
    np.testing.assert_allclose(result.table["cv"], figures["cv"], rtol=cv)
    np.testing.assert_allclose(result.table["lcl"], figures["lcl"], rtol=max(index, cv))
