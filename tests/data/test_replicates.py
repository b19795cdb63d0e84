"""Fresh catches for an example's analysis."""

import numpy as np
import pytest

from data.replicates import Replicates


def test_a_seed_fixes_the_catches_and_leaves_the_sets_alone():
    study = Replicates("coastal-longline")
    first, again, other = study.survey(1), study.survey(1), study.survey(2)
    np.testing.assert_array_equal(first.catch, again.catch)
    np.testing.assert_array_equal(first.effort, other.effort)
    assert (first.catch != other.catch).any()


def test_the_default_law_suits_the_family():
    assert (Replicates("combined-longline").survey(1).catch % 1 == 0).all()
    delta = Replicates("combined-longline", model={"family": "delta-lognormal"})
    assert (delta.survey(1).catch % 1 > 0).any()


def test_a_model_key_can_be_removed():
    assert Replicates("rare-fixed").analysis.model.in_force.z == 2
    assert Replicates("rare-fixed", model={"preset": None}).analysis.model.in_force.z < 2


def test_the_truth_covers_only_the_modelled_years():
    study = Replicates("rare-fixed")
    assert list(study.truth().index) == list(study.fit(1).table["year"]) == list(range(1996, 2007))


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("coastal-longline", {"binomial": ["target", "season"], "positive": ["area", "hook"]}),
        ("combined-longline", {"count": ["area", "season", "depth", "survey"]}),
    ],
)
def test_the_true_model_recovers_the_true_index(name, terms):
    study = Replicates(name, model={"selection": "none", "terms": terms, "random": None, "alpha": None})
    ratio = [study.fit(seed).table["index"].to_numpy() / study.truth().to_numpy() for seed in range(60)]
    np.testing.assert_allclose(np.mean(ratio, axis=0), 1, atol=0.15)
    assert np.mean(ratio) == pytest.approx(1, abs=0.07)
