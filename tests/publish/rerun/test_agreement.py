from dataclasses import replace

import pytest

from cpue_lib.publish.rerun import refit
from cpue_lib.publish.rerun.agreement import agreements
from tests.publish.rerun.surveys import MODELS, delta, fit, inflated, result


@pytest.mark.parametrize("name", [name for name in MODELS if "predictions" not in name])
def test_statsmodels_agrees_with_every_fixed_effects_model(name):
    found = list(agreements(result(name)))
    assert len(found) == len(result(name).components)
    assert all(one.predictor < 1e-5 and one.se < 1e-5 for one in found), list(map(str, found))


@pytest.mark.parametrize("field", ["beta", "covariance"])
def test_a_fit_that_is_slightly_wrong_disagrees(field):
    right = result("lognormal")
    part = right.components["positive"]
    wrong = replace(part.final.fit, **{field: getattr(part.final.fit, field) * 1.001})
    parts = right.components | {"positive": replace(part, final=replace(part.final, fit=wrong))}
    assert [one.disagrees for one in agreements(replace(right, components=parts))] == [False, True]


def test_a_mixed_model_is_named_as_not_checked():
    model = delta("delta-lognormal", ["if"])
    model["terms"]["random"] = {"positive": "if"}
    binomial, positive = map(str, agreements(fit(model)._result))
    assert "'all', binomial model: agrees" in binomial
    assert "'all', positive model: not checked, because it has random effects" in positive


def test_an_offset_in_the_zero_part_is_named_as_not_checked():
    found = list(agreements(fit(inflated("poisson", zero_offset=True))._result))
    assert len(found) == 2 and all("an offset in the zero part" in one.obstacle for one in found)


def test_a_model_too_large_for_a_dense_fit_is_not_tried(monkeypatch):
    monkeypatch.setattr(refit, "MOST_ENTRIES", 1000)
    (found,) = agreements(result("tweedie"))
    assert not found.disagrees and "too many for a dense fit" in str(found)
