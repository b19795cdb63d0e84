"""The files of `cpue fit` hold the result, and stay strict CSV and JSON."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cpue_lib.results.record import plain, result_files
from tests.models.helpers import MAIN, SETS, R, fit, given


def written(result):
    files = {path.name: content for path, content in result_files({"all": result}, Path("out")).items()}
    index, steps = (pd.read_csv(io.BytesIO(files[name])) for name in ("index.csv", "steps.csv"))
    return index, steps, json.loads(files["model.json"], parse_constant=pytest.fail)


def test_the_files_hold_the_result_with_blanks_for_a_year_without_catch():
    sets = SETS.assign(count=SETS["count"].mask(SETS["year"] == 2002, 0), boat="one")
    result = fit(sets, ["area", "boat"], cv="full-model")
    index, steps, model = written(result)
    pd.testing.assert_frame_equal(index, result.table, rtol=1e-8, check_dtype=False)
    np.testing.assert_allclose(steps["deviance"], result.steps()["deviance"], rtol=1e-8)
    assert model["binomial"]["set_aside"] == [{"term": "year", "level": ["2002"], "all": "zero", "sets": 75}]
    assert model["positive"]["skipped"] == {"boat": "it has only one level"}
    assert model["positive"]["cv_terms"] == ["year", "area"]


def test_the_model_file_holds_random_terms_and_failed_fits():
    _, steps, model = written(
        fit(SETS, MAIN[1:], **given([*MAIN, "year:season"]), random="year-interactions")
    )
    positive = model["positive"]
    assert steps.empty
    assert positive["aic"]["area"] == positive["fit"]["aic"] < positive["aic"]["none"]
    assert positive["aic"]["season"] is None and list(positive["failed"]) == ["season"]


def test_the_model_file_holds_the_shape_parameters():
    model = written(fit(SETS, MAIN[1:], "kg", **given(MAIN, family="tweedie")))[2]["count"]
    assert (model["power"], model["scale"]) == pytest.approx(
        (R["tweedie"]["power"], R["tweedie"]["phi"]), 1e-5
    )


def test_plain_data_has_no_numpy_and_no_infinity():
    assert json.dumps(plain({1: np.array([np.inf, np.nan, 1 / 3]), "n": np.intp(2)})) == (
        '{"1": [null, null, 0.3333333333], "n": 2}'
    )
