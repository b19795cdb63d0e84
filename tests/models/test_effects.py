"""Random effects against glmmTMB and lme4, and smooths against mgcv, in every family."""

import json

import numpy as np
import pandas as pd
import pytest

from cpue_lib.errors import CpueError
from cpue_lib.index.ls_means import ls_means
from tests.models.helpers import REFERENCE, SETS, fit, given

R = json.loads((REFERENCE / "penalized.json").read_text(encoding="utf-8"))
FACTORS = {"area": "area", "season": "season", "trip": "trip"}
SMOOTH = {"season": "season", "depth": {"from": "depth", "continuous": "smooth"}}
CROSSED = ["trip", "year:area"]
CASES = [  # the distribution, with a family that has it, its component and its catch
    ("binomial", "delta-gamma", "binomial", "count"),
    ("gamma", "delta-gamma", "positive", "count"),
    ("lognormal", "delta-lognormal", "positive", "count"),
    ("poisson", "poisson", "count", "count"),
    ("negative-binomial", "negative-binomial", "count", "count"),
    ("tweedie", "tweedie", "count", "kg"),
]


def mixed(family="negative-binomial", catch="count", sets=SETS, effects=CROSSED, **model):
    return fit(
        sets, FACTORS, catch, **given(["year", "season"], family=family, random_effects=effects, **model)
    )


def of_component(result, part, component):
    return [one for one in result.parts[part] if one.component == component]


@pytest.mark.parametrize(("distribution", "family", "component", "catch"), CASES)
def test_crossed_intercepts_match_r(distribution, family, component, catch):
    result, r = mixed(family, catch), R["mixed"][distribution]
    final = result.components[component].final
    means, covariance = ls_means(final, 6)
    assert means == pytest.approx(r["mean"], abs=2e-4)
    assert np.sqrt(np.diag(covariance)) == pytest.approx(r["se"], rel=1e-3)
    assert [e.sd for e in of_component(result, "random_effects", component)] == pytest.approx(
        r["sd"], rel=1e-3
    )
    assert final.fit.criteria.neg2ll == pytest.approx(r["neg2ll"], abs=1e-3)


def test_averaged_predictions_have_the_joint_covariance_of_sdreport():
    result, r = mixed(average="predictions"), R["mixed_predictions"]
    assert list(result.table["index"]) == pytest.approx(r["index"], rel=2e-4)
    assert list(result.table["cv"]) == pytest.approx(r["cv"], rel=1e-3)
    lower = [e.sd * np.exp(-1.959964 * e.log_sd_se) for e in result.parts["random_effects"]]
    assert lower == pytest.approx(r["sd_lcl"], rel=1e-3)


def test_a_year_interaction_is_the_same_under_either_key():
    terms = ["year", "area", "season"]
    listed = fit(SETS, terms[1:], **given(terms, random_effects=["year:area"]))
    named = fit(SETS, terms[1:], **given(terms, "area"))
    pd.testing.assert_frame_equal(listed.table, named.table, rtol=1e-4)


def test_a_mapping_gives_an_effect_to_one_component():
    result = mixed("delta-lognormal", effects={"positive": ["trip"]})
    assert {name: part.is_mixed for name, part in result.components.items()} == {
        "binomial": False,
        "positive": True,
    }


def test_a_variance_at_zero_gives_the_plain_fit():
    twins = pd.concat([SETS.assign(trip=trip) for trip in range(3)])
    result = mixed("delta-lognormal", sets=twins, effects=["trip"])
    assert [effect.sd for effect in result.parts["random_effects"]] == [0, 0]
    plain = fit(twins, FACTORS, **given(["year", "season"]))
    pd.testing.assert_frame_equal(result.table, plain.table, rtol=1e-4)


def test_a_combination_that_was_never_sampled_stands_at_zero():
    sets = SETS[(SETS["year"] != 2003) | (SETS["area"] != "north")]
    result = mixed("poisson", sets=sets, effects=["year:area"], average="predictions")
    (effect,), beta = result.parts["random_effects"], result.components["count"].final.fit.beta
    modes = {tuple(codes): mode for codes, mode in zip(effect.levels.tolist(), effect.modes, strict=True)}
    area = sets["area"].map({"east": modes[2, 0], "north": 0.0, "west": modes[2, 2]})
    expected = np.exp(beta[0] + beta[2] + beta[-1] * (sets["season"] == "spring") + area).mean()
    assert result.table["index"][2] == pytest.approx(expected)


def test_a_random_factor_is_no_candidate_and_is_not_called_confounded():
    result = fit(SETS, FACTORS, family="poisson", random_effects=["trip"])
    assert {step.term for step in result.components["count"].selection.steps} == {
        (),
        ("year",),
        ("area",),
        ("season",),
    }
    assert not result.excluded


@pytest.mark.parametrize(
    ("trip", "effects", "cause"),
    [
        ("one", ["trip"], "'trip' has only one level"),
        (np.arange(len(SETS)), ["trip"], "'trip' has a level for each set"),
        (SETS["season"], ["trip"], "'trip' has the same levels as a fixed term"),
        (SETS["trip"], ["trip", "year:trip"], "'year:trip' has the same levels as a fixed term or another"),
    ],
)
def test_an_effect_without_variation_of_its_own_is_refused(trip, effects, cause):
    with pytest.raises(CpueError, match=cause):
        mixed("delta-lognormal", sets=SETS.assign(trip=trip), effects=effects)


