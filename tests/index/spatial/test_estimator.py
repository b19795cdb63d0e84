"""The spatio-temporal index on awkward data, and beside the other kinds of term."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.influence import step_series
from cpue_lib.diagnostics.parts.spatial import checks, evidence
from cpue_lib.index.standardize import fit_spec
from cpue_lib.spec.load import from_mapping
from cpue_lib.spec.yaml_file import read_yaml
from tests.index.spatial.support import COUNTS, FACTORS, OWN, WEIGHTS, analysis, fitted, tables

SETS, GRID = tables()["sets.csv"], tables()["grid.csv"]
SPATIAL_ONLY = OWN | {"yearly": "none"}


def flags(result):
    disclosure = Disclosure.of_everything(result)
    found = checks(evidence(result.parts["spatial"], result, disclosure), result, disclosure)
    return {name for name, check in found.items() if check.flagged}


@pytest.mark.parametrize("yearly", ["none", "ar1"])
def test_fields_without_variance_leave_the_plain_index(yearly):
    even = SETS.assign(fish=SETS["hooks"] * (SETS["year"] - 2000) + SETS.index % 2)
    result = fitted(analysis(spatial=OWN | {"yearly": yearly}), sets=even)
    totals = even.groupby("year")[["fish", "hooks"]].sum()
    np.testing.assert_allclose(result.table["index"], totals["fish"] / totals["hooks"], rtol=1e-5)
    np.testing.assert_allclose(result.table["cv"], np.sqrt(np.expm1(1 / totals["fish"])), rtol=1e-3)
    parameters = result.parts["spatial"].fields["count"].parameters
    assert parameters["spatial_sd"].estimate == 0 and np.isnan(parameters["range"].estimate)
    assert flags(result) == {"field_at_zero"}


@pytest.mark.parametrize("seed", [5, 6])
def test_catches_without_a_pattern_give_about_the_plain_index(seed):
    """Their likelihood is nearly flat, and its search ends against one bound or several."""
    random = np.random.RandomState(seed)
    noise = SETS.assign(fish=random.negative_binomial(2, 2 / (2 + SETS["hooks"])))
    spatial = {"x": "x", "y": "y", "yearly": "ar1", "mesh": {"spacing": 50}, "grid": {"cell": 10}}
    fit = fitted(analysis(spatial=spatial), sets=noise).parts["spatial"]
    assert fit.fields["count"].gradient < 1e-3
    np.testing.assert_allclose(fit.grid.whole.estimate.index, fit.without_fields.index, rtol=0.1)


def test_a_sound_fit_has_no_flag_and_each_fault_has_its_own():
    in_mm = {
        name: table.assign(depth=1000 * table["depth"]) for name, table in (("sets", SETS), ("grid", GRID))
    }
    assert flags(fitted(analysis("negative-binomial", terms=["depth"]), **in_mm)) == set()
    random = np.random.RandomState(1)
    trend = SETS.assign(fish=np.round(200 * SETS["hooks"] * np.exp(SETS["x"] / 40)))
    assert "long_range" in flags(fitted(analysis(spatial=SPATIAL_ONLY), sets=trend))
    patchy = SETS.assign(fish=random.poisson(5 * np.exp(np.cos(SETS["x"] / 6) * np.cos(SETS["y"] / 6))))
    assert "short_range" in flags(fitted(analysis(spatial=SPATIAL_ONLY), sets=patchy))
    western = SETS[SETS["x"] < 50]
    assert {"far_cells", "far_cells_in_year"} <= flags(fitted(analysis(spatial=SPATIAL_ONLY), sets=western))
    once = SETS[(SETS["x"] < 30) | (SETS["year"] != 2003)]
    assert flags(fitted(analysis(spatial=SPATIAL_ONLY), sets=once)) == {"far_cells_in_year"}


def test_a_year_without_catch_has_no_index_and_one_without_zeros_has_a_certain_catch():
    sets = SETS.assign(weight=SETS["weight"].mask(SETS["year"] == 2002, 0))
    sets = sets[(sets["year"] != 2005) | (sets["weight"] > 0)]
    result = fitted(analysis("delta-gamma", WEIGHTS), sets=sets)
    assert result.table["index"].isna().tolist() == [False, True, False, False, False, False]
    assert result.estimate.probability[3] == pytest.approx(1)
    assert result.table["cv"].max() < 0.3


def test_regions_add_up_to_the_whole_and_an_all_zero_level_holds_nothing():
    factors = {"zone": {"from": "y", "breaks": [20]}}
    spatial = SPATIAL_ONLY | {"regions": {"Empty": "y < 20", "West": "x < 50", "East": "x > 50"}}
    sets = SETS.assign(fish=SETS["fish"].mask(SETS["y"] < 20, 0))
    grid = fitted(analysis(terms=["zone"], spatial=spatial, factors=factors), sets=sets).parts["spatial"].grid
    total = sum(grid.regions[name].estimate.index * grid.regions[name].area for name in ("West", "East"))
    np.testing.assert_allclose(total, grid.whole.estimate.index * grid.whole.area)
    np.testing.assert_array_equal(grid.density == 0, np.tile(GRID["y"] < 20, (6, 1)))
    assert np.isnan(grid.regions["Empty"].estimate.index).all()


def test_an_all_positive_level_of_a_held_factor_counts_at_its_share():
    sure = SETS[SETS["weight"] > 0][::4].assign(gear="sure")
    content = analysis("delta-gamma", WEIGHTS, ["gear"], SPATIAL_ONLY | {"held": "gear"})
    share = len(sure) / (len(SETS) + len(sure))
    expected = share + (1 - share) * fitted(content).estimate.probability
    np.testing.assert_allclose(
        fitted(content, sets=pd.concat([SETS, sure])).estimate.probability, expected, 1e-4
    )


def test_a_random_effect_is_zero_in_the_cells_of_a_level_without_sets():
    content = analysis(spatial=SPATIAL_ONLY, random_effects=["vessel"])
    given, plain = (
        fitted(content, grid=grid).parts["spatial"].grid.density
        for grid in (GRID.assign(vessel=np.where(GRID["y"] < 50, "Boat 1", "New boat")), GRID)
    )
    np.testing.assert_array_equal(np.isclose(given, plain), np.tile(GRID["y"] > 50, (6, 1)))


def test_a_held_smooth_stands_at_the_mean_of_its_covariate():
    factors = {"depth": {"from": "depth", "continuous": "smooth"}}
    humped = SETS.assign(fish=np.round((1 + SETS["fish"]) * 9 * np.exp(-(((SETS["depth"] - 50) / 20) ** 2))))
    level = GRID.assign(depth=SETS["depth"].mean())
    held, given = (
        fitted(analysis(terms=["depth"], spatial=spatial, factors=factors), sets=humped, grid=level).table
        for spatial in (SPATIAL_ONLY | {"held": "depth"}, SPATIAL_ONLY)
    )
    np.testing.assert_allclose(held[["index", "cv"]], given[["index", "cv"]], rtol=1e-6)


def test_the_steps_of_a_zero_inflated_poisson_are_those_without_fields():
    sets = SETS.assign(fish=SETS["fish"] * (SETS.index % 4 > 0))
    terms = {"count": ["year"], "zero": []}
    content = analysis("zero-inflated-poisson", spatial=SPATIAL_ONLY)
    result = fitted(content | {"model": content["model"] | {"terms": terms}}, sets=sets)
    (series,) = step_series(result.refitter).values()
    np.testing.assert_allclose(series, result.parts["spatial"].without_fields.index, rtol=1e-4)


def test_the_correction_is_the_slope_of_the_laplace_likelihood_with_two_predictors_and_a_smooth():
    """I + correction = −d loss/dε, where the loss has −ε·I(u) added: here by dense differences in u."""
    sets = SETS[SETS["year"] < 2003].assign(fish=lambda each: each["fish"] * (each.index % 4 > 0))
    factors = FACTORS | {"depth": {"from": "depth", "continuous": "smooth"}}
    content = analysis(
        "zero-inflated-poisson", COUNTS, spatial=SPATIAL_ONLY | {"held": "gear"}, factors=factors
    )
    content["model"] |= {"terms": {"count": ["year", "depth"], "zero": ["gear"]}}
    content["model"] |= {"random_effects": {"zero": "vessel"}}
    result = fitted(content, sets=sets)
    count, zero = (result.components[name].final.fit for name in ("count", "zero"))
    engine, points = count.engine, result.refitter.cells | {"year": np.zeros(len(GRID), int)}
    x_count, x_zero = (fit.design_at(points) for fit in (count, zero))

    def index(step):
        coefficients = engine.coefficients + step
        return np.average(np.exp(x_count @ coefficients) * expit(-x_zero @ coefficients), weights=GRID["km2"])

    covariance = engine.hessian.solve(np.eye(len(engine.coefficients)))
    variances, axes = np.linalg.eigh(covariance)
    steps = 1e-3 * (axes * np.sqrt(np.maximum(variances, 0))).T
    trace = sum(index(step) - 2 * index(0) + index(-step) for step in steps) / 1e-6
    shift = 1e-4 * covariance @ engine.determinant_slope
    expected = index(0) + trace / 2 - (index(shift) - index(-shift)) / 4e-4
    assert result.table["index"][0] == pytest.approx(expected, rel=1e-6)
    assert abs(expected / index(0) - 1) > 0.01


def test_the_automatic_mesh_and_grid_give_the_trend_of_the_cod_case(shared):
    case = shared / "cases" / "cod-spatial"
    content = dict(read_yaml(case / "analysis.yml"))
    content["model"] = {**content["model"], "spatial": {}}
    result = fit_spec(from_mapping(content, "analysis.yml", case))["all"]
    expected = pd.read_csv(case / "expected" / "index.csv")["index"]
    assert result.table["index"].corr(expected) > 0.95
    assert result.parts["spatial"].grid.whole.area == pytest.approx(7314 * 4, rel=0.1)
