"""Awkward data gives a right number, a blank or a clear message. Options without effect are refused."""

import numpy as np
import pandas as pd
import pytest

from cpue_lib.errors import CpueError
from cpue_lib.models.rows import YEAR
from tests.models.helpers import MAIN, SETS, assert_index, fit, given

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
FAMILIES = ["delta-lognormal", "delta-gamma", "poisson", "negative-binomial", "tweedie"]


def with_catch(where, count):
    return SETS.assign(count=SETS["count"].mask(where, count))


def aside(result, component="binomial"):
    levels = result.components[component].final.set_aside
    return [(a.term[0], result.survey.variables[a.term[0]].levels[a.level[0]], a.positive) for a in levels]


@pytest.mark.parametrize("model", [{}, {"preset": "sas"}, {"random": "year-interactions"}])
def test_a_year_of_zeros_and_a_year_without_any_are_both_named(model):
    """sdmTMB 386."""
    sets = with_catch(SETS["year"] == 2002, 0)
    sets.loc[sets["year"] == 2004, "count"] += 1
    result = fit(sets, MAIN[1:], **given(MAIN) | model)
    assert aside(result) == [("year", "2002", False), ("year", "2004", True)]
    table = result.table.set_index("year")
    assert table.loc[2002, "n"] == 75 and table.loc[2002, ["index", "cv", "lcl", "ucl"]].isna().all()
    assert result.estimate.probability[3] == 1
    assert table["cv"].drop(2002).between(0.05, 0.5).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_an_area_of_zeros_is_never_the_reference(family):
    """formulaic 271: 'east' sorts first, and the index must be that of the other areas."""
    sets, model = with_catch(SETS["area"] == "east", 0), given(MAIN, family=family)
    result = fit(sets, MAIN[1:], **model)
    assert aside(result, result.analysis.model.components[0]) == [("area", "east", False)]
    assert_index(result, fit(sets[sets["area"] != "east"], MAIN[1:], **model).table)


def test_selection_takes_the_deviance_of_a_pure_level_at_its_limit():
    sets = with_catch(SETS["area"] == "east", 0)
    whole, rest = (fit(s, ["area"], alpha=0.999).steps() for s in (sets, sets[sets["area"] != "east"]))
    whole, rest = (steps[steps["term"] == "area"].iloc[0] for steps in (whole, rest))
    assert whole["deviance"] == pytest.approx(rest["deviance"], rel=1e-9)
    assert whole["df"] == len(sets) - 8


def test_levels_are_set_aside_repeatedly():
    sets = with_catch(SETS["area"] == "east", 0)
    sets.loc[(sets["year"] == 2003) & (sets["area"] != "east"), "count"] = 2
    result = fit(sets, MAIN[1:], **given(MAIN))
    assert aside(result) == [("area", "east", False), ("year", "2003", True)]
    assert [level.at_once for level in result.components["binomial"].final.set_aside] == [True, False]


def test_a_year_whose_sets_are_all_set_aside_is_blank_and_named():
    sets = SETS.assign(area=SETS["area"].mask(SETS["year"] == 2006, "bare"))
    sets.loc[sets.index[:40], "area"] = "rich"
    sets.loc[sets.index[6:12], "area"] = "bare"
    sets["count"] = sets["count"].mask(sets["area"] == "bare", 0).mask(sets["area"] == "rich", 4)
    result = fit(sets, ["area"], **given(["year", "area"]))
    assert result.years_without_index == [2006]
    assert result.table["index"].notna().sum() == 5


def test_without_zeros_the_index_is_the_positive_mean():
    result = fit(SETS.assign(count=SETS["count"] + 1), MAIN[1:], random="year-interactions")
    assert result.components["binomial"].final.fit is None
    np.testing.assert_array_equal(result.table["index"], result.estimate.positive_mean)
    assert result.table["cv"].between(0.03, 0.3).all()


@pytest.mark.parametrize("family", FAMILIES[:2])
def test_catches_of_one_give_the_proportion_positive(family):
    sets = SETS.assign(count=np.minimum(SETS["count"], 1), effort=1)
    table = fit(sets, family=family).table
    p = table["proportion_positive"]
    np.testing.assert_allclose(table["index"], p)
    np.testing.assert_allclose(table["cv"], np.sqrt((1 - p) / (p * table["n"])), rtol=1e-6)


def test_a_cv_of_zero_is_blank_and_named():
    sets = SETS.assign(count=np.minimum(SETS["count"], 1).mask(SETS["year"] == 2001, 1), effort=1)
    result = fit(sets)
    assert result.table["index"][0] == pytest.approx(1)
    assert result.years_without_cv == [2001]


def test_a_year_with_one_positive_set_has_its_nominal_rate_and_a_wide_cv():
    sets = SETS.copy()
    sets.loc[sets["year"] == 2006, "count"] = [3] + [0] * 74
    last = fit(sets).table.iloc[-1]
    assert last["index"] == pytest.approx(last["nominal"])
    assert 1 < last["cv"] < 1.5


