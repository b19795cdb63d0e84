"""From files to sets: the account of removals, errors, warnings and combined surveys."""

import numpy as np
import pytest

from tests.survey.support import levels, removed, warnings

DATA = "data: {sets: sets.csv, year: year, catch: n, effort: hooks}\n"
SETS = "id,year,n,hooks,depth,area\n1,2001,2,10,5,b\n2,2001,0,20,15,a\n3,2002,1,10,25,a\n4,2002,0,10,5,b\n"


def ordinary(extra=""):
    rows = (f"{i},{2001 + i % 4},{i % 3},{100 + i},{10 + i % 9},{28 + i / 100},-90\n" for i in range(80))
    return "id,year,n,hooks,depth,lat,lon\n" + "".join(rows) + extra


def test_each_set_is_removed_once_for_the_first_reason(folder):
    more = "5,2002,1,0,5,c\n6,2002,1,,5,a\n7,,,10,,a\n8,2002,,10,,a\n9,2002,1,10,,z\n10,2002,1,10,5,z\n"
    rules = "keep: [{where: hooks > 0, because: no gear}]\n"
    factors = "factors: {depth: {from: depth, breaks: [10, 20, 90]}, area: {from: area, groups: {x: [a, b]}}}"
    survey = folder.read(DATA + rules + factors, sets=SETS + more)
    lacking = {("missing", name): 1 for name in ("year", "catch", "depth")}
    assert removed(survey) == {("rule", "no gear"): 2, **lacking, ("no level", "area"): 1}
    assert survey.account.removals[0].undecided == 1
    assert (survey.cpue.tolist(), survey.row.tolist()) == ([0.2, 0, 0.1, 0], [2, 3, 4, 5])
    assert survey.variables["depth"].levels == ("<10", "10 to <20", "20 to <90")


def test_a_bad_cell_is_no_error_in_a_set_that_a_rule_removes(folder):
    rules = "keep: [{where: area != 'test', because: a trial}]"
    assert len(folder.read(DATA + rules, sets=SETS + "5,soon,many,-1,5,test\n")) == 4


def test_levels_sort_by_number_or_alphabet(folder):
    survey = folder.read(DATA + "factors: {depth: depth, area: area}", sets=SETS)
    assert [v.levels for v in survey.variables.values()] == [("2001", "2002"), ("5", "15", "25"), ("a", "b")]


def test_a_level_named_na_in_the_analysis_survives(folder):
    sets = SETS.replace(",a\n", ",NA\n").replace(",b\n", ",NO\n").replace(",25,", ",NA,")
    survey = folder.read(DATA + "factors: {sea: {from: area, groups: {NA: NA, NO: NO}}}", sets=sets)
    assert levels(survey, "sea") == ["NO", "NA", "NA", "NO"]


@pytest.mark.parametrize(
    ("sets", "message"),
    [
        (SETS + "5,2002,1,0,5,a\n", "sets.csv, row 6: the effort is zero or negative"),
        (SETS + "5,2002,-1,10,5,a\n", "sets.csv, row 6: the catch is negative"),
        (SETS + "5,2002,few,10,5,a\n", "sets.csv, row 6: column 'n' holds 'few'"),
        (SETS + "5,02,1,10,5,a\n", "sets.csv, row 6: the year is not a four-digit year"),
        (SETS.replace("hooks", "hoks"), "line 4: 'sets.csv' has no column 'hooks'\n  Did you mean 'hoks'?"),
        (SETS.replace("depth", "n"), "has 2 columns named 'n'"),
        ("year,n,hooks\n2001,0,1\n2002,0,1\n", "no catch in any of the 2 sets"),
        ("year,n,hooks\n2001,1,1\n2001,0,1\n", "all sets are from 2001"),
        ("year,n,hooks\n2001,,1\n2002,,1\n", "no set is left (removed: 2, no value for catch)"),
    ],
)
def test_bad_input(folder, sets, message):
    assert message in folder.refusal(DATA, sets=sets)


def test_the_exact_name_wins_over_one_that_differs_in_case(folder):
    assert folder.read(DATA, sets=SETS.replace("id", "N")).catch.tolist() == [2, 0, 1, 0]


def test_a_missing_file_gets_a_suggestion(folder):
    assert "Did you mean 'set.csv'?" in folder.refusal(DATA, set=SETS)


