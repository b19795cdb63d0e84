"""The warning that two revisions differ by fewer than three vessels."""

import pandas as pd
import pytest

from cpue_lib.results.archived import Archive
from cpue_lib.results.revisions.closeness import close_revision
from tests.archiving import CONFIDENTIAL, fitted, freeze, make_paper, simulate, write_sets

FEW = "by the sets of fewer than three vessels"


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    """Its data are withheld."""
    return freeze(make_paper(tmp_path_factory.mktemp("earlier"), CONFIDENTIAL))


def warnings(earlier, folder, sets=None, more=""):
    paper = make_paper(folder, CONFIDENTIAL + more, sets)
    return " ".join(warning.cause for warning in close_revision(Archive(earlier), *fitted(paper)))


def test_a_rule_that_removes_one_vessel(earlier, tmp_path):
    assert FEW in warnings(earlier, tmp_path, more="keep: [{where: vessel != 'hull-4', because: doubts}]\n")


def test_changes_of_many_vessels_or_of_no_set_are_no_cause(earlier, tmp_path):
    assert warnings(earlier, tmp_path / "year", simulate(2007)) == ""
    assert warnings(earlier, tmp_path / "shuffled", simulate(2007)[::-1]) == ""
    assert warnings(earlier, tmp_path / "model", more="model: {family: delta-gamma}\n") == ""


def test_rows_of_one_vessel_added_beside_a_whole_year(earlier, tmp_path):
    late = simulate().query("year == 2005 and vessel == 'hull-3'")
    said = warnings(earlier, tmp_path, pd.concat([simulate(2007), late]))
    assert said == "it differs from the earlier revision by fewer than three vessels in 2005."


def test_a_correction_cannot_be_judged_without_the_earlier_data(earlier, tmp_path):
    sets = simulate()
    sets.loc[180, "catch"] += 5
    assert "may differ from the earlier revision by fewer than three vessels in 2005" in warnings(
        earlier, tmp_path, sets
    )


def test_another_covering_year_gives_the_first_away(earlier, tmp_path):
    more = "keep: [{where: year != 2006 or bait == 'squid' or hooks > 100, because: doubts}]\n"
    assert "only one revision withholds 2001, 2006, which may give away 2003" in warnings(
        earlier, tmp_path, more=more
    )


def test_diff_warns_and_names_no_vessel(tmp_path, cpue):
    paper = make_paper(tmp_path, CONFIDENTIAL + "keep: [{where: vessel != 'hull-3', because: hull-3 lied}]\n")
    first = freeze(paper, withhold=False)
    (paper / "analysis.yml").write_text(CONFIDENTIAL, encoding="utf-8")
    write_sets(paper, simulate()[::-1])
    said = cpue("diff", first, paper).stdout
    assert FEW in said and "keep: removed a rule ([withheld] lied)" in said
    assert "hull" not in said and "sets analyzed" not in said


def test_a_change_of_trip_selection_that_adds_the_trips_of_one_vessel(tmp_path):
    sets = simulate()
    sets["grunt"] = ((sets["catch"] > 0) ^ (sets.index % 7 == 0)) * 1
    sets.loc[(sets["catch"] > 0) & (sets["vessel"] != "hull-4"), "grunt"] = 1
    keys = "targeting: {species: [grunt], cutoff: 0.5, keep_positive: %s}\n"
    earlier = freeze(make_paper(tmp_path / "first", CONFIDENTIAL + keys % "false", sets))
    assert warnings(earlier, tmp_path / "same", sets, keys % "false") == ""
    assert FEW in warnings(earlier, tmp_path / "more", sets, keys % "true")
