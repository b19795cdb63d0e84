"""On seeded awkward surveys, whatever a sentence names exists and agrees with the result."""

import re
from collections import Counter

import numpy as np
import pytest

from cpue_lib import Paper
from cpue_lib.diagnostics.evidence import gather
from cpue_lib.index.standardize import fit_spec
from cpue_lib.spec.load import load
from tests.paper.claims import SMALL, Reader
from tests.paper.reading import dangling, sentences, whole
from tests.papers import simulate, write_analysis

MODELS = [
    {},
    {"family": "delta-gamma", "selection": "aic"},
    {"family": "negative-binomial"},
    {"family": "poisson", "selection": "backward"},
    {"preset": "sas", "year": "competes"},
    {"random": "year-interactions"},
    {"average": "predictions"},
    {"family": "zero-inflated-poisson"},
    {"average": "predictions", "family": "poisson", "interactions": True},
]
# Sentences whose numbers are settings or constants.
FIXED = re.compile(
    r"Type 3|at the 5% level|95% confidence limits of|fixed at 1|set to 1|at least 1% of|probability of 1"
    r"|has two components|two parts|one observation for|one unit of effort|removed one at a time"
    r"|Two-way|only one|estimated at 0|best-ranked one|^- \*Depth\*|^- \*Station\*: S"
)
HAS_NUMBER = re.compile(r"\d|\b(" + "|".join(SMALL[1:]) + r")\b", re.IGNORECASE)

pytestmark = pytest.mark.usefixtures("undrawn")


def awkward(seed):
    """Each awkwardness comes with a chance of a third."""
    random = np.random.RandomState(seed)
    sets = simulate(random.randint(3, 9), random.randint(25, 60), seed)
    sets = sets.sample(frac=random.choice([1, 0.9]), random_state=random).sort_index()
    years = random.permutation(sets["year"].unique())
    sets["sharks"] *= 1 + (sets["year"] - years.min()) * random.randint(3) + 2 * (sets["depth"] > 30)
    factors = {"area": "area"}

    def happens():
        return random.random_sample() < 1 / 3

    if happens():
        factors["depth"] = {"from": "depth", "units": "m", "continuous": "linear"}
    if happens():
        factors["station"] = "station"
        number = random.randint(16, size=len(sets))
        sets["station"] = [f"S{each:02}" for each in number]
        sets["sharks"] = np.select([number < 3, number > 12], [0, sets["sharks"] + 4], sets["sharks"])
    if happens():
        factors["gear"] = "gear"
        sets["gear"] = np.where((sets["year"] % 2 == 0) ^ (np.arange(len(sets)) % 97 == 5), "net", "line")
    if happens():
        sets.loc[sets["year"] == years[0], "sharks"] += 1
    if happens():
        sets.loc[sets["area"] == "west", "sharks"] = 0
    if happens():
        sets.loc[sets["year"] == years[1], "sharks"] = 0
    if happens():
        sets.loc[sets["sharks"].idxmax(), "area"] = "nroth"
    if happens():
        sets["year"] = 2 * sets["year"] - 2020
    return sets, {} if seed % 7 == 6 else factors


@pytest.mark.parametrize("seed", range(24))
def test_every_sentence_is_true(tmp_path, seed):
    sets, factors = awkward(seed)
    model = MODELS[seed % len(MODELS)] if factors else {}
    analysis = write_analysis(tmp_path, sets, factors=factors, model=model)
    text = whole(Paper(analysis, appendix=seed % 3 > 0), appendix=seed % 3 > 0)
    assert not dangling(text)

    reader = Reader(sets, gather(fit_spec(load(analysis))["all"]))
    known = Counter()
    for sentence in sentences(text):
        known[is_known := reader.read(sentence)] += 1
        assert is_known or FIXED.search(sentence) or not HAS_NUMBER.search(sentence), sentence
        assert not re.search(r"\bnan\b|\bNone\b(?! of)| [,.;]|,,|\(\)|acceptable|adequate", sentence)
    assert known[True] > 12

    methods = " ".join(sentences(text.partition("# Results")[0]))
    for plot, label in {
        "step plot": "steps",
        "influence plots": "cdi",
        "retrospective": "retrospective",
    }.items():
        assert (plot in methods) == (f"{{#fig-{label}" in text)
