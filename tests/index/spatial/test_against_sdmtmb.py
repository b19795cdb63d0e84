"""sdmtmb.json holds what sdmTMB 0.7.4 gave for the simulated files, with `get_index(bias_correct = TRUE)`.

Gear stood at its mean over the sets, random vessels at zero, and 2004 was an `extra_time` of the AR1 fields.
The covariance is that of `link_total` in TMB's `sdreport`.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from cpue_lib.index.lo import log_se
from cpue_lib.index.spatial.averaging import area_occupied
from tests.index.spatial.support import COUNTS, OWN, WEIGHTS, analysis, fitted

FIGURES = json.loads(Path(__file__).with_name("sdmtmb.json").read_text(encoding="utf-8"))
NAMES = {"range": "range", "spatial_sd": "sigma_O", "yearly_sd": "sigma_E", "rho": "rho"}
WITH_A_REGION = OWN | {"held": "gear", "regions": {"South": "y < 50"}}
MODELS = {
    "negative-binomial": analysis("negative-binomial", COUNTS, ["depth", "gear"], WITH_A_REGION),
    "ar1": analysis("tweedie", WEIGHTS, spatial=OWN | {"yearly": "ar1"}),
    "poisson-vessels": analysis("poisson", spatial=OWN | {"yearly": "none"}, random_effects=["vessel"]),
    "delta-lognormal": analysis("delta-lognormal", WEIGHTS, ["depth"]),
    "delta-gamma-ar1": analysis("delta-gamma", WEIGHTS, spatial=OWN | {"yearly": "ar1"}),
}


@cache
def result(name):
    return fitted(MODELS[name])


def assert_same_index(ours, theirs):
    np.testing.assert_allclose(ours.uncorrected * ours.area, theirs["uncorrected"], rtol=2e-4)
    np.testing.assert_allclose(ours.estimate.index * ours.area, theirs["total"], rtol=2e-4)
    np.testing.assert_allclose(log_se(ours.estimate.cv), theirs["se"], rtol=2e-3)


@pytest.mark.parametrize("name", MODELS)
def test_the_index_with_its_correction_and_standard_error(name):
    whole = result(name).parts["spatial"].grid.whole
    assert_same_index(whole, FIGURES[name])
    np.testing.assert_array_equal(result(name).table["index"], whole.estimate.index)


@pytest.mark.parametrize("name", MODELS)
def test_the_likelihood_and_the_parameters_with_their_limits(name):
    own = result(name)
    neg2ll = sum(part.final.fit.criteria.neg2ll for part in own.components.values())
    if name == "delta-lognormal":  # theirs is the density of the catch, and ours that of its logarithm
        neg2ll += 2 * np.log(own.survey.catch[own.survey.catch > 0]).sum()
    assert neg2ll == pytest.approx(FIGURES[name]["neg2ll"], abs=0.01)
    for fields, theirs in zip(own.parts["spatial"].fields.values(), FIGURES[name]["parameters"], strict=True):
        for parameter, ours in fields.parameters.items():
            assert (ours.estimate, ours.lcl, ours.ucl) == pytest.approx(theirs[NAMES[parameter]], rel=0.01)


@pytest.mark.parametrize("name", ["negative-binomial", "ar1"])
def test_the_covariance_between_years(name):
    np.testing.assert_allclose(result(name).estimate.log_covariance, FIGURES[name]["covariance"], atol=2e-5)


def test_a_region_and_the_centre_of_gravity():
    grid, theirs = result("negative-binomial").parts["spatial"].grid, FIGURES["negative-binomial"]
    assert_same_index(grid.regions["South"], theirs["south"])
    for series, name in ((grid.east, "x"), (grid.north, "y")):
        np.testing.assert_allclose(series.estimate, theirs["centre"][name], rtol=1e-4)
        se = (series.ucl - series.estimate) / 1.959964
        np.testing.assert_allclose(se, theirs["centre"][f"{name}_se"], rtol=2e-3)


def test_the_area_occupied_on_equal_cells():
    """sdmTMB's mean density takes no account of the cells' areas."""
    own, theirs = result("negative-binomial"), FIGURES["negative-binomial"]["occupied"]
    occupied = area_occupied(own.refitter.densities(own.refitter.finals), np.full(100, 100.0), 1)
    np.testing.assert_allclose(occupied.estimate, theirs["area"], rtol=2e-4)
    np.testing.assert_allclose(np.log(occupied.ucl / occupied.estimate), theirs["se"], rtol=2e-3)
