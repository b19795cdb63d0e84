"""Trip selection by the other species."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit

import cpue_lib
from cpue_lib import CpueError, Paper
from tests.paper.reading import dangling, plain, whole
from tests.papers import simulate, write_analysis

SPECIES = ["grunt", "scamp", "drum", "eel"]


def trips():
    """Grunt and scamp share the target's reef, drum avoids it, and eel is rare."""
    sets, random = simulate(per_year=150), np.random.RandomState(2)
    reef = random.random_sample(len(sets)) < 0.5
    for name, (off, on) in zip(SPECIES, [(-2, 1), (-2.5, 0), (0.5, -2), (-4, -4)], strict=True):
        sets[name] = 3 * (random.random_sample(len(sets)) < expit(np.where(reef, on, off)))
    return sets.assign(sharks=sets["sharks"] * (reef | (sets["id"] % 20 == 0)))


def analysis(data=None, **targeting):
    return {
        "survey": "s",
        "species": "s",
        "data": {"sets": "sets.csv", "year": "year", "catch": "sharks"} | (data or {}),
        "targeting": {"species": SPECIES} | targeting,
    }


def by_statsmodels(sets):
    target = sets["sharks"] > 0
    fit = sm.Logit(target, sm.add_constant((sets[SPECIES[:3]] > 0).astype(float))).fit(disp=False)
    cutoff = min((abs((fit.predict() > t / 100).sum() - target.sum()), t / 100) for t in range(1, 100))[1]
    return fit, cutoff, fit.predict() > cutoff


def test_coefficients_and_trips_match_statsmodels(tmp_path):
    sets = trips()
    fit, _, kept = by_statsmodels(sets)
    (results := cpue_lib.fit(analysis(), sets)).save(tmp_path)
    species = pd.read_csv(tmp_path / "all" / "targeting-species.csv")
    assert species["status"].tolist() == ["used"] * 3 + ["rare"]
    np.testing.assert_allclose(species[["coefficient", "se"]][:3].T, [fit.params[1:], fit.bse[1:]], rtol=1e-5)
    by_hand = cpue_lib.fit(analysis() | {"targeting": None}, sets[kept])
    pd.testing.assert_frame_equal(results["all"].table, by_hand["all"].table)


def test_a_catch_table_gives_the_same_as_columns():
    sets = trips()
    rows = sets.melt("id", [*SPECIES, "sharks"], "name", "count").query("count > 0")
    rows["name"] = rows["name"].replace("drum", "O'Neill's drum")
    animals = {"file": "catch.csv", "key": "id", "where": "name == 'sharks'", "count": "count"}
    names = ["grunt", "scamp", "O'Neill's drum", "eel"]
    keys = analysis({"catch": None, "animals": animals}, column="name", species=names)
    with pytest.warns(UserWarning, match="no row"):
        found = cpue_lib.fit(keys, {"sets.csv": sets[["id", "year"]], "catch.csv": rows})
    pd.testing.assert_frame_equal(found["all"].table, cpue_lib.fit(analysis(), sets)["all"].table)


def test_every_positive_trip_can_be_kept():
    sets = trips()
    table = cpue_lib.fit(analysis(keep_positive=True), sets)["all"].table
    assert table["n"].sum() == (by_statsmodels(sets)[2] | (sets["sharks"] > 0)).sum()


def test_doubtful_species_are_named(tmp_path):
    sets = trips()
    sets = sets.assign(twin=sets["grunt"], none=0, sure=(sets["sharks"] > 3).astype(int))
    with pytest.warns(UserWarning) as said:
        cpue_lib.fit(analysis(species=["grunt", "twin", "none", "sure", "drum"]), sets).save(tmp_path)
    messages = " ".join(str(warning.message) for warning in said)
    assert "no set has none" in messages and "sure decided some sets outright" in messages
    status = pd.read_csv(tmp_path / "all" / "targeting-species.csv")["status"].tolist()
    assert status == ["used", "redundant", "rare", "infinite", "used"]


@pytest.mark.parametrize("listed", list(permutations(["grunt", "drum_alone", "either"])))
def test_of_species_that_repeat_one_another_the_last_listed_is_left_out(listed, tmp_path):
    sets = trips()
    sets["drum_alone"] = sets["drum"] * (sets["grunt"] == 0)
    sets["either"] = sets["grunt"] + sets["drum_alone"]
    cpue_lib.fit(analysis(species=list(listed)), sets).save(tmp_path)
    species = pd.read_csv(tmp_path / "all" / "targeting-species.csv")
    assert species["status"].tolist() == ["used", "used", "redundant"]
    fit = sm.Logit(sets["sharks"] > 0, sm.add_constant((sets[list(listed[:2])] > 0).astype(float))).fit(
        disp=False
    )
    np.testing.assert_allclose(species["coefficient"][:2], fit.params[1:], rtol=1e-5)


@pytest.mark.parametrize(
    ("targeting", "message"),
    [
        ({"species": ["grunt", "sharks"]}, "it is the target itself"),
        ({"species": ["eel"]}, "no listed species is found in 5.0%"),
        ({"species": ["grunt", "grunt"]}, "lists 'grunt' twice"),
        ({"species": ["grnt"]}, "Did you mean 'grunt'"),
        ({"species": {"odd": "grunt - 1"}}, "the catch is negative"),
        ({"cutoff": 0.99}, "do not give two years"),
        ({"column": "name"}, "there is no catch table"),
    ],
)
def test_refusals(targeting, message):
    with pytest.raises(CpueError, match=message):
        cpue_lib.fit(analysis(**targeting), trips())


def test_the_paper_gives_the_cutoff_and_the_trips_kept(tmp_path, undrawn):
    sets = trips()
    _, cutoff, kept = by_statsmodels(sets)
    text = whole(Paper(write_analysis(tmp_path, sets, targeting={"species": SPECIES}), appendix=True), True)
    assert dangling(text) == []
    assert f"At the cutoff of {cutoff} (@fig-targeting-cutoff), {kept.sum()} of the 900 sets" in plain(text)


def test_dropped_trips_of_two_vessels_cannot_be_found_by_subtraction(tmp_path, undrawn):
    sets = trips()
    sets.loc[~by_statsmodels(sets)[2] & (sets["year"] == 2016), "boat"] = "Z"
    paper = Paper(write_analysis(tmp_path, sets, {"vessel": "boat"}, targeting={"species": SPECIES}))
    (table,) = (table for table in paper.tables() if table.label == "tbl-targeting-years")
    withheld = [row[0] for row in table.cells() if row[1:3] == ["W", "W"] and row[-1] == "W"]
    assert "2016" in withheld and len(withheld) == 2
