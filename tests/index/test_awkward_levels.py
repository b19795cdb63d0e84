"""Levels that always catch, are thin, nested, or found in one year only."""

import numpy as np
import pandas as pd
import pytest

from cpue_lib.diagnostics.influence import influences
from cpue_lib.errors import CpueError
from cpue_lib.models.rows import YEAR
from cpue_lib.results.outline import outline
from tests.models.helpers import MAIN, SETS, assert_index, fit, given

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
AVERAGES = ["ls-means", "predictions"]


def stations(caught_by_year):
    """Each year, station 0 catches one in all its ten sets, and station 1 in so many of its thirty."""
    rows = [
        (2001 + year, int(place >= 10), int(place < 10 + caught))
        for year, caught in enumerate(caught_by_year)
        for place in range(40)
    ]
    return pd.DataFrame(rows, columns=["year", "station", "count"])


@pytest.mark.parametrize("average", AVERAGES)
def test_a_level_that_always_catches_counts_at_one(average):
    caught = np.array([24, 15, 6, 0])
    result = fit(stations(caught), ["station"], **given(["year", "station"], average=average))
    assert result.components["binomial"].final.always_positive == 0.25
    np.testing.assert_allclose(result.table["index"], (10 + caught) / 40)
    rest = caught[:3] / 30
    se = 0.75 * np.sqrt(rest * (1 - rest) / 30)
    np.testing.assert_allclose(result.table["se"][:3], se, rtol=0.01 if average == "predictions" else 1e-6)


def test_years_and_levels_without_catch_are_no_part_of_the_all_positive_share():
    sets = stations([24, 15, 6, 30])
    bare = pd.DataFrame({"year": [2001] * 9 + [2005] * 50, "station": [2] * 9 + [1] * 50, "count": 0})
    result = fit(pd.concat([sets, bare]), ["station"], **given(["year", "station"]))
    assert result.components["binomial"].final.always_positive == 0.25
    np.testing.assert_allclose(result.estimate.probability, [34 / 40, 25 / 40, 16 / 40, 1, 0])


def test_every_resample_averages_the_levels_of_the_index():
    """About 37% of the resamples miss the only catch in the east, whose leaving would treble the index."""
    sets = SETS.assign(count=SETS["count"].mask(SETS["area"] == "east", 0))
    sets.loc[(sets["area"] == "east").idxmax(), "count"] = 1
    analytic, resampled = (
        fit(sets, ["area"], **given(MAIN[:2], bootstrap=b)) for b in (None, {"replicates": 200})
    )
    assert resampled.resampling.restored == pytest.approx(0.37 * 200, abs=20)
    assert resampled.resampling.failed == 0
    assert (resampled.table["cv"] / analytic.table["cv"]).between(0.5, 1.1).all()


def test_a_slope_that_separates_in_one_year_is_shown_and_not_admitted():
    sets = SETS.copy()
    last = sets["year"] == 2006
    sets.loc[last, "count"] = 1 * (sets["depth"] == sets["depth"][last].max())
    depth = {"depth": {"from": "depth", "continuous": "linear"}}
    result = fit(sets, depth, interactions=True, alpha=0.999, min_reduction=0)
    binomial = result.components["binomial"]
    assert binomial.final.terms == (YEAR, ("depth",))
    assert (binomial.selection.steps[-1].term, binomial.selection.steps[-1].barred) == (
        ("year", "depth"),
        "separated",
    )


def test_a_year_without_catch_is_set_aside_once_under_an_interaction():
    sets = SETS.assign(count=SETS["count"].mask(SETS["year"] == 2003, 0))
    result = fit(sets, ["season"], **given(["year", "season", "year:season"], family="poisson"))
    assert [(level.term, level.level) for level in result.components["count"].final.set_aside] == [
        (YEAR, (2,))
    ]


def test_each_component_reports_the_covariate_as_it_fitted_it():
    sets = SETS.assign(soak=np.where(np.arange(len(SETS)) % 10, 60, 60 + SETS["depth"]))
    factors = {name: {"from": name, "continuous": "spline", "df": 4} for name in ("soak", "depth")}
    result = fit(sets, factors, **given(["year", "soak", "depth"]))
    for name, own in (("binomial", sets), ("positive", sets[sets["count"] > 0])):
        soak, depth = result.components[name].final.fit.covariates.values()
        assert (soak.df, depth.df) == (1, 4)
        assert (soak.mean, depth.mean) == pytest.approx((own["soak"].mean(), own["depth"].mean()))


