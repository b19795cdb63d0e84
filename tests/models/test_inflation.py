"""Zero-inflated counts against glmmTMB, and at the boundaries of the zero part."""

import numpy as np
import pandas as pd
import pytest

from cpue_lib.diagnostics.comparison import compare_families
from cpue_lib.diagnostics.residuals import residuals
from cpue_lib.errors import CpueError
from tests.models.helpers import MAIN, SETS, fit
from tests.models.test_effects import R

_KEPT = (SETS.index + 1) % np.where(SETS["depth"] > 40, 2, 3) != 0
INFLATED = SETS.assign(count=(SETS["count"] + SETS["trip"] % 3) * _KEPT)
FACTORS = {"area": "area", "season": "season", "depth": {"from": "depth", "continuous": "linear"}}


def inflated(sets=INFLATED, count=MAIN, zero=("depth",), family="poisson", factors=FACTORS, **model):
    terms = {"count": list(count), "zero": list(zero)}
    return fit(sets, factors, family=f"zero-inflated-{family}", selection="none", terms=terms, **model)


def simulated(pi, size=3000, seed=1):
    """Counts with a mean of 4 in the first year and 8 in the others. `pi` gives π by area."""
    random = np.random.RandomState(seed)
    sets = pd.DataFrame({"year": 2001 + np.arange(size) % 3, "area": random.choice(list(pi), size)})
    sets["season"], sets["depth"] = random.choice(["fall", "spring"], size), random.uniform(5, 60, size)
    counts, extra = random.poisson(np.where(sets["year"] == 2001, 4, 8)), sets["area"].map(pi)
    counts = np.where(extra == 0, np.maximum(counts, 1), counts)  # fewer zeros than the count gives
    return sets.assign(count=counts * (random.uniform(size=size) >= extra))


@pytest.mark.parametrize("average", ["ls-means", "predictions"])
@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("poisson", {}),
        ("negative-binomial", {"family": "negative-binomial"}),
        ("offset", {"zero_offset": True}),
    ],
)
def test_the_index_matches_glmmtmb(name, keys, average):
    result, r = inflated(average=average, **keys), R["inflated"][name]
    cv = result.table["cv"] if average == "predictions" else np.sqrt(np.expm1(result.table["cv"] ** 2))
    assert list(result.table["index"]) == pytest.approx(r[average]["index"], rel=1e-4)
    assert list(cv) == pytest.approx(r[average]["cv"], rel=1e-3)
    criteria = result.components["count"].final.fit.criteria
    assert (criteria.neg2ll, criteria.aic) == pytest.approx((r["neg2ll"], r["aic"]), abs=1e-3)


def test_a_random_effect_in_the_count_matches_glmmtmb():
    result = inflated(factors=FACTORS | {"trip": "trip"}, random_effects={"count": ["trip"]})
    assert result.parts["random_effects"][0].sd == pytest.approx(R["inflated_mixed"]["sd"], rel=1e-3)
    assert result.components["count"].final.fit.criteria.neg2ll == pytest.approx(
        R["inflated_mixed"]["neg2ll"], abs=1e-3
    )


def test_the_steps_of_both_parts_have_the_aic_of_glmmtmb():
    result = fit(INFLATED, MAIN[1:], family="zero-inflated-poisson", selection="aic")
    count, zero = (result.components[name].selection for name in ("count", "zero"))
    assert set(count.terms) == {("year",), ("area",), ("season",)}
    for selection, rounds, r in (
        (count, 2, R["inflated_aic"]["count"]),
        (zero, 1, R["inflated_aic"]["zero"]),
    ):
        found = {step.term[0]: step.aic for step in selection.steps if 0 < step.step <= rounds}
        assert found == pytest.approx(r, abs=1e-3)


@pytest.mark.parametrize("selection", ["forward", "backward"])
def test_selection_finds_the_terms_of_each_part(selection):
    sets = simulated({"a": 0.2, "b": 0.6}, 1500)
    result = fit(sets, MAIN[1:], family="zero-inflated-poisson", selection=selection, alpha=0.001)
    assert {name: part.final.terms for name, part in result.components.items()} == {
        "count": (("year",),),
        "zero": (("area",),),
    }


@pytest.mark.parametrize("average", ["ls-means", "predictions"])
def test_a_level_without_extra_zeros_counts_at_a_probability_of_zero(average):
    sets = simulated({"a": 0.0, "b": 0.5})
    result = inflated(sets, ["year"], ["area"], average=average)
    part = result.parts["zero_inflation"]
    assert [(one.term, one.level) for one in part.without] == [(("area",), (0,))]
    assert part.share_without == pytest.approx((sets["area"] == "a").mean())
    assert list(result.table["index"]) == pytest.approx([3, 6, 6], rel=0.05)
    assert result.table["cv"].between(0.01, 0.04).all()


def test_without_any_extra_zero_the_fit_is_the_plain_one():
    sets = simulated({"a": 0.0, "b": 0.0}, 600)
    result = inflated(sets, ["year"], ["year", "depth"])
    assert result.components["zero"].final.fit is None
    plain = fit(sets, family="poisson", selection="none", terms={"count": ["year"]})
    pd.testing.assert_frame_equal(result.table, plain.table, rtol=1e-6)


def test_a_year_without_catch_has_no_index_and_moves_no_other():
    sets = simulated({"a": 0.3, "b": 0.5}, 600)
    result = inflated(pd.concat([sets, sets[:50].assign(year=2004, count=0)]), ["year"], ["year", "area"])
    assert np.isnan(result.table["index"][3])
    assert list(result.table["index"][:3]) == pytest.approx(
        list(inflated(sets, ["year"], ["year", "area"]).table["index"])
    )


@pytest.mark.parametrize("family", ["poisson", "negative-binomial"])
def test_a_catch_that_is_no_count_is_refused(family):
    with pytest.raises(CpueError, match="not a whole number"):
        inflated(INFLATED.assign(count=INFLATED["kg"]), family=family)


def test_residuals_are_those_of_the_whole_mixture():
    result = inflated(simulated({"a": 0.2, "b": 0.6}), ["year"], ["area"])
    found = residuals(result.refitter.components["count"], result.components["count"].final)
    assert (found.residual.mean(), found.residual.std(), found.dispersion) == pytest.approx(
        (0, 1, 1), abs=0.06
    )
    assert found.chance_of_catch.mean() == pytest.approx((result.survey.catch > 0).mean(), abs=0.005)
    assert found.fitted.mean() == pytest.approx(result.survey.catch.mean(), rel=0.01)


def test_it_has_a_place_among_the_compared_families():
    sets, others = simulated({"a": 0.1, "b": 0.7}, 600), ["zero-inflated-poisson"]
    terms = {"count": ["year", "area"]}
    plain, with_zeros = compare_families(
        fit(sets, ["area"], family="poisson", selection="none", terms=terms, compare_families=others)
    )
    assert not with_zeros.failure
    assert with_zeros.rmse == pytest.approx(plain.rmse, rel=0.03)
    assert abs(with_zeros.bias) < 0.02


def test_a_scaled_bootstrap_leaves_out_the_error_that_all_years_share():
    sets = simulated({"a": 0.5, "b": 0.5}, 300)
    cvs = [
        inflated(sets, ["year"], [], bootstrap={"replicates": 40, "scaled": scaled}).table["cv"].mean()
        for scaled in (False, True)
    ]
    assert cvs[0] == pytest.approx(inflated(sets, ["year"], []).table["cv"].mean(), rel=0.25)
    assert cvs[1] < 0.8 * cvs[0]
