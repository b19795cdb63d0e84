"""Averaged predictions against R, and the frames that they are averaged over."""

import numpy as np
import pandas as pd
import pytest

from cpue_lib.diagnostics.influence import step_series
from cpue_lib.errors import CpueError
from cpue_lib.index import predictions
from tests.models.helpers import MAIN, SETS, R, assert_index, fit, given

FACTORS = {"area": "area", "season": "season", "depth": {"from": "depth", "continuous": "linear"}}
VARIED = [*MAIN, "depth", "year:season"]
CELLS = pd.DataFrame(
    {"area": ["east", "west", "west"], "season": ["fall", "fall", "spring"], "depth": [12, 33, 70]}
).assign(km2=[10, 30, 60])


def averaged(sets=SETS, terms=VARIED, catch="count", random=None, **model):
    return fit(sets, FACTORS, catch, **given(terms, random, average="predictions", **model))


def over_cells(tmp_path, cells, **model):
    cells.to_csv(tmp_path / "cells.csv", index=False)
    return averaged(frame={"file": str(tmp_path / "cells.csv"), "area": "km2"}, **model)


@pytest.mark.parametrize("family", ["delta-lognormal", "delta-gamma", "poisson", "negative-binomial"])
def test_index_and_cv_match_r(family):
    assert_index(averaged(family=family), R["predictions"][family.replace("-", "_")], index=1e-5)


@pytest.mark.parametrize(("groups", "rows"), [(1000, 10_000), (1, 100)])
def test_a_slope_for_each_year_however_the_frame_is_cut(monkeypatch, groups, rows):
    monkeypatch.setattr(predictions, "MOST_GROUPS", groups)
    monkeypatch.setattr(predictions, "ROWS_AT_ONCE", rows)
    assert_index(averaged(terms=[*MAIN, "depth", "year:depth"]), R["predictions"]["sloped"])


def test_a_log_linear_model_has_the_trend_of_its_ls_means():
    means, predicted = (
        fit(SETS, FACTORS, "kg", **given(MAIN, family="tweedie")),
        averaged(terms=MAIN, catch="kg", family="tweedie"),
    )
    ratio = predicted.table["index"] / means.table["index"]
    np.testing.assert_allclose(ratio, ratio[0])
    assert predicted.table["index"].mean() == pytest.approx(predicted.table["nominal"].mean(), rel=0.1)


def test_the_covariance_of_a_poisson_index_is_that_of_its_counts():
    caught = SETS.groupby("year")["count"].sum()
    result = averaged(terms=["year"], family="poisson")
    np.testing.assert_allclose(result.estimate.log_covariance, np.diag(1 / caught), atol=1e-8)


def test_a_file_of_cells_matches_r(tmp_path):
    result = over_cells(tmp_path, CELLS)
    assert_index(result, R["predictions"]["cells"])
    assert (result.frame.size, result.frame.area) == (3, 100)
    np.testing.assert_allclose(step_series(result.refitter)["year", "season"], result.table["index"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"km2": [10, -1, 60]}, "row 3.*area is negative"),
        ({"km2": 0}, "no cell with an area above zero"),
        ({"km2": [10, None, 60]}, "row 3.*no value"),
        ({"area": ["east", "wets", "west"]}, "row 3.*no kept set has the level 'wets'"),
    ],
)
def test_a_faulty_file_of_cells_is_refused(tmp_path, change, message):
    with pytest.raises(CpueError, match=message):
        over_cells(tmp_path, CELLS.assign(**change))


def test_an_area_without_catch_counts_as_zero():
    sets = SETS.assign(count=SETS["count"].mask(SETS["area"] == "east", 0))
    whole, rest = averaged(sets, MAIN), averaged(sets[sets["area"] != "east"], MAIN)
    np.testing.assert_allclose(whole.table["index"], rest.table["index"] * (SETS["area"] != "east").mean())
    np.testing.assert_allclose(whole.table["cv"], rest.table["cv"])


