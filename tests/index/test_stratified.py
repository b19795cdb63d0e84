"""The stratified mean, against sums done by hand and against R's survey package."""

import numpy as np
import pandas as pd
import pytest

import cpue_lib
from cpue_lib import CpueError, Paper
from tests.paper.reading import dangling, plain, whole
from tests.papers import simulate, write_analysis

AREAS = {"north": 100, "south": 300, "west": 600}
# Strata a and b have the weights 0.25 and 0.75. In 2002, a has one set; in 2003, none.
SMALL = pd.DataFrame(
    [(2001, "a", y) for y in (0, 4)]
    + [(2001, "b", y) for y in (1, 2, 6)]
    + [(2002, "a", 8)]
    + [(2002, "b", y) for y in (0, 2)]
    + [(2003, "b", y) for y in (3, 5)],
    columns=["year", "area", "n"],
)


def analysis(strata, /, **model):
    return {
        "survey": "s",
        "species": "s",
        "data": {"sets": "sets.csv", "year": "year", "catch": "n"},
        "factors": {"area": "area"},
        "model": {"estimator": "stratified-mean", "strata": {"factor": "area"} | strata} | model,
    }


def small(**strata):
    with pytest.warns(UserWarning) as said:
        table = cpue_lib.fit(analysis({"areas": {"a": 10, "b": 30}} | strata), SMALL)["all"].table
    return table, " ".join(str(warning.message) for warning in said)


def test_thin_strata_are_named_and_follow_the_default_rules():
    table, said = small()
    np.testing.assert_allclose(table["index"], [2.75, 2.75, np.nan])
    np.testing.assert_allclose(table["se"][:2] ** 2, [8 / 32 + 9 / 16 * 7 / 3, 2 / 16 + 9 / 16])
    assert "no set in 'a' (2003)" in said and "only one set in 'a' (2002)" in said


def test_the_other_rules():
    table, _ = small(unsampled="rescale", single="zero")
    np.testing.assert_allclose(table["index"], [2.75, 2.75, 4])
    np.testing.assert_allclose(table["se"][1:], [0.75, 1])
    assert small(single="blank")[0]["cv"].isna().tolist() == [False, True, True]


def test_clusters_match_r():
    """svymean on the boats' means, with svydesign(ids = ~1, strata = ~area, weights = ~W/n)."""
    sets = simulate(years=2).rename(columns={"sharks": "n"})
    table = cpue_lib.fit(analysis({"areas": AREAS, "cluster": "boat"}), sets)["all"].table
    np.testing.assert_allclose(
        table[["index", "se"]].to_numpy().ravel(), [2.3302083, 0.2862470, 2.7282589, 0.5249125], rtol=1e-6
    )


def test_a_file_gives_the_areas_of_crossed_strata():
    sets = simulate().rename(columns={"sharks": "n"})
    sets["zone"] = np.where(sets["depth"] < 25, "shallow", "deep")
    cells = sets.groupby(["zone", "area"], as_index=False).size().assign(km2=[1, 2, 3, 4, 5, 6])
    keys = analysis({"factor": ["area", "zone"], "areas": {"file": "areas.csv", "area": "km2"}})
    keys["factors"]["zone"] = "zone"
    table = cpue_lib.fit(keys, {"sets.csv": sets, "areas.csv": cells})["all"].table
    means = sets.groupby(["year", "zone", "area"])["n"].mean().unstack(["zone", "area"])
    np.testing.assert_allclose(table["index"], means.to_numpy() @ np.arange(1, 7) / 21)


@pytest.mark.parametrize(
    ("strata", "model", "message"),
    [
        ({"areas": {"a": 1, "b": 1, "c": 1}}, {}, "no kept set lies in the stratum 'c'"),
        ({"areas": {"a": 1}}, {}, "sets, but no area, for 'b'"),
        ({"areas": {"a": 1, "b": 0}}, {}, "areas.b"),
        ({"areas": {"a": 1, "A": 2, "b": 1}}, {}, "'a' has two areas"),
        ({"areas": {"a": 1}, "factor": "aera"}, {}, "Did you mean 'area'"),
        ({"areas": {"a": 1, "b": 1}}, {"family": "tweedie"}, "'family' would have no effect"),
        ({"areas": {"a": 1, "b": 1}}, {"strata": None}, "needs 'strata'"),
    ],
)
def test_refusals(strata, model, message):
    with pytest.raises(CpueError, match=message):
        cpue_lib.fit(analysis(strata, **model), SMALL)


def test_no_complete_year_is_an_error():
    sets = SMALL[(SMALL["area"] == "a") == (SMALL["year"] == 2001)]
    with pytest.raises(CpueError, match=r"no year has a stratified mean.*'a' \(2002, 2003\)"):
        cpue_lib.fit(analysis({"areas": {"a": 1, "b": 1}}), sets)


@pytest.mark.parametrize("estimator", ["stratified-mean", "model"])
def test_the_paper_names_thin_strata_and_its_rules(tmp_path, undrawn, estimator):
    sets = simulate().query("not (year == 2015 and area == 'west')")
    sets = sets.drop(sets.query("year == 2017 and area == 'north'").index[1:])
    model = {"estimator": estimator, "strata": {"factor": "area", "areas": AREAS}}
    text = whole(Paper(write_analysis(tmp_path, sets, model=model), appendix=True), appendix=True)
    assert dangling(text) == []
    assert "There was no set in stratum west (2015). A year that missed a stratum was given no" in plain(text)
    assert "only one observation in stratum north (2017). Any stratum with one" in plain(text)
    assert ("{#fig-stratified-mean" in text) == ("binomial" in text) == (estimator == "model")


def withheld_strata(folder, sets, areas):
    """When two vessels alone fish in the west."""
    sets.loc[sets["area"] == "west", "boat"] = np.where(sets.query("area == 'west'")["id"] % 2, "Y", "Z")
    model = {"estimator": "stratified-mean", "strata": {"factor": "area", "areas": areas}}
    paper = Paper(write_analysis(folder, sets, {"vessel": "boat"}, model=model))
    (strata,) = (table for table in paper.tables() if table.label == "tbl-strata")
    return [row[0] for row in strata.cells() if row[3:] == ["W"] * 3]


def test_a_stratum_of_two_vessels_is_withheld_with_a_second(tmp_path, undrawn):
    sets = simulate(per_year=160)
    sets.loc[(sets["area"] == "north") & (sets["depth"] > 27), "area"] = "east"
    withheld = withheld_strata(tmp_path, sets, AREAS | {"east": 200})
    assert "west" in withheld and len(withheld) == 2


def test_of_only_three_strata_none_can_be_shown(tmp_path, undrawn):
    """Each year's two means would cancel one stratum, and the total shown another, leaving the west."""
    assert withheld_strata(tmp_path, simulate(), AREAS) == list(AREAS)
