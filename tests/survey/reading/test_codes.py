"""Codes stay as written, and missing codes go by column."""

import pandas as pd
import pytest

from cpue_lib.errors import CpueError
from tests.survey.support import followed, levels, names, notes, removed, values, warnings

DATA = "data: {sets: {file: sets.csv, %s}, year: year, catch: n}\n"
JOINED = "data: {sets: {file: %s}, year: year, animals: {file: catch.csv, key: %s, count: n}}\n"


def sets(*codes):
    return "code,year,n\n" + "".join(f"{code},{year},{year % 2}\n" for code in codes for year in (2001, 2002))


@pytest.mark.parametrize("codes", [("01E2", "10E1", "37E9"), ("1.1", "1.10", "1.2"), ("007", "08", "2.50")])
@pytest.mark.parametrize("source", ["code", "coalesce(code, 0)", "if(year > 0, code, code)"])
def test_levels_are_as_written(folder, codes, source):
    survey = folder.read(DATA % "" + f"factors:\n  code: {source}", sets=sets(*codes))
    assert levels(survey, "code")[::2] == list(codes)
    assert survey.account.corrections == {"codes"}


@pytest.mark.parametrize(
    ("rule", "kept"),
    [
        ("code != '01E2'", ["10E1", "1.1", "1.10"]),
        ("code in ['10e1', '1.10']", ["10E1", "1.10"]),
        ("code == 1.1", ["1.1", "1.10"]),
    ],
)
def test_rules_compare_text_as_written_and_numbers_by_value(folder, rule, kept):
    analysis = DATA % "" + f"factors: {{code: code}}\nkeep:\n- where: {rule}\n  because: x"
    survey = folder.read(analysis, sets=sets("01E2", "10E1", "1.1", "1.10"))
    assert levels(survey, "code")[::2] == kept
    assert ("matched each of 1.1, 1.10" in warnings(survey)) == ("'" not in rule)


@pytest.mark.parametrize(
    ("codes", "groups"),
    [
        (("1.1", "1.10"), "{a: [1.1], b: [1.10]}"),
        (("01E2", "10E1"), "{a: [01E2], b: [10E1]}"),
        (("2.50", "07"), "{a: [2.5], b: [7]}"),
        (("0.5", "7.0"), "{a: [0.50], b: [07]}"),
    ],
)
def test_groups(folder, codes, groups):
    survey = folder.read(DATA % "" + f"factors: {{g: {{from: code, groups: {groups}}}}}", sets=sets(*codes))
    assert levels(survey, "g") == ["a", "a", "b", "b"]


@pytest.mark.parametrize(("codes", "before", "after"), [(("1.1", "1.10"), 2, 1), (("07", "7"), 1, 2)])
def test_the_type_that_a_warning_offers_reverses_the_choice(folder, codes, before, after):
    analysis = DATA + "factors: {code: code}"
    survey = folder.read(analysis % "", sets=sets(*codes))
    settled = folder.read(analysis % followed(warnings(survey), "types"))
    assert (survey.variables["code"].size, settled.variables["code"].size) == (before, after)
    assert not warnings(settled)


def test_one_word_does_not_change_how_the_other_codes_are_read(scope_of):
    codes = ["07", "7.0", "1e+05", "1.10"]
    assert names(scope_of({"x": [*codes, "odd"]}), "x")[:4] == names(scope_of({"x": codes}), "x")


def test_keys_are_as_written(folder):
    survey = folder.read(
        JOINED % ("sets.csv", "code"),
        sets="code,year\n1.1,2001\n1.10,2001\n01E2,2002\n10E1,2002\n07,2002\n",
        catch="code,n\n1.10,2\n10E1,3\n7.0,4\n",
    )
    assert survey.catch.tolist() == [0, 2, 0, 3, 4]


def test_a_stored_number_matches_a_key_with_fixed_decimals(folder):
    pd.DataFrame({"code": [1.5, 2.0, 3.25], "year": [2001, 2002, 2002]}).to_parquet(folder.path / "s.parquet")
    survey = folder.read(JOINED % ("s.parquet", "code"), catch="code,n\n1.50,2\n2.00,3\n")
    assert survey.catch.tolist() == [2, 3, 0]


def test_a_type_for_one_table_holds_for_both(folder):
    analysis = JOINED % ("sets.csv, types: {code: text}", "code")
    survey = folder.read(analysis, sets="code,year\n07,2001\n7,2002\n", catch="code,n\n07,2\n7,3\n7,1\n")
    assert survey.catch.tolist() == [2, 4]


def test_stated_types(scope_of):
    dates = scope_of({"x": ["2001-05-31", "31 May 2001", ""]}, types={"x": "date"})
    assert names(dates, "x") == ["2001-05-31", "2001-05-31", None]
    with pytest.raises(CpueError, match="row 3: column 'x' holds 'a' where a number"):
        names(scope_of({"x": ["1", "a"]}, types={"x": "number"}), "x")
    with pytest.raises(CpueError, match="its type is 'text'"):
        values(scope_of({"x": ["1"]}, types={"x": "text"}), "x")
    with pytest.raises(CpueError, match=r"no column 'sit', which 'types' names\n.*'site'"):
        scope_of({"site": ["1"]}, types={"sit": "text"})


@pytest.mark.parametrize(
    ("cells", "is_likely"),
    [
        (["-9", "4", "-1.5"], True),
        (["-99.0", "20", "30"], True),
        (["-9", "-80.2", "-79"], True),
        (["999", "20", "30"], True),
        (["-9", "-8.5", "-10"], False),
        (["-99", "-97.1", "-96"], False),
        (["99", "0", "12"], False),
        (["999", "1000", "800"], False),
    ],
)
def test_a_code_is_likely_only_where_it_stands_apart(scope_of, cells, is_likely):
    assert values(scope := scope_of({"x": cells}), "x") == list(map(float, cells))
    assert ("row 2: column 'x' holds" in notes(scope)) == is_likely


def test_the_missing_code_that_a_warning_offers_spares_other_columns(folder):
    table = "Temp (C),lon,year,n\n-9,-9,2001,1\n4,-9,2001,0\n6,-8,2002,2\n"
    analysis = DATA + "factors: {t: {from: Temp (C), breaks: [5]}, lon: {from: lon, continuous: linear}}"
    survey = folder.read(analysis % followed(warnings(folder.read(analysis % "", sets=table)), "missing"))
    assert (levels(survey, "lon"), removed(survey)) == ([-9, -8], {("missing", "t"): 1})
    assert survey.account.missing_codes == {"Temp (C)": ("-9",)}


def test_codes_for_the_file_and_for_a_column_together(scope_of):
    scope = scope_of({"a": ["ND", "-9"], "b": ["ND", "-9"]}, missing=["ND", {"A": -9}])
    assert (values(scope, "a"), values(scope, "b")) == ([None, None], [None, -9])


def test_what_is_no_code_is_refused(folder):
    assert "not a code" in folder.refusal(DATA % "missing: {n: {a: b}}", sets=sets("a"))


def test_a_code_for_the_whole_file_spares_a_key(folder):
    analysis = JOINED % ("sets.csv, missing: [-9]", "[station, haul], missing: [-9]")
    table, catch = "station,haul,year\n-9,1,2001\n-9,2,2002\n5,3,2002\n", "station,haul,n\n-9,2,4\n5,3,1\n"
    assert folder.read(analysis, sets=table, catch=catch).catch.tolist() == [0, 4, 1]
    assert "rows 3, 5: the key (station, haul) is incomplete" in folder.refusal(
        analysis, sets=table + "-9,2,2001"
    )
