"""No vessel is named, however the analysis refers to it."""

import json
import pickle
import re

import pytest

from cpue_lib import CpueError, Paper, fit
from cpue_lib.index.standardize import fit_spec
from cpue_lib.results.withholding.names import analysis_warnings
from cpue_lib.spec.load import load
from tests.confidential import FLEET, confidential, observed, views_of

ANALYSES = {
    "rule": {"keep": [{"where": "boat != 'Hull Zq6'", "because": "HULL-ZQ6 reported unreliably"}]},
    "rule on another column": {"keep": [{"where": "skipper != 'Skipper Zq6'", "because": "doubts"}]},
    "levels": {"factors": {"boat": "boat", "skipper": "skipper"}},
    "groups": {"factors": {"fleet": {"from": "boat", "groups": {FLEET[0]: FLEET[:1], "rest": FLEET[1:]}}}},
    "level of many": {
        "factors": {"fleet": {"from": "boat", "groups": {FLEET[0]: FLEET[:4], "b": FLEET[4:]}}}
    },
    "rules": {"factors": {"fleet": {"rules": {"some": f"boat in {FLEET[:3]}", "others": "hooks > 0"}}}},
    "effort": {"data": {"effort": "if(boat == 'Hull Zq3', 2, 1) * hooks"}},
    "title": {"title": "Without F/V Hull Zq6", "survey": "Hull Zq1 charter"},
}


@pytest.mark.parametrize("keys", ANALYSES.values(), ids=ANALYSES)
def test_the_view_holds_no_name(tmp_path, keys):
    sets = observed()
    sets["skipper"] = sets["boat"].str.replace("Hull", "Skipper")
    held = pickle.dumps(views_of(confidential(tmp_path, sets, **keys), diagnose=True)).lower()
    assert re.findall(rb"(?:hull|skipper).zq\d", held) == []
    assert b"cpue_lib.models.design" not in held and b"vessel_names" not in held


def test_a_short_name_goes_only_where_it_is_a_vessels(tmp_path):
    sets = observed().assign(month=lambda frame: frame["id"] % 3 + 1)
    sets["boat"] = sets["boat"].str[-1]
    keep = [{"where": "boat != 3", "because": "vessel 3 fished only 2 lines"}]
    view = views_of(confidential(tmp_path, sets, keep=keep, factors={"trip": "month * 1"}))["all"]
    assert view.sets.account.removals[0].subject == "vessel [withheld] fished only 2 lines"
    assert view.sets.factors["trip"].levels == ("1", "2", "3")


def test_complete_result_files_name_no_vessel_either(tmp_path):
    sets = observed()
    sets.loc[sets["boat"] == FLEET[4], "sharks"] = 0
    model = {"family": "poisson", "selection": "none", "terms": {"count": ["boat"]}}
    fit(confidential(tmp_path, sets, factors={"boat": "boat"}, model=model)).save(tmp_path / "out")
    record = json.loads((tmp_path / "out/all/model.json").read_bytes())
    assert [one["level"] for one in record["count"]["set_aside"]] == [["5"]]


def test_a_name_that_would_label_files_is_refused(tmp_path):
    with pytest.raises(CpueError, match="holds the name of a vessel"):
        Paper(confidential(tmp_path, indices={"without_hull_zq6": {"model": {"preset": "sas"}}}))


def test_the_author_is_told_where_the_analysis_names_a_vessel(tmp_path):
    def warnings():
        spec = load(analysis)
        return [warning.cause for warning in analysis_warnings(spec, fit_spec(spec))]

    analysis = confidential(tmp_path)
    assert warnings() == []
    analysis.write_text("# Ask about hull zq4\n" + analysis.read_text("utf-8"), "utf-8")
    assert warnings() == ["names a vessel (line 1)."]
    sets = observed().assign(boat=lambda frame: frame["boat"].str[-1])
    confidential(tmp_path, sets, keep=[{"where": "boat != 3", "because": "doubts"}])
    assert warnings() == ["names a vessel (in a rule or a factor)."]
