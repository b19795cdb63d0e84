"""Numbers, levels, dates and times as people spell them."""

import numpy as np
import pytest

from cpue_lib.errors import CpueError
from cpue_lib.spec.expression import Expression
from tests.survey.support import names, notes

X = Expression("x")
YMD = Expression("year(x) * 10000 + month(x) * 100 + day(x)")


def labels(scope):
    return names(scope, "x")


@pytest.mark.parametrize(
    ("cells", "delimiter", "options", "expected"),
    [
        (["1,234", "12"], ",", {}, [1234, 12]),
        (["1,234", "1,5"], ";", {}, [1.234, 1.5]),
        (["1.234,5", "1.234"], ";", {}, [1234.5, 1234]),
        (["1,234"], ";", {"decimal": "comma"}, [1.234]),
        (["1,234"], ";", {"decimal": "point"}, [1234]),
        (["1.120", "980"], "\t", {}, [1120, 980]),
        (["1.125", "2"], "\t", {}, [1.125, 2]),
        (["1 234", "1'234", "−3", "+4", ".5", "1e+05", "2E-2"], ",", {}, [1234, 1234, -3, 4, 0.5, 1e5, 0.02]),
        (["", ".", "NA", "na", "N/A", "NaN", "#N/A", "NULL", "1"], ",", {}, [np.nan] * 8 + [1]),
        (["-9999", "-9999.00", "ND", "9999"], ",", {"missing": [-9999, "nd"]}, [np.nan] * 3 + [9999]),
        (["-99,9", "2,5"], ";", {"missing": [-99.9]}, [np.nan, 2.5]),
    ],
)
def test_numbers(scope_of, cells, delimiter, options, expected):
    np.testing.assert_array_equal(scope_of({"x": cells}, (), delimiter, **options).numbers(X), expected)


def test_a_column_may_use_the_other_decimal_mark(scope_of):
    scope = scope_of(
        {"a": ["1,5", "2,5", "3,5"], "b": ["1,1"] * 3, "x": ["27.5", "27.81", "27.125"]}, (), ";"
    )
    assert scope.numbers(X).tolist() == [27.5, 27.81, 27.125]


@pytest.mark.parametrize(
    "cell", ["about 3", "<5", "3 m", "1,23,4", "inf", "1e999", "0x10", "1_000", "-", "5%"]
)
def test_text_is_never_taken_for_a_number(scope_of, cell):
    with pytest.raises(CpueError, match=r"row 3: column 'x' holds .* where a number is needed"):
        scope_of({"x": ["1.5", cell]}).numbers(X)


def test_an_undeclared_code_is_reported(scope_of):
    scope = scope_of({"x": ["-9999", "2"]})
    assert scope.numbers(X)[0] == -9999
    assert "missing: {x: [-9999]}" in notes(scope)


@pytest.mark.parametrize(
    ("cells", "delimiter", "expression", "key"),
    [
        (["1,234", "2,345"], ";", "x", "decimal: comma"),
        (["1.234", "2.345"], ";", "x", "decimal: point"),
        (["03/04/2010", "05/04/2010"], ",", "month(x)", "dates: day-first"),
        (["15-07-31", "45-07-28", "31-07-45"], ",", "year(x)", "year-first"),
        (["42214"], ",", "year(x)", "'dates'"),
        (["6.30", "18.45"], ",", "hour(x)", "'times'"),
        (["36000", "81000"], ",", "hour(x)", "'times'"),
        (["2001-05-31"], ",", "x", r"year\(COLUMN\)"),
        (["13/04/2010", "14/04/2010", "04/15/2010"], ",", "month(x)", "row 4.*04/15/2010"),
    ],
)
def test_what_is_ambiguous_names_the_key_that_settles_it(scope_of, cells, delimiter, expression, key):
    with pytest.raises(CpueError, match=key):
        scope_of({"x": cells}, (), delimiter).numbers(Expression(expression))


