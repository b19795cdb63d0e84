"""Bootstrap CVs against a bootstrap in R, and refits against fits of repeated rows."""

import numpy as np
import pytest

from cpue_lib.errors import CpueError
from tests.models.helpers import MAIN, SETS, R, fit, given


def resampled(sets=SETS, seed=1, **bootstrap):
    return fit(sets, MAIN[1:], **given(MAIN, bootstrap=bootstrap, seed=seed))


@pytest.mark.parametrize(
    ("name", "cluster", "units"), [("bootstrap_sets", None, 450), ("bootstrap_trips", "trip", 90)]
)
def test_cvs_match_r_within_monte_carlo_error(name, cluster, units):
    """An SD from 1,000 replicates against one from 4,000 differs by about 2.5%."""
    result = resampled(replicates=1000, cluster=cluster)
    np.testing.assert_allclose(result.table["cv"], R[name]["cv"], rtol=0.08)
    np.testing.assert_allclose(result.table["index"], R["default"]["index"], rtol=1e-6)
    assert (result.resampling.units, result.resampling.failed) == (units, 0)


def test_the_seed_fixes_the_result():
    first, again, other = (resampled(seed=seed, replicates=20).table["cv"] for seed in (1, 1, 2))
    assert first.equals(again)
    assert (first != other).all()


@pytest.mark.parametrize("model", [{}, {"preset": "sas"}, {"family": "negative-binomial"}])
def test_a_refit_is_the_fit_of_the_repeated_sets(model):
    result = fit(SETS, MAIN[1:], **given(MAIN, **model))
    times = np.random.RandomState(0).poisson(1, len(SETS))
    refitted = result.refitter.index(times.astype(float))
    repeated = fit(SETS.loc[SETS.index.repeat(times)], MAIN[1:], **given(MAIN, **model))
    np.testing.assert_allclose(refitted, repeated.table["index"], rtol=1e-6)


@pytest.mark.parametrize("model", [{}, {"preset": "sas"}])
def test_a_refit_keeps_the_random_term(model):
    result = fit(SETS, MAIN[1:], **given(MAIN, "area", **model))
    np.testing.assert_allclose(result.refitter.index(np.ones(len(SETS))), result.table["index"], rtol=1e-4)


def test_a_resample_that_misses_the_only_catch_of_a_year_counts_as_zero():
    sets = SETS.copy()
    sets.loc[sets["year"] == 2006, "count"] = [3] + [0] * 74
    result = fit(sets, family="poisson", bootstrap={"replicates": 300})
    assert result.table["cv"].iloc[-1] == pytest.approx(1, abs=0.15)  # the times it is drawn are Poisson(1)
    assert result.resampling.fewest == 300


def test_a_year_of_one_cluster_is_refused():
    sets = SETS.assign(trip=SETS["trip"].where(SETS["year"] != 2004, 0))
    with pytest.raises(CpueError, match="only one unit to resample in 2004"):
        resampled(sets, replicates=20, cluster="trip")
