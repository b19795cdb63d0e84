"""Random intercepts against lme4, against the definition of pseudo-likelihood in R, and against SAS."""

import json

import numpy as np
import pandas as pd
import pytest

from cpue_lib.models.reml import fit_pseudo_likelihood, fit_reml
from cpue_lib.models.rows import Rows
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


def rows_of(y, weight=1.0):
    ones = np.ones(len(y))
    return Rows({}, np.asarray(y, float), 0 * ones, ones, ones * np.asarray(weight), 0 * ones)


def test_glimmix(shared):
    data, sas = sas_set(shared, "glimmix_respiratory")
    treated, visits = data["trt"] == "A", [data["visit"] == visit for visit in (2, 3, 4)]
    x = np.column_stack([np.ones(len(data)), treated, *visits, *(treated & visit for visit in visits)])
    found = fit_pseudo_likelihood(x, rows_of(data["outcome"]), pd.factorize(data["subject"])[0], None, False)
    printed = pd.DataFrame(sas["fixed"]).T
    np.testing.assert_allclose(found.beta, printed["estimate"], atol=6e-5)
    np.testing.assert_allclose(np.sqrt(np.diag(found.covariance)), printed["se"], atol=6e-5)


def test_proc_mixed_with_a_random_subject(shared):
    data, sas = sas_set(shared, "mixed_fev_reml")
    sas, x = sas["random_subject"], np.column_stack([np.ones(len(data)), data["ARMCD"] == "TRT"])
    arguments = x, rows_of(data["FEV1"]), pd.factorize(data["USUBJID"])[0]
    found = fit_reml(*arguments)
    assert found.neg2ll == pytest.approx(sas["neg2_res_ll"], abs=1e-5)
    assert fit_reml(*arguments, 0.0).neg2ll == pytest.approx(
        sas["neg2_res_ll_without_random_effect"], abs=1e-6
    )
    assert [found.variance, found.scale] == pytest.approx(list(sas["variance"].values()), abs=2e-3)
    printed = pd.DataFrame(sas["fixed"]).T
    np.testing.assert_allclose(found.beta, printed["estimate"], atol=1e-4)
    np.testing.assert_allclose(np.sqrt(np.diag(found.covariance)), printed["se"], rtol=2e-3)  # Kenward–Roger


def test_proc_mixed_with_weights(shared):
    data, sas = sas_set(shared, "mixed_fev_reml")
    columns = data[["RACE", "SEX"]].assign(cell=data["ARMCD"] + data["AVISIT"])
    x = np.column_stack([np.ones(len(data)), pd.get_dummies(columns, drop_first=True)])
    found = fit_reml(x, rows_of(data["FEV1"], data["WEIGHT"]), np.zeros(len(data), np.intp), 0.0)
    assert found.neg2ll == pytest.approx(sas["weighted_fixed_only"]["neg2_res_ll"], abs=1e-6)