@pytest.mark.parametrize(
    "cell",
    [
        *("2001-05-31", "2001/5/31", "20010531", "20010531.0", "5/31/2001", "31/05/2001", "31.05.2001"),
        *(
            "5/31/01",
            "31-May-01",
            "31MAY2001",
            "May 31, 2001",
            "Thursday, 31st May 2001",
            "2001-05-31T22:30Z",
        ),
        *("5/31/2001 10:30:00 PM", "31MAY2001:22:30:00", "2001-05-31 22:30:00.000-05:00"),
    ],
)
def test_dates(scope_of, cell):
    assert scope_of({"x": [cell]}).numbers(YMD).tolist() == [20010531]


@pytest.mark.parametrize(
    ("cell", "order"),
    [
        *(("04/03/2001", "day-first"), ("3/4/01", "month-first"), ("01-03-04", "year-first")),
        *(("36954", "excel"), ("36954.75", "excel"), ("2001-03-04", "excel")),
        *(("15038", "sas"), ("1299290400", "sas")),
    ],
)
def test_declared_dates(scope_of, cell, order):
    assert scope_of({"x": [cell]}, dates=order).numbers(YMD).tolist() == [20010304]


def test_one_plain_date_settles_the_order_and_a_year_needs_none(scope_of):
    assert scope_of({"x": ["03/04/2010", "25/04/2010"]}).numbers(YMD).tolist() == [20100403, 20100425]
    assert scope_of({"x": ["03/04/2010"]}).numbers(Expression("year(x)")).tolist() == [2010]


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (["00:30", "18:45"], {}),
        (["0:30:00", "18h45"], {}),
        (["12:30 AM", "6:45 p.m."], {}),
        (["30", "1845"], {}),
        (["0030", "1845"], {"dates": "excel"}),
        (["0.5", "18.75"], {"times": "hours"}),
        (["1800", "67500"], {"times": "seconds", "dates": "sas"}),
        (["0.0208333333", "0.78125"], {"times": "days"}),
        (["36954.0208333", "36954.78125"], {"dates": "excel"}),
    ],
)
def test_times(scope_of, cells, options):
    assert scope_of({"x": cells}, **options).numbers(Expression("hour(x)")).tolist() == [0.5, 18.75]


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("10:10", "12:10", 2),
        ("23:30", "01:00", 1.5),
        ("2330", "100", 1.5),
        ("1899-12-31 23:30", "1899-12-31 01:00", 1.5),
        ("2001-12-31 23:00", "2002-01-02 01:00", 26),
        ("2001-04-01T01:00-06:00", "2001-04-01T04:00-05:00", 2),
        ("2001-05-30", "2001-05-31", 24),
    ],
)
def test_soak_time(scope_of, start, end, hours):
    assert scope_of({"a": [start], "b": [end]}).numbers(Expression("hours(a, b)")).tolist() == [hours]


def test_levels_that_differ_in_case_or_spacing_merge_and_are_reported(scope_of):
    scope = scope_of({"x": ["North Bay", "North Bay", "north  bay", "NorthBay", "South", "South ", "."]})
    assert labels(scope) == ["North Bay"] * 4 + ["South", "South", None]
    for merge in ("'north  bay' into 'North Bay'", "'NorthBay' into", "'South ' into 'South'"):
        assert merge in notes(scope)


def test_numeric_levels_match_by_value_and_long_identifiers_keep_their_digits(scope_of):
    long = ["12345678901234567890", "12345678901234567891"]
    scope = scope_of({"x": ["07", "7.0", "1e+05", "100000", *long]})
    assert labels(scope) == ["7", "7", "100000", "100000", *long]
    assert "'07' into '7'" in notes(scope)


def test_levels_lose_control_characters(scope_of):
    assert labels(scope_of({"x": ["a\x1b\x07b", "c\nd"]})) == ["a b", "c d"]


def test_na_is_a_level_unless_the_file_uses_it_for_missing(scope_of):
    areas = ["NA", "NO", "None"]
    assert labels(scope := scope_of({"x": areas})) == areas
    assert "read as a level" in notes(scope)
    assert labels(scope := scope_of({"x": areas, "depth": ["1", "NA", ""]})) == [None, "NO", "None"]
    assert "read as missing" in notes(scope)
    assert labels(scope_of({"x": areas}, missing=["NA"])) == [None, "NO", "None"]
