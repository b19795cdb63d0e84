"""Each SAS convention alone, and area weights, against R."""

import numpy as np
import pytest

from cpue_lib.spec.model import SAS
from tests.models.helpers import MAIN, SETS, R, assert_index, fit, given

AREAS = {"inshore": 100, "offshore": 300}


@pytest.mark.parametrize(
    ("name", "conventions"),
    [
        ("default", {"binomial_rows": "cells"}),
        ("pearson", {"binomial_scale": "pearson"}),
        ("cells_pearson", {"binomial_rows": "cells", "binomial_scale": "pearson"}),
        ("observed", {"margins": "observed"}),
        ("correlation", {"covariance": "correlation"}),
        ("z", {"z": 2}),
    ],
)
def test_a_convention_alone(name, conventions):
    assert_index(fit(SETS, MAIN[1:], **given(MAIN, conventions=conventions)), R[name])


def test_the_preset_sets_every_convention_and_single_ones_override_it():
    assert_index(fit(SETS, MAIN[1:], **given(MAIN, preset="sas")), R["sas"])
    defaults = {"binomial_scale": "fixed", "margins": "equal", "covariance": "none"}
    result = fit(SETS, MAIN[1:], **given(MAIN, preset="sas", conventions=defaults))
    assert_index(result, R["z"])
    assert result.analysis.model.in_force.model_dump() == SAS | defaults


def test_cells_that_leave_no_df_get_a_scale_of_one():
    sas, default = fit(SETS, preset="sas", conventions={"covariance": "none"}), fit(SETS)
    final = sas.components["binomial"].final.fit
    assert (final.df, final.scale) == (0, 1)
    np.testing.assert_allclose(sas.table["cv"], default.table["cv"], rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("area_sandwich", {}),
        ("area_sandwich", {"conventions": {"binomial_rows": "cells"}}),
        ("area_model", {"conventions": {"weighted_variance": "model"}}),
        ("area_observed", {"conventions": {"weighted_variance": "model", "margins": "observed"}}),
        ("area_negative_binomial", {"family": "negative-binomial"}),
    ],
)
def test_area_weights(name, model):
    result = fit(SETS, ["area"], areas=AREAS, **given(["year", "survey", "area"], weights="area", **model))
    assert_index(result, R[name], index=1e-5)


def test_weighting_by_sample_size_is_the_plain_fit():
    model = given(["year", "survey", "area"])
    assert_index(fit(SETS, ["area"], areas=AREAS, **model), fit(SETS, ["area", "survey"], **model).table)


def test_years_share_error_only_through_common_terms():
    alone, shared = (fit(SETS, MAIN[1:], **given(terms, family="poisson")) for terms in (["year"], MAIN))
    caught = SETS.groupby("year")["count"].sum()
    np.testing.assert_allclose(alone.estimate.log_covariance, np.diag(np.log1p(1 / caught)), atol=1e-8)
    assert (shared.estimate.log_correlation > 0.01).all()


@pytest.mark.parametrize(
    ("name", "family"), [("full_model", "delta-lognormal"), ("full_negative_binomial", "negative-binomial")]
)
def test_full_model_cvs_widen_the_limits_and_leave_the_index(name, family):
    candidates = ["area", "season", "gear", "survey"]
    plain, full = (fit(SETS, candidates, family=family, **cv) for cv in ({}, {"cv": "full-model"}))
    assert full.table["index"].equals(plain.table["index"])
    np.testing.assert_allclose(full.table["cv"], np.maximum(plain.table["cv"], R[name]["cv"]), rtol=1e-5)
    assert (full.table["lcl"] < plain.table["lcl"]).any()
    assert all(len(terms) == 5 for terms in full.cv_terms.values())


def test_the_full_model_leaves_out_a_candidate_that_has_no_fit():
    sets = SETS.assign(east=SETS["area"] == "east", fall=SETS["season"] == "fall")
    sets["count"] = sets["count"].mask(sets["east"] & sets["fall"], 0).mask(~sets["east"] & ~sets["fall"], 2)
    result = fit(sets, ["east", "fall", "gear"], **given(["year", "east"], cv="full-model"))
    assert result.cv_terms["binomial"] == (("year",), ("east",), ("gear",))  # east + fall would separate
