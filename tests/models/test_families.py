"""Each family against R, and the likelihoods against independent definitions."""

import numpy as np
import pytest
from scipy import integrate

from cpue_lib.models.families import THETA_RANGE, Tweedie
from cpue_lib.models.rows import Rows
from tests.models.helpers import MAIN, SETS, R, assert_index, fit, given


@pytest.mark.parametrize("family", ["delta-lognormal", "delta-gamma", "poisson", "negative-binomial"])
def test_the_index_matches_r(family):
    figures = R["default" if family == "delta-lognormal" else family.replace("-", "_")]
    assert_index(fit(SETS, MAIN[1:], **given(MAIN, family=family)), figures, index=1e-5)


@pytest.mark.parametrize(("name", "options"), [("tweedie", {}), ("tweedie_fixed", {"tweedie_power": 1.6})])
def test_tweedie_matches_r(name, options):
    result = fit(SETS, MAIN[1:], "kg", **given(MAIN, family="tweedie", **options))
    assert_index(result, R[name], index=1e-5)
    final = result.components["count"].final.fit
    assert final.family.power == pytest.approx(R[name]["power"], rel=1e-5)
    assert final.scale == pytest.approx(R[name]["phi"], rel=1e-5)
    assert final.criteria.neg2ll == pytest.approx(-2 * R[name]["ll"], rel=1e-8)


@pytest.mark.parametrize("factor", [1e-4, 1e5])
@pytest.mark.parametrize("family", ["tweedie", "delta-gamma", "delta-lognormal"])
def test_the_unit_of_catch_only_scales_the_index(family, factor):
    plain, scaled = (
        fit(SETS.assign(kg=SETS["kg"] * f), MAIN[1:], "kg", **given(MAIN, family=family)) for f in (1, factor)
    )
    np.testing.assert_allclose(scaled.table["index"], factor * plain.table["index"], rtol=1e-4)
    np.testing.assert_allclose(scaled.table["cv"], plain.table["cv"], rtol=1e-4)


@pytest.mark.parametrize(
    ("power", "dispersion"), [(1.15, 1.0), (1.5, 0.05), (1.5, 0.002), (1.5, 3.0), (1.7, 0.5)]
)
def test_the_tweedie_density_sums_to_one(power, dispersion):
    family, one = Tweedie(power, dispersion=dispersion), np.ones(1)

    def density(y):
        return np.exp(family.log_likelihood(Rows({}, y * one, 0 * one, one, one, 0 * one), 2 * one))

    assert density(0) + integrate.quad(density, 0, 100, points=[1, 1.8, 2.2, 5])[0] == pytest.approx(
        1, abs=1e-6
    )


def test_a_negative_binomial_without_overdispersion_is_the_poisson():
    even = SETS.assign(count=np.resize([2, 3, 2, 3, 3, 2, 4], len(SETS)), effort=1)
    negbin, poisson = (fit(even, family=family) for family in ("negative-binomial", "poisson"))
    assert negbin.components["count"].final.fit.family.theta == THETA_RANGE[1]
    np.testing.assert_allclose(negbin.table[["index", "cv"]], poisson.table[["index", "cv"]], rtol=1e-4)