def test_a_factor_confounded_with_year_is_named_and_kept_out():
    sets = SETS.assign(bait=np.where(SETS["year"] < 2003, "fish", "squid"), boat="one")
    result = fit(sets, ["bait", "boat", "area"], year="competes")
    assert result.excluded == {"bait": "confounded", "boat": "one level"}
    assert_index(result, fit(sets, ["area"], year="competes").table)
    with pytest.raises(CpueError, match=r"'bait' cannot be a term .* confounded with year"):
        fit(sets, ["bait"], **given(["year", "bait"]))


def test_a_factor_confounded_with_year_among_the_positives_is_not_admitted():
    sets = with_catch((SETS["year"] == 2001) != (SETS["area"] == "east"), 0)
    result = fit(sets, ["area"], alpha=0.999, min_reduction=0, selection="forward")
    positive = result.components["positive"]
    assert (positive.final.terms, positive.selection.steps[-1].barred) == ((YEAR,), "inestimable")


@pytest.mark.parametrize("model", [{}, {"preset": "sas"}, {"random": "year-interactions"}])
def test_separation_that_survives_is_an_error(model):
    east, fall = SETS["area"] == "east", SETS["season"] == "fall"
    sets = SETS.assign(area=east, count=SETS["count"].mask(east & fall, 0).mask(~east & ~fall, 2))
    with pytest.raises(CpueError, match=r"binomial model \(year \+ area \+ season\).* separates"):
        fit(sets, MAIN[1:], **given(MAIN) | model)


def test_a_covariate_that_separates_is_not_admitted_and_is_refused_if_given():
    sets = SETS.assign(count=(SETS["count"] + 1) * (SETS["depth"] < 30))
    depth = {"depth": {"from": "depth", "continuous": "linear"}}
    binomial = fit(sets, depth).components["binomial"]
    assert (binomial.final.terms, binomial.selection.steps[-1].barred) == ((YEAR,), "separated")
    with pytest.raises(CpueError, match="separates"):
        fit(sets, depth, **given(["year", "depth"]))


@pytest.mark.parametrize("count", [[0, 2, 0, 0], [0, 2, 0, 5]])
def test_too_few_positives_for_a_variance_are_refused(count):
    with pytest.raises(CpueError, match=r"positive model .* no residual degrees of freedom"):
        fit(pd.DataFrame({"year": [2001, 2001, 2002, 2002], "count": count}))


@pytest.mark.parametrize("seed", range(20))
def test_tiny_samples_never_crash(seed):
    random = np.random.RandomState(seed)
    sets = SETS[SETS["year"] < 2004].sample(random.choice([8, 15, 30]), random_state=random)
    options = [{"selection": "backward"}, {"selection": "aic", "interactions": True}, {"year": "competes"}]
    model = options[seed % 3] | {"family": FAMILIES[seed % 5], "preset": "sas" if seed % 2 else None}
    try:
        table = fit(sets, ["area", "season", "gear"], **model).table
    except CpueError as error:
        assert "has no usable fit" in str(error) and error.problems[0].remedy
    else:
        estimated = table.dropna(subset="index")
        assert np.log(estimated["index"] / estimated["nominal"]).abs().max() < 4
        assert estimated["cv"].max() < 5


@pytest.mark.parametrize(
    ("key", "model"),
    [
        ("year", {"selection": "backward", "year": "competes"}),
        ("alpha", {"selection": "aic", "alpha": 0.1}),
        ("min_reduction", {"family": "poisson", "min_reduction": 2}),
        ("interactions", {"selection": "backward", "interactions": True}),
        ("terms", {"terms": {"binomial": ["year"]}}),
        ("tweedie_power", {"tweedie_power": 1.5}),
        ("weights", {"weights": "area"}),
        ("random", given(["year"]) | {"random": "year-interactions"}),
        ("cv", {"cv": "full-model", "bootstrap": {}}),
        ("cv", given(["year", "area"], cv="full-model")),
        ("margins", given(["year"], conventions={"margins": "observed"})),
        ("binomial_rows", {"family": "poisson", "conventions": {"binomial_rows": "cells"}}),
        ("covariance", {"bootstrap": {}, "conventions": {"covariance": "correlation"}}),
        ("mixed_binomial", {"conventions": {"mixed_binomial": "pseudo-likelihood"}}),
        ("correction_df", {"conventions": {"correction_df": "containment"}}),
        ("weighted_variance", {"conventions": {"weighted_variance": "model"}}),
        ("frame", {"frame": "cells.csv"}),
        ("margins", {"average": "predictions", "conventions": {"margins": "observed"}}),
        ("covariance", {"average": "predictions", "conventions": {"covariance": "correlation"}}),
    ],
)
def test_an_option_without_effect_is_refused(key, model):
    with pytest.raises(CpueError, match=f"'{key}' would have no effect"):
        fit(SETS, ["area"], **model)


@pytest.mark.parametrize(
    ("message", "model"),
    [
        ("random terms need", {"family": "poisson", "random": "year-interactions"}),
        ("'terms.positive' is missing", {"selection": "none", "terms": {"binomial": ["year"]}}),
        ("Did you mean 'area'", given(["year", "aera"])),
        ("listed twice", given(["year", "area", "area"])),
        ("'year:area' cannot be fitted", given(["year", "year:area"])),
        ("'area' is not a factor of the binomial terms", given(["year"], "area")),
    ],
)
def test_a_model_that_cannot_be_meant_is_refused(message, model):
    with pytest.raises(CpueError, match=message):
        fit(SETS, ["area"], **model)
