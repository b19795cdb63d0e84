"""A factor of many levels is absorbed, and gives what the matrices written out in full give."""

import numpy as np
import pandas as pd
import pytest

from cpue_lib.diagnostics.influence import influences
from cpue_lib.models import absorption
from tests.models.helpers import SETS, assert_index, fit, given

FACTORS = {"area": "area", "boat": "boat", "port": "port", "depth": {"from": "depth", "continuous": "spline"}}
BOATS = SETS.assign(boat=np.random.RandomState(0).randint(25, size=len(SETS)))
BOATS["port"] = BOATS["boat"] % 3
TERMS = ["year", "area", "boat", "depth"]


@pytest.mark.parametrize(
    "model",
    [
        given(TERMS),
        given(TERMS, average="predictions"),
        given(["year", "port", "boat"], average="predictions"),
        given(["year", "port", "boat"], preset="sas"),
        given(TERMS, family="negative-binomial", cv="full-model"),
        given(TERMS, weights="area", areas={"inshore": 1, "offshore": 5}),
    ],
)
def test_absorbing_changes_no_result(monkeypatch, model):
    whole = fit(BOATS, FACTORS, **model)
    monkeypatch.setattr(absorption, "MANY_LEVELS", 10)
    absorbed = fit(BOATS, FACTORS, **model)
    assert_index(absorbed, whole.table)
    for found, expected in zip(absorbed.components.values(), whole.components.values(), strict=True):
        assert isinstance(found.final.fit.covariance, absorption.LowRank)
        assert found.final.fit.criteria.aic == pytest.approx(expected.final.fit.criteria.aic)
        tests = [[(test.df, test.chisq) for test in part.tests] for part in (found, expected)]
        np.testing.assert_allclose(*tests, rtol=1e-6)
        fits, sets = (found.final.fit, expected.final.fit), np.flatnonzero(BOATS["count"])
        np.testing.assert_allclose(
            *(influences(whole.survey, own, sets)[-1].effect_se for own in fits), rtol=1e-6
        )


def test_five_thousand_vessels_are_fitted_without_a_square_matrix():
    """Each fishes once a year, so the Poisson index has the nominal trend exactly."""
    random = np.random.RandomState(0)
    year, vessel = np.indices((4, 5000)).reshape(2, -1)
    count = random.poisson(np.exp(0.3 * year + random.normal(size=5000)[vessel]))
    sets = pd.DataFrame({"year": 2001 + year, "vessel": vessel, "count": count})
    result = fit(sets, ["vessel"], family="poisson", average="predictions")
    final = result.components["count"].final
    assert final.terms == (("year",), ("vessel",)) and final.fit.covariance.u.shape[1] == 4
    np.testing.assert_allclose(result.table["index"], result.table["nominal"], rtol=1e-6)
    np.testing.assert_allclose(result.table["cv"], np.bincount(year, count) ** -0.5, rtol=1e-3)
