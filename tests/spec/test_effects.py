"""What may stand beside random effects, smooths and extra zeros."""

from pathlib import Path

import pytest

from cpue_lib.errors import CpueError
from cpue_lib.spec.load import from_mapping

FACTORS = {"boat": "boat", "area": "area", "depth": {"from": "depth", "continuous": "linear"}}
SMOOTH = {"depth": {"from": "depth", "continuous": "smooth"}}
BOATS, INFLATED = {"random_effects": ["boat"]}, {"family": "zero-inflated-poisson"}


def analysis(model, factors=None):
    content = {
        "format": 1,
        "survey": "s",
        "species": "s",
        "data": {"sets": "s.csv", "year": "y", "catch": "n"},
    }
    content |= {"factors": FACTORS | (factors or {}), "model": model}
    return from_mapping(content, "analysis.yml", Path()).indices["all"]


def counts(*terms, **model):
    return {"family": "poisson", "selection": "none", "terms": {"count": list(terms)}} | model


@pytest.mark.parametrize(
    ("model", "factors", "message"),
    [
        ({"random_effects": ["boats"]}, None, "Did you mean 'boat'"),
        ({"random_effects": ["year × area"]}, None, "a combination, such as year:area"),
        ({"random_effects": ["depth"]}, None, "'depth' is a covariate"),
        ({"random_effects": ["year"]}, None, "The index needs a fixed year"),
        ({"random_effects": ["boat:boat"]}, None, "different factors"),
        ({"random_effects": ["year:area", "area:year"]}, None, "listed twice"),
        ({"random_effects": {"count": ["boat"]}}, None, "'count' is not part of this family"),
        (counts("year", "boat", **BOATS), None, "both a fixed term and a random effect"),
        (BOATS | {"bootstrap": {}}, None, "would miss the variation between"),
        (BOATS | {"random": "year-interactions"}, None, "'random' cannot be used with 'random_effects'"),
        (BOATS | {"preset": "sas"}, None, "SAS programs' fits cannot be made"),
        ({"conventions": {"binomial_scale": "pearson"}}, SMOOTH, "cannot be used with a smooth"),
        (counts("year", "depth", "year:depth"), SMOOTH, "a smooth takes no part in an interaction"),
        ({}, {"depth": {"from": "depth", "continuous": "smooth", "df": 4}}, "'df' would have no effect"),
        (
            {},
            {"depth": {"from": "depth", "continuous": "spline", "knots": 5}},
            "'knots' would have no effect",
        ),
        ({"zero_offset": True}, None, "use it with a zero-inflated family"),
        (INFLATED | {"zero_offset": True}, None, "name 'data.effort'"),
        (
            counts("year") | {"terms": {"count": ["year"], "zero": ["area"]}},
            None,
            "'zero' would have no effect",
        ),
    ],
)
def test_options_without_a_sound_meaning_are_refused(model, factors, message):
    with pytest.raises(CpueError, match=message):
        analysis(model, factors)


def test_a_list_is_for_every_component_and_a_mapping_adds_to_it():
    model = analysis({"random_effects": {"all": "boat", "positive": ["year : area"]}}).model
    assert model.random_effects.of("binomial") == [("boat",)]
    assert model.random_effects.of("positive") == [("boat",), ("year", "area")]
    assert model.random_only == ["boat"]
    assert analysis(BOATS).model.random_effects.of("positive") == [("boat",)]


def test_year_is_added_to_the_count_but_not_to_the_zero_part():
    terms = analysis(counts("area") | INFLATED).model.terms
    assert (terms.of("count"), terms.of("zero")) == ([("year",), ("area",)], [])
