"""The checks that look for what misleads, against separate analyses and against least squares."""

import numpy as np
import pandas as pd
import pytest

from cpue_lib import Paper, fit
from cpue_lib.diagnostics import leaving_out
from tests.diagnostics.test_evidence import GIVEN, evidence_of
from tests.paper.reading import words
from tests.papers import simulate, write_analysis

AREA = {"area": "area"}


def largest_change(folder, sets, left_out, model=GIVEN):
    whole, rest = (
        fit(write_analysis(folder, each, factors=AREA, model=model))["all"].table["index"]
        for each in (sets, sets[~left_out])
    )
    return (rest / whole - 1).abs().max()


def misspelt():
    sets = simulate()
    sets.loc[5, ["area", "sharks"]] = ["souht", 40]
    return sets


@pytest.mark.filterwarnings("ignore:.*may be a misspelling")
def test_a_misspelt_level_is_flagged_and_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sets = misspelt()
    check = evidence_of(tmp_path, sets, factors=AREA, model=GIVEN).checks["thin_level"]
    text = words(Paper(tmp_path / "analysis.yml"), "findings")
    assert check.flagged
    assert check.figure == pytest.approx(largest_change(tmp_path, sets, sets["area"] == "souht"))
    assert "Without the one set with area “souht” (one with a catch)" in text
    assert "is spelled almost like “south”" in text


@pytest.mark.parametrize(("sets", "model"), [(simulate(), {}), (misspelt(), {"average": "predictions"})])
def test_a_level_that_steers_nothing_is_not_flagged(tmp_path, sets, model):
    assert not evidence_of(tmp_path, sets, factors=AREA, model=GIVEN | model).checks["thin_level"].flagged


def test_a_set_counts_by_the_year_that_it_moves_most(tmp_path):
    sets = simulate(per_year=40)
    sets.loc[sets["area"] == "west", "sharks"] = 0
    only_catch = sets.index == sets.index[sets["area"] == "west"][0]
    sets.loc[only_catch, "sharks"] = 2
    check = evidence_of(tmp_path, sets, factors=AREA, model=GIVEN).checks["single_set"]
    assert check.figure == pytest.approx(largest_change(tmp_path, sets, only_catch))
    assert check.figure > 1


@pytest.mark.parametrize("family", ["delta-lognormal", "poisson"])
@pytest.mark.parametrize("seed", range(3))
def test_the_screen_finds_the_set_that_trying_all_finds(tmp_path, monkeypatch, family, seed):
    monkeypatch.setattr(leaving_out, "_SETS_AT_ONCE", 25)
    evidence = evidence_of(tmp_path, simulate(3, 30, seed), factors=AREA, model={"family": family})
    refitter, index = evidence.result.refitter, evidence.result.estimate.index
    changes = [np.abs(refitter.index(times) / index - 1).max() for times in 1 - np.eye(90)]
    assert evidence.checks["single_set"].figure == pytest.approx(max(changes))


@pytest.mark.parametrize("terms", [[], ["gear"]])
def test_near_confounding_is_flagged_whether_or_not_the_factor_is_in_the_model(tmp_path, terms):
    sets = simulate()
    sets["gear"] = np.where((sets["year"] % 2 == 0) ^ (sets["id"] == 3), "net", "line")
    model = {"family": "poisson", "selection": "none", "terms": {"count": ["year", *terms]}}
    evidence = evidence_of(tmp_path, sets, factors=AREA | {"gear": "gear"}, model=model)
    gear = (sets["gear"] == "net").astype(float)
    unexplained = (gear - gear.groupby(sets["year"]).transform("mean")).var() / gear.var()
    assert evidence.confounding.variable == "gear"
    assert evidence.checks["nearly_confounded"].figure == pytest.approx(1 / unexplained)
    assert evidence.checks["nearly_confounded"].flagged


def test_the_inflation_is_the_largest_of_any_contrast_between_years(tmp_path):
    sets = simulate()
    sets["area"] = np.where(sets["depth"] < 8 * (sets["year"] - 2014), "east", sets["area"])
    years, areas = (pd.get_dummies(sets[name], drop_first=True).to_numpy(float) for name in ("year", "area"))

    def covariance(*blocks):
        x = np.column_stack([*blocks, np.ones(len(sets))])
        return np.linalg.inv(x.T @ x)[:5, :5]

    ratios = np.linalg.eigvals(np.linalg.solve(covariance(years), covariance(years, areas)))
    check = evidence_of(tmp_path, sets, factors=AREA).checks["nearly_confounded"]
    assert check.figure == pytest.approx(ratios.real.max())
    assert not check.flagged