def test_a_count_family_needs_whole_numbers(folder):
    analysis = DATA + "model: {family: poisson}"
    assert "row 6: the catch is not a whole" in folder.refusal(analysis, sets=SETS + "5,2002,1.5,10,5,a\n")


def test_rules_that_remove_everything(folder):
    analysis = (
        "data: {sets: sets.csv, year: year, animals: {file: sets.csv, key: id}, latitude: n, longitude: n}\n"
    )
    analysis += "keep: [{where: id > 9, because: none}]\nfactors: {a: area, d: {from: depth, breaks: [9]}}"
    assert "no set is left (removed: 4, none" in folder.refusal(analysis, sets=SETS)


def test_an_identifier_is_no_factor(folder):
    sets = "id,year,n,hooks\n" + "".join(f"s{i},{2001 + i % 2},{i % 3},1\n" for i in range(5000))
    assert "5,000 levels in 5,000 sets" in folder.refusal(DATA + "factors: {id: id}", sets=sets)


MAPPED = DATA.replace("}", ", latitude: lat, longitude: lon}") + "factors: {d: {from: depth, breaks: [14]}}\n"


def test_an_ordinary_file_gets_no_warning(folder):
    assert warnings(folder.read(MAPPED, sets=ordinary())) == ""


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("80,2001,1,100,10,2812,-90", "row 82: the position is impossible"),
        ("80,2001,1,100,10,28,90", "row 82: the position is impossible"),
        ("80,2001,999,100,10,28,-90", "row 82: extreme catch (999); the others are from 0 to 2"),
        ("80,2001,1,1,10,28,-90", "row 82: extreme effort (1)"),
        ("80,2001,1,100,900,28,-90", "row 82: extreme 'depth' (900)"),
        ("80,2101,1,100,10,28,-90", "row 82: extreme year (2101)"),
        ("80,2001,,100,10,28,-90", "row 82: the catch is missing in 1 set"),
        ("80,2005,1,100,,28,-90", "every set of 2005 was removed for lack of a value for 'd'"),
        ("0,2001,0,100,10,28.0,-90", "rows 2, 82: each has a repeat"),
    ],
)
def test_warnings(folder, row, message):
    assert message in warnings(folder.read(MAPPED, sets=ordinary(row)))


def test_a_year_lost_to_a_rule_that_lacks_its_value(folder):
    survey = folder.read(
        DATA + "keep: [{where: depth > 0, because: x}]", sets=ordinary("80,2005,1,100,,28,-90")
    )
    assert survey.account.lost_years == {"depth > 0": (2005,)}


def test_a_file_without_zeros_is_doubted(folder):
    assert "every set has a catch" in warnings(folder.read(DATA, sets="year,n,hooks\n2001,1,1\n2002,2,1\n"))


def test_a_survey_may_cross_the_date_line(folder):
    sets = ordinary().replace(",-90\n", ",179.5\n", 3).replace(",-90\n", ",-179.5\n")
    assert folder.read(MAPPED, sets=sets).impossible_positions == 0


COMBINED = """
data: {year: year, catch: n}
surveys:
  East: {sets: sets.csv, effort: hooks, area: 30, columns: {trip: id}}
  West:
    sets: west.csv
    year: year(Date)
    catch: Sharks
    area: 10
    columns: {depth: Feet * 0.3048, area: Zone}
    keep: [{where: Feet < 100, because: too deep}]
keep: [{where: depth < 20, because: offshore}]
factors: {area: area}
model: {weights: area, bootstrap: {cluster: trip}}
"""
WEST = "Date,Sharks,Feet,Zone,Trip\n2001-05-01,3,10,A,1\n2003-05-01,0,20,c,1\n2003-05-02,1,500,c,2\n"


def test_surveys_with_their_own_columns_combine(folder):
    survey = folder.read(COMBINED, sets=SETS, west=WEST)
    assert levels(survey, "survey") == ["East"] * 3 + ["West"] * 2
    assert (survey.cpue.tolist(), survey.years.tolist()) == ([0.2, 0, 0, 3, 0], [2001, 2002, 2003])
    assert [level.lower() for level in levels(survey, "area")] == list("babac")
    assert "spell 'area' differently" in warnings(survey)
    assert survey.account.sets_read == {"East": 4, "West": 3}
    assert removed(survey) == {("rule", "too deep"): 1, ("rule", "offshore"): 1}
    np.testing.assert_allclose(np.bincount(survey.source, survey.weight), [3.75, 1.25])
    assert survey.cluster.tolist() == [0, 1, 2, 3, 3]
