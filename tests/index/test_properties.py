"""What must hold of any survey, on seeded awkward ones."""

from functools import cache

import numpy as np
import pytest

from cpue_lib.errors import CpueError
from tests.index.surveys import FACTORS, awkward, balanced
from tests.models.helpers import fit, given

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SEEDS = range(14)  # each search with each average
FAMILIES = ["delta-lognormal", "negative-binomial", "delta-gamma", "delta-lognormal", "poisson"]
SEARCHES = [
    {"interactions": True},
    {"selection": "backward"},
    {"selection": "aic", "interactions": True},
    {"year": "competes", "alpha": 0.3},
    {"preset": "sas", "alpha": 0.3},
    {"cv": "full-model"},
    {"selection": "backward", "alpha": 0.9},
]


def model_of(seed):
    family = "tweedie" if seed % 12 == 11 else FAMILIES[seed % 5]
    return SEARCHES[seed % 7] | {"family": family, "average": ("ls-means", "predictions")[seed % 2]}


def outcome(sets, **model):
    """The table of an index, or None where even year alone has no fit."""
    try:
        return fit(sets, FACTORS, **model).table
    except CpueError:
        with pytest.raises(CpueError):
            fit(sets, family=model["family"])
        return None


@cache
def plain_outcome(seed):
    return outcome(awkward(seed), **model_of(seed))


def assert_same(found, expected, factor=1):
    assert (found is None) == (expected is None)
    if expected is not None:
        np.testing.assert_allclose(found["index"], factor * expected["index"], rtol=1e-4)
        np.testing.assert_allclose(found["cv"], expected["cv"], rtol=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_what_selection_admits_the_final_fit_accepts(seed):
    for table in (plain_outcome(seed), outcome(awkward(seed + len(SEEDS)), **model_of(seed + 1))):
        assert table is None or (table["index"].dropna() > 0).any()


@pytest.mark.parametrize("seed", SEEDS)
def test_row_order_and_the_names_of_levels_change_nothing(seed):
    sets, random = awkward(seed), np.random.RandomState(seed)
    renamed = {
        name: random.permutation(list("abcdefghij"))[sets[name]] for name in ("region", "stratum", "gear")
    }
    shuffled = sets.assign(**renamed).sample(frac=1, random_state=random)
    assert_same(outcome(shuffled, **model_of(seed)), plain_outcome(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_doubling_every_effort_halves_the_index(seed):
    sets = awkward(seed)
    doubled = sets.assign(effort=2 * sets["effort"])
    assert_same(outcome(doubled, **model_of(seed)), plain_outcome(seed), factor=0.5)


@pytest.mark.parametrize("seed", SEEDS)
def test_equal_weights_give_the_plain_fit(seed):
    sets = awkward(seed)
    sets["survey"] = np.where(np.random.RandomState(seed).random_sample(len(sets)) < 0.3, "bay", "shelf")
    model = model_of(seed) | {"areas": (7 * sets["survey"].value_counts()).to_dict()}
    assert_same(outcome(sets, weights="area", **model), outcome(sets, **model))


@pytest.mark.parametrize("seed", SEEDS)
def test_in_a_balanced_survey_averaged_predictions_follow_the_nominal_trend(seed):
    model = given(["year", "station"], family=FAMILIES[seed % 5], average="predictions")
    table = fit(balanced(seed), ["station"], **model).table
    np.testing.assert_allclose(table["index"], table["nominal"], rtol=0.02)
