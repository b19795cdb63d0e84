"""The bias correction against its closed forms, and against what it is meant to achieve."""

import numpy as np
import pytest
from scipy.special import hyp0f1, roots_genlaguerre, roots_hermitenorm

from cpue_lib.index.lo import g, positive_mean

T = np.array([-3.0, -0.2, 0.0, 0.5, 4.0, 30.0])


@pytest.mark.parametrize("m", [1, 2, 17, 100])
def test_the_series_is_the_hypergeometric_function(m):
    np.testing.assert_allclose(g(T, m), hyp0f1(m / 2, m**2 * T / (2 * (m + 1))), rtol=1e-9)


def test_the_series_tends_to_the_exponential():
    np.testing.assert_allclose(g(T[:5], 1000), np.exp(T[:5]), rtol=0.03)
    np.testing.assert_allclose(g(T, 10**9), np.exp(T), rtol=1e-5)


def test_rounding_error_is_never_returned_as_a_value():
    found = g(np.array([-60.0, 1e6, np.nan, 1.0]), 10**6)
    assert np.isnan(found[:3]).all() and found[3] == pytest.approx(np.e, rel=1e-4)


def test_the_mean_and_its_variance_are_unbiased():
    """Over the exact joint distribution of L and s², by quadrature, for σ² = 0.8 and 5 sets in the year."""
    sigma2, k, m = 0.8, 5, 12
    normal, of_normal = roots_hermitenorm(30)
    gamma, of_gamma = roots_genlaguerre(30, m / 2 - 1)
    log_mean = normal * np.sqrt(sigma2 / k)
    found = np.array([positive_mean(log_mean, np.full(30, s2 / k), s2, m) for s2 in 2 * sigma2 * gamma / m])
    c, var_c = found[:, 0], found[:, 1]
    weight = np.outer(of_gamma, of_normal) / of_gamma.sum() / of_normal.sum()
    assert (weight * c).sum() == pytest.approx(np.exp(sigma2 / 2), rel=1e-8)
    assert (weight * var_c).sum() == pytest.approx((weight * c**2).sum() - np.exp(sigma2), rel=1e-8)
