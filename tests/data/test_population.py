"""The stated true index is what the simulated catches average to."""

import numpy as np
import pytest
from numpy.random import RandomState
from scipy.special import expit, logit

from data.population import Fishery, Layout, Population

PER_CELL = 40_000
POPULATION = Population(
    trend={2001: -0.5, 2002: 0.7},
    binomial={"area": [0.0, 1.0]},
    positive={"area": [0.8, 0.2]},
    proportion_positive=0.4,
    median_cpue=0.7,
    sigma=0.6,
    theta=0.8,
    area="area",
)


def fishery(area):
    """Two years, each with the same number of sets in each listed area."""
    year, area = np.repeat([2001, 2002], len(area) * PER_CELL), np.tile(np.repeat(area, PER_CELL), 2)
    return Fishery(POPULATION, Layout(year, np.full(len(year), 2.0), {"area": area}, year > 0))


def cells(source, law, interaction=0.0):
    return (source.catch(RandomState(1), law, interaction) / 2).reshape(2, -1, PER_CELL)


def log_means(cpue):
    return np.nanmean(np.log(np.where(cpue > 0, cpue, np.nan)), axis=2)


@pytest.mark.parametrize("interaction", [0.0, 0.5])
def test_the_truth_is_the_product_of_the_ls_means_however_unbalanced_the_sets(interaction):
    source = fishery([0, 1, 1, 1])
    cpue = cells(source, "lognormal", interaction)[:, :2]
    p = expit(logit((cpue > 0).mean(axis=2)).mean(axis=1))
    c = np.exp(log_means(cpue).mean(axis=1) + 0.6**2 / 2)
    np.testing.assert_allclose(p * c, source.index("lognormal"), rtol=0.025)


def test_observed_margins_average_over_the_positive_sets():
    source = fishery([0, 1, 1, 1])
    cpue = cells(source, "lognormal")
    share = (cpue > 0).sum(axis=(0, 2)) / (cpue > 0).sum()
    shift = np.exp(log_means(cpue) @ share - log_means(cpue)[:, :2].mean(axis=1))
    np.testing.assert_allclose(source.index("lognormal", True) / source.index("lognormal"), shift, rtol=0.01)
    assert (shift < 0.9).all()


def test_counts_have_the_same_truth_and_a_negative_binomial_variance():
    source = fishery([0, 1])
    catch = 2 * cells(source, "counts")
    mean = catch.mean(axis=2)
    assert not (catch % 1).any()
    np.testing.assert_allclose(np.sqrt(mean.prod(axis=1)) / 2, source.index("lognormal"), rtol=0.025)
    np.testing.assert_allclose(catch.var(axis=2), mean + mean**2 / 0.8, rtol=0.05)


def test_the_truth_of_rounded_catches_allows_for_the_rounding():
    flat = Population(POPULATION.trend, {}, {}, 0.4, median_cpue=0.4, sigma=0.6, theta=1, area="area")
    source = Fishery(flat, fishery([0, 1]).layout)
    cpue = cells(source, "rounded")
    assert (cpue > 0).mean() == pytest.approx(0.4, abs=0.005)
    np.testing.assert_allclose(cpue.mean(axis=(1, 2)), source.index("rounded"), rtol=0.02)
    assert (source.index("rounded") > 1.1 * source.index("lognormal")).all()


def test_the_interaction_switch_makes_the_areas_differ_by_year():
    def change_in_contrast(interaction):
        return abs(
            np.diff(np.diff(log_means(cells(fishery([0, 1]), "lognormal", interaction))), axis=0).item()
        )

    assert change_in_contrast(0.0) < 0.03
    assert change_in_contrast(0.5) > 0.15