def test_a_level_that_the_positive_model_never_saw_takes_the_mean_effect():
    """East has no catch, and only the positive model holds area. The catches vary by area alone."""
    rate = SETS["area"].map({"east": 0, "north": 2, "west": 8})
    sets = SETS.assign(count=rate * (SETS["count"] > 0), effort=1)
    terms = {"binomial": ["year"], "positive": ["year", "area"]}
    result = fit(sets, ["area"], average="predictions", selection="none", terms=terms)
    typical = np.exp(np.log(sets["count"][sets["count"] > 0]).mean())
    np.testing.assert_allclose(result.estimate.positive_mean, rate.replace(0, typical).mean())


@pytest.mark.parametrize("family", ["delta-gamma", "poisson"])
def test_a_cell_without_catch_counts_as_zero_in_its_year(family):
    """With every cell fitted, the index is the mean of the cells' own rates."""
    bare = (SETS["year"] == 2001) & (SETS["area"] == "east")
    sets = SETS.assign(count=SETS["count"].mask(bare, 0), effort=1)
    result = averaged(sets, ["year", "area", "year:area"], family=family)
    rates = sets.pivot_table("count", "year", "area")
    np.testing.assert_allclose(result.table["index"], rates @ sets["area"].value_counts(normalize=True))


def test_a_cell_that_was_never_sampled_matters_only_if_the_frame_needs_it():
    east = SETS["area"] == "east"
    no_season = averaged(SETS[~(east & (SETS["season"] == "fall"))], [*MAIN, "area:season"])
    assert no_season.table["cv"].between(0.1, 0.3).all()
    with pytest.raises(CpueError, match="some rows of the frame cannot be predicted"):
        averaged(SETS[~(east & (SETS["year"] == 2003))], ["year", "area", "year:area"])


def test_one_misspelt_level_hardly_moves_the_index():
    sets = SETS.copy()
    sets.loc[sets.index[sets["count"] == 1][0], "area"] = "wets"
    misspelt, right = averaged(sets, MAIN), averaged(terms=MAIN)
    np.testing.assert_allclose(misspelt.table["index"], right.table["index"], rtol=0.02)


def test_a_refit_is_the_analysis_of_the_sets_that_stay():
    kept = SETS["year"] < 2005
    refitted = averaged().refitter.index(kept.to_numpy(float))
    np.testing.assert_allclose(refitted[:4], averaged(SETS[kept]).table["index"], rtol=1e-6)


def test_the_bootstrap_agrees_with_the_analytic_cv():
    analytic, resampled = averaged(terms=MAIN), averaged(terms=MAIN, bootstrap={"replicates": 200})
    assert resampled.table["index"].equals(analytic.table["index"])
    assert (resampled.table["cv"] / analytic.table["cv"]).mean() == pytest.approx(1, abs=0.15)


def test_a_strong_random_interaction_is_nearly_a_fixed_one():
    """Its modes then hardly shrink, so both the index and its CV follow each year's own areas."""
    random = np.random.RandomState(3)
    year, area = np.divmod(np.arange(8000) % 20, 4)
    shift = random.normal(size=(5, 4))[year, area]
    caught = random.random_sample(8000) < 1 / (1 + np.exp(-shift))
    count = caught * np.exp(shift + random.normal(0, 0.5, 8000))
    sets = pd.DataFrame({"year": 2001 + year, "area": area, "count": count})
    mixed = fit(sets, ["area"], **given(["year", "area"], "area", average="predictions"))
    fixed = fit(sets, ["area"], **given(["year", "area", "year:area"], average="predictions"))
    assert_index(mixed, fixed.table, index=0.02, cv=0.03)


def test_the_preset_keeps_only_the_conventions_that_apply():
    conventions = averaged(preset="sas").analysis.model.in_force
    assert (conventions.z, conventions.margins, conventions.covariance) == (2, "equal", "none")
