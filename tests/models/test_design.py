"""Covariates, interactions and Type 3 tests against R."""

import numpy as np
import pytest

from cpue_lib.models import design
from tests.models.helpers import MAIN, SETS, R, assert_index, fit, given

CROSSED = [*MAIN, "area:season"]


def with_depth(**keys):
    return {"area": "area", "season": "season", "depth": {"from": "depth"} | keys}


def test_a_linear_covariate_is_held_at_its_mean():
    assert_index(fit(SETS, with_depth(continuous="linear"), **given([*MAIN, "depth"])), R["linear"])


def test_a_spline_is_the_natural_spline_of_r():
    assert_index(fit(SETS, with_depth(continuous="spline", df=4), **given([*MAIN, "depth"])), R["spline"])


@pytest.mark.parametrize("unit", [1e-6, 1e6])
@pytest.mark.parametrize("random", [None, "area"])
def test_the_unit_of_a_covariate_changes_nothing(unit, random):
    model = given([*MAIN, "depth"], random)
    plain, scaled = (
        fit(SETS.assign(depth=SETS["depth"] * u), with_depth(continuous="linear"), **model) for u in (1, unit)
    )
    assert_index(scaled, plain.table)


def test_a_spline_of_three_values_is_their_factor():
    sets = SETS.assign(depth=np.resize([10, 20, 40], len(SETS)))
    spline, factor = (fit(sets, with_depth(**keys)) for keys in ({"continuous": "spline"}, {}))
    assert not spline.excluded
    np.testing.assert_allclose(spline.steps()["deviance"], factor.steps()["deviance"])


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("interaction", given(CROSSED)),
        ("year_interaction", given([*MAIN, "year:season"])),
        ("year_interaction", given([*MAIN, "season:year"])),
        ("interaction_observed", given(CROSSED, conventions={"margins": "observed"})),
    ],
)
def test_ls_means_with_an_interaction(name, model):
    assert_index(fit(SETS, MAIN[1:], **model), R[name])


@pytest.mark.parametrize("component", ["binomial", "positive"])
def test_type_three_tests(component):
    tests, figures = fit(SETS, MAIN[1:], **given(CROSSED)).components[component].tests, R["type3"][component]
    assert [(":".join(t.term), t.df) for t in tests] == list(zip(figures["term"], figures["df"], strict=True))
    np.testing.assert_allclose([t.chisq for t in tests], figures["chisq"], rtol=1e-6)
    np.testing.assert_allclose([t.p for t in tests], figures["p"], rtol=1e-5)


@pytest.mark.parametrize("random", [None, "area"])
def test_a_sparse_design_gives_the_same_index(monkeypatch, random):
    arguments = SETS, with_depth(continuous="spline")
    model = given([*CROSSED, "depth", "season:depth"], random)
    dense = fit(*arguments, **model)
    monkeypatch.setattr(design, "DENSE_ENTRIES", 0)
    sparse = fit(*arguments, **model)
    assert not isinstance(sparse.components["binomial"].final.fit.design.x, np.ndarray)
    assert_index(sparse, dense.table)
