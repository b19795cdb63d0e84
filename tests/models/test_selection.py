"""Every way of selecting terms against R, and the candidates that cannot enter."""

import numpy as np
import pytest

from tests.models.helpers import SETS, R, fit

CANDIDATES = ["area", "season", "gear", "survey"]


def terms_of(result, component):
    return [":".join(term) for term in result.components[component].final.terms]


def tried(result, component, first_step):
    steps = result.steps()
    return steps[(steps["component"] == component) & (steps["step"] >= first_step)]


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("interactions", {"interactions": True}),
        ("cells", {"conventions": {"binomial_rows": "cells"}}),
        ("delta_gamma", {"family": "delta-gamma"}),
        ("poisson", {"family": "poisson"}),
        ("negative_binomial", {"family": "negative-binomial"}),
    ],
)
def test_forward_selection_matches_r(name, model):
    result = fit(SETS, CANDIDATES, **model)
    for component, figures in R["selection"][name].items():
        assert terms_of(result, component) == figures["terms"]
        steps = tried(result, component, 2)
        assert list(steps["term"]) == figures["tried"]["term"]
        for column in ("df", "deviance", "chisq", "p"):
            np.testing.assert_allclose(steps[column], figures["tried"][column], rtol=1e-5, err_msg=column)


def test_backward_selection_matches_r():
    result = fit(SETS, CANDIDATES, selection="backward")
    for component, figures in R["selection"]["backward"].items():
        assert terms_of(result, component) == figures["terms"]
        steps = tried(result, component, 1)
        assert list(steps["term"]) == figures["tried"]["term"]
        assert set(steps["term"][steps["dropped"]]) == set(CANDIDATES) - set(figures["terms"])
        np.testing.assert_allclose(steps["p"], figures["tried"]["p"], rtol=1e-6)


def test_aic_selection_matches_r():
    result = fit(SETS, CANDIDATES, selection="aic")
    for component, figures in R["selection"]["aic"].items():
        assert terms_of(result, component) == figures["terms"]
        steps = tried(result, component, 1)
        assert steps["aic"][steps["entered"]].iloc[-1] == pytest.approx(figures["aic"], rel=1e-8)


def test_aic_drops_a_term_that_later_ones_make_redundant():
    random = np.random.RandomState(1)
    a, b = random.normal(size=(2, len(SETS)))
    noise = random.normal(size=(2, len(SETS)))
    sets = SETS.assign(a=a, b=b, both=a + b + 0.5 * noise[0], count=np.exp(a + b + 0.3 * noise[1]))
    factors = {name: {"from": name, "continuous": "linear"} for name in ("a", "b", "both")}
    result = fit(sets, factors, selection="aic")
    steps = tried(result, "positive", 2)
    assert (steps["term"][steps["entered"]].iloc[0], list(steps["term"][steps["dropped"]])) == (
        "both",
        ["both"],
    )
    assert set(terms_of(result, "positive")) == {"year", "a", "b"}


def test_both_thresholds_hold_terms_out():
    assert terms_of(fit(SETS, CANDIDATES), "positive") == ["year", "area"]
    assert terms_of(fit(SETS, CANDIDATES, min_reduction=30), "positive") == ["year"]
    assert terms_of(fit(SETS, CANDIDATES, alpha=1e-12), "positive") == ["year"]


def test_year_is_appended_when_it_never_enters():
    part = fit(SETS, CANDIDATES, year="competes", alpha=1e-30).components["positive"]
    assert part.selection.year_appended
    assert part.final.terms == (("year",),)


def test_a_copy_of_a_term_is_skipped_and_named():
    selection = fit(SETS.assign(copy=SETS["area"]), ["area", "copy"]).components["positive"].selection
    assert selection.terms == (("year",), ("area",))
    assert selection.skipped == ((("copy",), "no rank"),)


def test_an_interaction_that_leaves_a_year_inestimable_is_shown_and_not_admitted():
    sets = SETS[(SETS["year"] != 2003) | (SETS["area"] != "west")]
    result = fit(sets, ["area"], interactions=True, alpha=0.3, min_reduction=0)
    row = tried(result, "positive", 1).set_index("term").loc["year:area"]
    assert row["p"] < 0.05 and row["delta_pct"] > 1
    assert (row["barred"], row["entered"]) == ("inestimable", False)
    assert result.table["index"].notna().all()


def test_year_is_never_reported_as_skipped():
    selection = fit(SETS, preset="sas").components["binomial"].selection  # one cell a year leaves no DF
    assert (selection.terms, selection.skipped) == ((("year",),), ())
