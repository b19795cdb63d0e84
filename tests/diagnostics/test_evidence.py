"""The diagnostics, against worked figures and against direct computation."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cpue_lib import fit
from cpue_lib.diagnostics import significance
from cpue_lib.diagnostics.comparison import folds
from cpue_lib.diagnostics.evidence import gather
from cpue_lib.index.standardize import fit_spec
from cpue_lib.results.view.build import public_view
from cpue_lib.spec.load import load
from tests.papers import simulate, write_analysis

GIVEN = {"selection": "none", "terms": {"binomial": ["area"], "positive": ["area"]}}


def evidence_of(folder, sets=None, data=None, **keys):
    return gather(fit_spec(load(write_analysis(folder, sets, data, **keys)))["all"])


def test_influence_matches_the_worked_example(tmp_path):
    rows = [
        (year, area, rate * noise)
        for year, in_b in zip((2001, 2002, 2003), (1, 2, 3), strict=True)
        for area, rate in [("A", 1)] * (4 - in_b) + [("B", 2)] * in_b
        for noise in (0.5, 2)
    ]
    sets = pd.DataFrame(rows, columns=["year", "area", "sharks"])
    (area,) = evidence_of(tmp_path, sets, factors={"area": "area"}, model=GIVEN).influences["positive"]
    assert area.annual == pytest.approx([0.840896, 1, 1.189207], abs=1e-6)
    assert area.overall == pytest.approx(0.122462, abs=1e-6)
    assert np.exp(area.effect) == pytest.approx([2**-0.5, 2**0.5])


def test_steps_and_peels_equal_separate_analyses(tmp_path):
    sets = simulate()
    evidence = public_view(evidence_of(tmp_path, sets, model=GIVEN).result).diagnostics
    early = fit(tmp_path, sets[sets["year"] <= 2017])["all"].table["index"].to_numpy()
    assert evidence.retrospective[2017][:4] == pytest.approx(early / early[:3].mean())
    assert list(evidence.retrospective) == [2019, 2018, 2017, 2016]
    alone = fit(write_analysis(tmp_path / "alone", sets, factors={}))["all"].table["index"]
    assert evidence.steps["year",] == pytest.approx(alone / alone.mean())


def test_the_influential_set_is_found_and_its_effect_is_exact(tmp_path):
    sets = simulate(per_year=30)
    sets.loc[70, "sharks"] = 3000
    evidence = evidence_of(tmp_path, sets, model=GIVEN)
    without = fit(tmp_path, sets.drop(70))["all"].table["index"][2]
    assert evidence.single_set.position == 70
    assert evidence.single_set.change == pytest.approx(without / evidence.result.table["index"][2] - 1)
    assert evidence.checks["single_set"].flagged
    assert evidence.checks["normality"].flagged


@pytest.mark.parametrize(
    "family", ["delta-lognormal", "delta-gamma", "poisson", "negative-binomial", "tweedie"]
)
def test_residuals_are_standard_normal_when_the_model_is_right(tmp_path, family):
    sets, random = simulate(per_year=500), np.random.RandomState(3)
    mean, n = np.where(sets["area"] == "south", 3.0, 1.0), len(sets)
    caught = random.random_sample(n) < mean / 4
    sets["sharks"] = {
        "delta-lognormal": caught * mean * random.lognormal(0, 0.7, n),
        "delta-gamma": caught * mean * random.gamma(2, 1, n),
        "poisson": random.poisson(mean),
        "negative-binomial": random.poisson(mean * random.gamma(0.7, 1 / 0.7, n)),
        "tweedie": random.gamma(random.poisson(mean**0.5), mean**0.5),
    }[family]
    evidence = evidence_of(tmp_path, sets, model={"family": family})
    for own in evidence.residuals.values():
        assert stats.kstest(own.residual, "norm").pvalue > 0.01
    assert evidence.fitted_proportion.mean() == pytest.approx((sets["sharks"] > 0).mean(), abs=0.015)
    assert not evidence.checks["dispersion"].flagged


def test_a_sound_analysis_has_no_flag_and_a_poor_one_has_each(tmp_path):
    assert not any(check.flagged for check in evidence_of(tmp_path).checks.values())
    sets = simulate(per_year=200).assign(gear=lambda frame: frame["year"] > 2016)
    sets["sharks"] *= (sets["id"] % 23 == 0) * (sets["year"] != 2015) * (sets["area"] != "west") * 9
    model = {"family": "poisson", "selection": "none", "terms": {"count": ["area"]}}
    checks = evidence_of(
        tmp_path,
        sets,
        factors={"area": "area", "gear": "gear"},
        model=model,
        report={"checks": {"cv": 0.05, "nominal_ratio": 1.01}},
    ).checks
    assert [name for name, check in checks.items() if not check.flagged] == [
        "nearly_confounded",  # these two have tests of their own
        "thin_level",
    ]


def test_the_trend_is_that_of_a_plain_regression():
    years, index = np.array([2001, 2002, 2004, 2005, 2006]), np.array([1.0, 1.4, np.nan, 1.7, 2.6])
    found, known = significance.trend(years, index), np.isfinite(index)
    expected = stats.linregress(years[known], np.log(index[known]))
    assert (found.change, found.p) == pytest.approx((np.expm1(expected.slope), expected.pvalue))
    assert found.upper == pytest.approx(np.expm1(expected.slope + 4.302653 * expected.stderr))
    assert significance.trend(years[:2], index[:2]) is None


def test_the_signed_rank_test_matches_r():
    # wilcox.test(a, b, paired = TRUE, exact = FALSE, correct = FALSE)
    a, b = [0, 3, 1, 0, 5, 2, 2, 7, 1, 4, 0, 6], [0, 1, 2, 0, 1, 2, 1, 2, 3, 0, 1, 2]
    found = significance.signed_rank(np.array([[*a, np.nan], [*b, 9]]).T)
    assert (found.pairs, found.differing, found.totals) == (12, 9, (31, 15))
    assert (found.z, found.p) == pytest.approx((1.6718280, 0.0945582), abs=1e-6)
    assert significance.signed_rank(np.array([b, a], float).T).z == pytest.approx(-found.z)


def test_cross_validation_matches_a_direct_computation(tmp_path):
    sets = simulate()
    evidence = evidence_of(tmp_path, sets, factors={}, model={"compare_families": ["poisson", "delta-gamma"]})
    fold = folds(evidence.result.survey, 1)
    means = [
        sets["sharks"][(fold != f) & (sets["year"] == y)].mean()
        for f, y in zip(fold, sets["year"], strict=True)
    ]
    rmse = np.sqrt(((sets["sharks"] - means) ** 2).mean())
    own, poisson, gamma = evidence.families
    assert (poisson.rmse, gamma.rmse) == pytest.approx((rmse, rmse))  # with year alone, both predict the mean
    assert poisson.gap == pytest.approx(rmse - own.rmse)


def test_descriptive_results_match_pandas(tmp_path):
    sets = simulate()
    sets.loc[:1, "lat"] = [5481.92, np.nan]
    animals = sets.loc[sets.index.repeat(sets["sharks"]), ["id", "year"]]
    animals["cm"] = np.random.RandomState(1).randint(40, 150, len(animals))
    animals.to_csv(tmp_path / "animals.csv", index=False)
    data = {
        "animals": {"file": "animals.csv", "key": "id", "length": "cm"},
        "latitude": "lat",
        "longitude": "lon",
    }
    stages = {"young": {"below": 70}, "adult": {"at_least": 100}}
    evidence = evidence_of(tmp_path, sets, data, stages=stages, report={"scale": "max", "nominal_cv": "sd"})
    view, by_year = public_view(evidence.result), sets.groupby("year")["sharks"]
    lengths = view.sets.lengths.by_year[["n", "mean", "sd"]]
    assert lengths.to_numpy() == pytest.approx(
        animals.groupby("year")["cm"].agg(["size", "mean", "std"]).to_numpy()
    )
    shares = view.sets.lengths.stages["share"]
    assert shares.tolist()[:2] == pytest.approx([(animals["cm"] < 70).mean(), (animals["cm"] >= 100).mean()])
    assert view.sets.factors["area"].frequencies["nominal"].tolist() == pytest.approx(
        sets.groupby("area")["sharks"].mean().tolist()
    )
    assert view.scaled["nominal_cv"].tolist() == pytest.approx((by_year.std() / by_year.mean()).tolist())
    assert view.scaled["relative_index"].max() == 1
    cells = view.sets.map
    assert (cells.sets.sum(), cells.unplaced, cells.impossible) == (478, 2, 1)