# A stratum's rate doubles from one year to the next. Region N holds three strata, and S one.
RATES = {"a": 1, "b": 2, "c": 4, "d": 18}
STRATA = pd.DataFrame(
    [
        (2001 + year, "NS"[name == "d"], name, rate * 2**year)
        for year in range(3)
        for name, rate in RATES.items()
    ]
    * 2,
    columns=["year", "region", "stratum", "count"],
)


@pytest.mark.parametrize(
    "terms", [["region", "stratum"], ["stratum", "region"], ["region", "stratum", "region:stratum"]]
)
def test_strata_are_averaged_within_their_regions(terms):
    result = fit(STRATA, ["region", "stratum"], **given(terms, family="poisson"))
    north, south = (1 * 2 * 4) ** (1 / 3), 18
    np.testing.assert_allclose(result.table["index"], np.sqrt(north * south) * 2.0 ** np.arange(3))
    assert result.components["count"].final.fit.nested == {"stratum": ("region",)}
    assert result.nested_candidates == ["stratum"]


def test_nesting_may_be_three_deep():
    zones = STRATA.assign(zone=STRATA["stratum"].replace("b", "a"))
    result = fit(
        zones, ["region", "zone", "stratum"], **given(["region", "zone", "stratum"], family="poisson")
    )
    assert result.table["index"][0] == pytest.approx(np.sqrt(np.sqrt(np.sqrt(1 * 2) * 4) * 18))


def test_a_nested_factor_has_the_influence_that_it_has_alone():
    sets = SETS.assign(bay=SETS["area"] + SETS["gear"])
    found = []
    for terms in (["area", "bay"], ["bay"]):
        result = fit(sets, ["area", "bay"], **given(terms, family="poisson"))
        found += influences(result.survey, result.components["count"].final.fit, np.arange(len(sets)))
    nested, alone = found
    np.testing.assert_allclose([nested.effect, nested.effect_se], [alone.effect, alone.effect_se], rtol=1e-6)


@pytest.mark.parametrize("names", ["abcd", "dcba", "cadb"])
def test_a_stratum_without_catch_is_predicted_from_its_own_region(names):
    sets = STRATA.assign(count=STRATA["count"].mask(STRATA["stratum"] == "b", 0))
    sets["stratum"] = sets["stratum"].map(dict(zip("abcd", names, strict=True)))
    terms = {"binomial": ["year"], "positive": ["year", "region", "stratum"]}
    result = fit(sets, ["region", "stratum"], selection="none", terms=terms, average="predictions")
    assert result.estimate.positive_mean[0] == pytest.approx((1 + np.sqrt(1 * 4) + 4 + 18) / 4)


@pytest.mark.parametrize("average", AVERAGES)
def test_a_factor_disconnected_in_one_year_is_kept_and_the_year_is_named(average):
    sets = SETS.assign(area=SETS["area"].mask(SETS["year"] == 2004, "offshore"))
    result = fit(sets, ["area"], average=average)
    assert (result.excluded, result.disconnected) == ({}, {"area": (2004,)})
    assert (result.detached_years, result.years_without_index) == ({2004: "area"}, [])
    assert "no index for 2004, which shares no level of area with another year" in "".join(outline(result))
    others = fit(sets[sets["year"] != 2004], ["area"], **given(["year", "area"], average=average))
    assert_index(others, result.table.dropna(subset="index"))


def test_a_disconnected_factor_that_is_not_selected_costs_no_year():
    sets = SETS.assign(gear=SETS["gear"].mask(SETS["year"] == 2004, "trial"))
    result = fit(sets, ["gear"], alpha=1e-6)
    assert (result.disconnected, result.detached_years) == ({"gear": (2004,)}, {})
    assert_index(result, fit(sets).table)


def test_a_year_whose_catches_share_no_level_is_named_in_the_refusal():
    sets = SETS.assign(count=SETS["count"].mask((SETS["year"] == 2001) != (SETS["area"] == "east"), 0))
    terms = {"binomial": ["year"], "positive": ["year", "area"]}
    with pytest.raises(CpueError, match="sets of 2001 share no level of 'area'"):
        fit(sets, ["area"], selection="none", terms=terms)
