"""Doing what a message advises gives the right sets."""

import pytest

from cpue_lib.errors import CpueError
from tests.survey.support import followed, levels, warnings

DATA = "data:\n  sets: {file: sets.csv, %s}\n  year: year\n  catch: n\n"
COVARIATE = "factors:\n  x:\n    continuous: linear\n    from: "


def complaint(folder, analysis, **files):
    try:
        return warnings(folder.read(analysis, **files))
    except CpueError as error:
        return str(error)


def sets(first, second):
    return f"year;n;x\n2001;0;{first}\n2002;2;{second}\n"


@pytest.mark.parametrize(
    ("cells", "use", "key", "expected"),
    [
        (("1,234", "2,345"), "x", "decimal", [1.234, 2.345]),
        (("03/04/2010", "05/06/2010"), "month(x)", "dates", [4, 6]),
        (("36954", "37354"), "year(x)", "dates", [2001, 2002]),
    ],
)
def test_a_setting_that_is_spelt_out(folder, cells, use, key, expected):
    analysis = DATA + COVARIATE + use
    message = complaint(folder, analysis % "", sets=sets(*cells)).replace("'decimal: point' or", "")
    survey = folder.read(analysis % followed(message, key))
    assert levels(survey, "x") == expected and not warnings(survey)


@pytest.mark.parametrize(
    ("content", "use", "advice", "setting", "expected"),
    [
        (sets("6.5", "18.25"), "hour(x)", "Set 'times' to", "times: hours", [6.5, 18.25]),
        (sets("45-07-28", "31-07-15"), "day(x)", "set 'dates'", "dates: year-first", [28, 15]),
        (sets("ND", "4"), "coalesce(x, 1)", "under 'missing'", "missing: ND", [1, 4]),
        (sets("3", "4").encode("cp1251") + b"#\x81\n", "x", "Set 'encoding'", "encoding: cp1251", [3, 4]),
        ("year;n;x\nyear;n;x;y\n2001;0;3;1\n2002;2;4;1\n", "x", "'header_row'", "header_row: 2", [3, 4]),
    ],
)
def test_a_setting_that_is_named(folder, content, use, advice, setting, expected):
    analysis = DATA + COVARIATE + use
    assert advice in complaint(folder, analysis % "", sets=content)
    assert levels(folder.read(analysis % setting), "x") == expected


def test_a_repeated_key(folder):
    analysis = DATA % "" + "  key: x\n"
    message = complaint(folder, analysis, sets=sets("a", "b") + "2002;3;b\n")
    assert folder.read(analysis + "  " + followed(message, "several_rows")).catch.tolist() == [0, 5]


def test_a_blank_catch(folder):
    assert "coalesce(COLUMN, 0)" in complaint(folder, DATA % "", sets=sets(1, 1) + "2002;;1\n")
    assert folder.read((DATA % "").replace(": n", ": coalesce(n, 0)")).catch.tolist() == [0, 2, 0]


def test_a_rule_that_lacks_a_value(folder):
    analysis = DATA % "" + "keep:\n- because: deep\n  where: x < 9"
    assert "'or missing(COLUMN)'" in complaint(folder, analysis, sets=sets(1, 1) + "2002;1;\n")
    assert len(folder.read(analysis + " or missing(x)")) == 3


def test_a_misspelt_level(folder):
    content = sets("Carolna", "Georgia") + "".join(f"{2001 + i % 2};{i};Carolina\n" for i in range(6))
    analysis = DATA % "" + "factors:\n  area: "
    mended = complaint(folder, analysis + "x", sets=content).partition("define the factor as: ")[2]
    assert levels(folder.read(analysis + mended), "area") == ["Carolina", "Georgia", *["Carolina"] * 6]


def test_pooled_surveys(folder):
    content = "year,n,survey\n2001,0,A\n2002,1,A\n2001,2,B\n2002,3,B\n"
    assert "from 2 surveys, which were pooled" in complaint(folder, DATA % "", sets=content)
    assert not complaint(folder, DATA % "" + "keep: [{where: survey == 'A', because: other}]")
    assert not complaint(folder, DATA % "" + "factors: {source: survey}")
    assert not complaint(folder, DATA % "", sets="year,n,survey\n2001,0,2001a\n2002,1,2002a\n")


def test_a_year_that_loses_its_catches(folder):
    message = complaint(folder, DATA % "" + "  effort: x", sets=sets(1, 1) + "2001;4;\n")
    assert "row 4: every set with a catch in 2001 was removed: no value for effort" in message
    assert not complaint(folder, DATA % "")


@pytest.mark.parametrize("column", ["n", "hooks", "time"])
def test_a_missing_code_that_stops_the_work_is_named(folder, column):
    last = ",".join("-9" if name == column else "5" for name in ("n", "hooks", "time"))
    sets = f"year,n,hooks,time\n2001,0,50,6\n2002,2,50,18\n2002,{last}\n"
    analysis = "data: {sets: {file: sets.csv, %s}, year: year, catch: n, effort: hooks}\n"
    analysis += "factors: {time: {from: hour(time), breaks: [12]}}"
    remedy = followed(folder.refusal(analysis % "", sets=sets), "missing")
    assert folder.read(analysis % remedy).catch.tolist() == [0, 2]


def test_a_header_far_down_is_found_for_the_user(folder):
    analysis = "data: {sets: {file: sets.csv, %s}, year: year, catch: n}"
    sets = "About the cruise, and more\n" * 150 + "year,n\n2001,0\n2002,2\n"
    remedy = followed(folder.refusal(analysis % "", sets=sets), "header_row")
    assert folder.read(analysis % remedy).catch.tolist() == [0, 2]