@pytest.mark.parametrize("average", ["ls-means", "predictions"])
def test_a_refit_of_every_set_gives_the_index_again(average):
    model = given(["year", "season", "depth"], random_effects=CROSSED, average=average)
    result = fit(SETS, FACTORS | SMOOTH, **model)
    assert result.refitter.index(np.ones(len(SETS))) == pytest.approx(result.estimate.index, rel=1e-5)


@pytest.mark.parametrize(("distribution", "family", "component", "catch"), CASES)
def test_a_smooth_matches_mgcv(distribution, family, component, catch):
    result = fit(SETS, SMOOTH, catch, **given(["year", "season", "depth"], family=family))
    r, (curve,) = R["smooth"][distribution], of_component(result, "smooths", component)
    means, covariance = ls_means(result.components[component].final, 6)
    assert means == pytest.approx(r["mean"], abs=1e-3)
    assert np.sqrt(np.diag(covariance)) == pytest.approx(r["se"], rel=2e-3)
    assert curve.effective_df == pytest.approx(r["edf"], abs=0.01)
    assert curve.effect[[0, -1]] == pytest.approx(r["ends"], abs=2e-3)
    assert curve.se[[0, -1]] == pytest.approx(r["ends_se"], rel=3e-3)
    p = result.components[component].tests[-1].p
    assert np.log(max(p, 1e-6)) == pytest.approx(
        np.log(max(r["p"], 1e-6)), abs=0.9
    )  # mgcv's rank is fractional


def test_a_smooth_beside_a_random_effect_matches_mgcv():
    model = given(["year", "season", "depth"], family="poisson", random_effects=["trip"])
    result, r = fit(SETS, FACTORS | SMOOTH, **model), R["smooth_and_trip"]
    assert result.parts["smooths"][0].effective_df == pytest.approx(r["edf"], abs=0.01)
    assert result.parts["random_effects"][0].sd == pytest.approx(r["sd"], rel=1e-3)
    assert result.components["count"].final.fit.beta[1:6] == pytest.approx(r["year"], abs=1e-3)


def test_a_smooth_of_a_straight_line_is_the_linear_fit():
    base = SETS.assign(count=np.exp(0.3 * (SETS["trip"] % 5)) * SETS["effort"])
    sets = pd.concat([base.assign(depth=depth, count=base["count"] * 1.1**depth) for depth in range(12)])
    model = given(["year", "depth"], family="delta-lognormal")
    smooth = fit(sets, {"depth": SMOOTH["depth"]}, **model)
    assert smooth.parts["smooths"][0].effective_df == pytest.approx(1, abs=1e-3)
    linear = fit(sets, {"depth": {"from": "depth", "continuous": "linear"}}, **model)
    pd.testing.assert_frame_equal(smooth.table, linear.table, rtol=1e-4)


def test_one_far_value_does_not_straighten_a_smooth():
    model = given(["year", "depth"], family="poisson")
    depth = SETS["depth"].where(SETS.index > 0, 9_000)
    far, without = fit(SETS.assign(depth=depth), SMOOTH, **model), fit(SETS[1:], SMOOTH, **model)
    bends = [result.parts["smooths"][0].effective_df for result in (far, without)]
    assert bends[1] > 2
    assert bends[0] == pytest.approx(bends[1], abs=1.2)  # the far set takes up to one DF


@pytest.mark.parametrize(
    ("caught", "model", "cause"),
    [
        (SETS["depth"].between(20, 40), given(["year", "depth"]), "separates the sets with catch"),
        (SETS["trip"] > 45, given(["year"], random_effects=["trip"]), "'trip' all but decides"),
    ],
)
def test_a_penalty_does_not_hide_separation(caught, model, cause):
    with pytest.raises(CpueError, match=cause):
        fit(SETS.assign(count=(SETS["count"] + 1) * caught), FACTORS | SMOOTH, **model)


@pytest.mark.parametrize(("values", "knots"), [(2, 2), (4, 4)])
def test_a_smooth_has_no_more_knots_than_values(values, knots):
    result = fit(
        SETS.assign(depth=SETS["depth"] % values), SMOOTH, **given(["year", "depth"], family="poisson")
    )
    (curve,) = result.parts["smooths"]
    assert curve.knots == knots
    assert 1 <= curve.effective_df <= knots - 1


def test_selection_tries_a_smooth_as_a_spline_and_never_in_an_interaction():
    result = fit(SETS, SMOOTH, family="poisson", interactions=True)
    spline = fit(SETS, SMOOTH | {"depth": {"from": "depth", "continuous": "spline"}}, family="poisson")
    steps, others = (each.components["count"].selection.steps for each in (result, spline))
    assert steps[: len(others)] == others
    assert [step.term for step in steps[len(others) :]] == [("year", "season")]
    assert result.parts["smooths"][0].knots == 10


def test_a_bootstrap_of_a_smooth_agrees_with_its_analytic_cv():
    model = given(["year", "depth"], family="negative-binomial", average="predictions")
    analytic, resampled = fit(SETS, SMOOTH, **model), fit(SETS, SMOOTH, **model, bootstrap={"replicates": 25})
    assert resampled.table["cv"].mean() == pytest.approx(analytic.table["cv"].mean(), rel=0.25)
