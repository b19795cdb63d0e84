"""Random intercepts against lme4, against the definition of pseudo-likelihood in R, and against SAS."""

import json

import numpy as np
import pandas as pd
import pytest

from cpue_lib.models.criteria import restricted_neg2ll
from cpue_lib.models.design import Design
from cpue_lib.models.effects import RandomIntercepts
from cpue_lib.models.families import Binomial, Normal
from cpue_lib.models.result import Fit
from cpue_lib.models.rows import Rows
from cpue_lib.models.year_interactions import by_pseudo_likelihood, by_reml
from cpue_lib.survey.result import Variable
from tests.models.helpers import MAIN, SETS, R, assert_index, fit, given


def mixed(**conventions):
    return fit(SETS, MAIN[1:], **given(MAIN, "area", conventions=conventions))


def test_laplace_and_reml_match_lme4():
    result = mixed()
    assert_index(result, R["mixed"], index=1e-5, cv=1e-4)
    for name, component in result.components.items():
        assert component.final.fit.variance == pytest.approx(R["mixed"]["variance"][name], rel=1e-3)
        assert component.final.fit.criteria.neg2ll == pytest.approx(R["mixed"]["neg2ll"][name], abs=1e-5)


def test_containment_df_alone():
    assert_index(mixed(correction_df="containment"), R["containment"], index=1e-5, cv=1e-4)


@pytest.mark.parametrize(
    ("name", "others"),
    [("pseudo", {}), ("pseudo_cells", {"binomial_rows": "cells", "binomial_scale": "pearson"})],
)
def test_pseudo_likelihood_matches_its_definition(name, others):
    result = mixed(mixed_binomial="pseudo-likelihood", **others)
    assert_index(result, R[name], index=1e-5, cv=1e-4)
    criteria = result.components["binomial"].final.fit.criteria
    variances = 1 + bool(others)
    assert criteria.neg2ll == pytest.approx(R[name]["neg2ll"], abs=1e-3)
    assert criteria.aic - criteria.neg2ll == pytest.approx(2 * variances)
    assert criteria.bic - criteria.neg2ll == pytest.approx(variances * np.log(6 * 3))


def test_a_strong_random_effect_is_treated_alike_in_both_components():
    """sdmTMB 342: each LS-mean is taken with the random effect at zero, and each CV holds its variance."""
    random = np.random.RandomState(3)
    year, area = np.divmod(np.arange(6000) % 40, 8)
    shift = random.normal(size=(5, 8))
    shift = 1.2 * (shift - shift.mean(axis=0) - shift.mean(axis=1, keepdims=True) + shift.mean())
    caught = random.random_sample(6000) < 1 / (1 + np.exp(-0.5 - shift[year, area]))
    count = caught * np.exp(1 + shift[year, area] + random.normal(0, 0.3, 6000))
    sets = pd.DataFrame({"year": 2001 + year, "area": area, "count": count})
    result = fit(sets, ["area"], **given(["year", "area"], "area"))
    np.testing.assert_allclose(result.estimate.probability, 1 / (1 + np.exp(-0.5)), atol=0.04)
    np.testing.assert_allclose(result.estimate.positive_mean, np.exp(1 + 0.3**2 / 2), rtol=0.1)
    for name, divisor in (("binomial", 5 * 8), ("positive", 4 * 7)):  # maximum likelihood, and REML
        final = result.components[name].final.fit
        assert final.variance == pytest.approx((shift**2).sum() / divisor, rel=0.15)
        contrast = final.design.year_means()[0]
        assert contrast @ final.covariance @ contrast == pytest.approx(final.variance / 8, rel=0.1)


def test_a_failed_fit_keeps_its_row_and_is_not_chosen():
    model = given([*MAIN, "year:season"]) | {"random": "year-interactions"}
    part = fit(SETS, MAIN[1:], **model).components["positive"]
    assert [(t.factor, t.failure) for t in part.trials] == [(None, ""), ("area", ""), ("season", "no rank")]
    assert part.random == "area"


def sas_set(shared, name):
    folder = shared / "sas" / name
    return pd.read_csv(folder / "data.csv"), json.loads(
        (folder / "expected.json").read_text(encoding="utf-8")
    )


def start_of(family, data, response, terms, weight=1.0):
    """The rows, a least-squares fit, and a random subject. A column's first level is its reference."""
    variables = {name: Variable(*pd.factorize(data[name], sort=True)) for name in data.columns.drop(response)}
    ones, y = np.ones(len(data)), data[response].to_numpy(float)
    codes = {name: variable.codes for name, variable in variables.items()}
    rows = Rows(codes, y, 0 * ones, ones, ones * np.asarray(weight), 0 * ones)
    design = Design(variables, {}, [tuple(term.split(":")) for term in terms], rows)
    inverse = design.information(rows.weight).inverse()
    beta, df = inverse @ (design.x.T @ (rows.weight * y)), len(y) - design.rank
    squares = rows.squares(design.x @ beta).sum()
    fixed = Fit(family, design, beta, inverse, squares / df, len(y), df, df, squares, None)
    return fixed, rows, RandomIntercepts.of(("subject",), variables)


def test_glimmix(shared):
    data, sas = sas_set(shared, "glimmix_respiratory")
    data = data.assign(year=data["visit"], trt=data["trt"] == "A")
    found = by_pseudo_likelihood(
        *start_of(Binomial(), data, "outcome", ["trt", "year", "trt:year"]), None, False
    )
    printed = pd.DataFrame(sas["fixed"]).T
    np.testing.assert_allclose(found.beta, printed["estimate"], atol=6e-5)
    np.testing.assert_allclose(np.sqrt(np.diag(found.covariance)), printed["se"], atol=6e-5)


def test_proc_mixed_with_a_random_subject(shared):
    data, sas = sas_set(shared, "mixed_fev_reml")
    data = data.assign(year=data["ARMCD"], subject=data["USUBJID"])
    sas, (fixed, rows, subject) = sas["random_subject"], start_of(Normal(), data, "FEV1", ["year"])
    found = by_reml(fixed, rows, subject, None)
    assert found.engine.neg2ll == pytest.approx(sas["neg2_res_ll"], abs=1e-5)
    without = restricted_neg2ll(fixed, rows, fixed.design.x @ fixed.beta)
    assert without == pytest.approx(sas["neg2_res_ll_without_random_effect"], abs=1e-6)
    variances = [found.effects[0].variance(found.engine), found.scale]
    assert variances == pytest.approx(list(sas["variance"].values()), abs=2e-3)
    printed = pd.DataFrame(sas["fixed"]).T
    np.testing.assert_allclose(found.beta, printed["estimate"], atol=1e-4)
    np.testing.assert_allclose(np.sqrt(np.diag(found.covariance)), printed["se"], rtol=2e-3)  # Kenward–Roger


def test_proc_mixed_with_weights(shared):
    data, sas = sas_set(shared, "mixed_fev_reml")
    data = data.assign(year=data["ARMCD"] + data["AVISIT"], subject=data["USUBJID"])
    fixed, rows, _ = start_of(Normal(), data, "FEV1", ["RACE", "SEX", "year"], data["WEIGHT"])
    found = restricted_neg2ll(fixed, rows, fixed.design.x @ fixed.beta)
    assert found == pytest.approx(sas["weighted_fixed_only"]["neg2_res_ll"], abs=1e-6)
