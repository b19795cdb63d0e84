import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cpue_lib import check, limits
from cpue_lib.errors import CpueError
from cpue_lib.spec.expression import FUNCTIONS, Expression
from tests.papers import write_analysis

N = np.nan


@pytest.fixture
def scope(scope_of):
    columns = {"a": [1, 2, ""], "b": [0, 4, 4], "site": ["North", "south", ""], "ok": ["TRUE", "FALSE", ""]}
    columns |= {"Depth (m)": [5, 6, 7], "set-time": ["6:00", "18:30", "23:00"], "1x": [1, 1, 1]}
    return scope_of(columns | {"date": ["2001-05-30", "2001-05-31", "2004-12-31"]})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a + b * 2 ^ 2", [1, 18, N]),
        ("-2 ^ 2 + 2 ** 3 ** 2 - 6 / 3 / 2", [507] * 3),
        ("coalesce(a, b) + min(b, 1) + max(b, 1)", [2, 7, 9]),
        ("if(b > 0, a / b, 0)", [0, 0.5, N]),
        ("sqrt(b) + abs(-1) + floor(1.9) + log(exp(1)) + log10(10)", [4, 6, 6]),
        ("Depth (m)", [5, 6, 7]),
        ("`depth (M)` × `1x` + hour(`set-time`)", [11, 24.5, 30]),
        ("day_of_year(date)", [150, 151, 366]),
    ],
)
def test_numbers(scope, text, expected):
    np.testing.assert_allclose(scope.numbers(Expression(text)), expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a != 1", [0, 1, N]),
        ("0 < a ≤ 1", [1, 0, N]),
        ("a > 1 or b = 4", [0, 1, 1]),
        ("a > 1 AND b == 0", [0, 0, 0]),
        ("not a == 1 & b <> 0", [0, 1, N]),
        ("a in [2, 3]", [0, 1, N]),
        ("a not in (-1, b / 2)", [1, 0, N]),
        ("site in ['NORTH', 'East']", [1, 0, N]),
        ("site == ‘South’", [0, 1, N]),
        ("site != 'North' or missing(site)", [0, 1, 1]),
        ("coalesce(a, 'none') == 'none'", [0, 0, 1]),
        ("ok", [1, 0, N]),
        ("ok == TRUE", [1, 0, N]),
        ("date >= '2001-05-31'", [0, 1, 1]),
        ("date in ['2001-05-31']", [0, 1, 0]),
        ("`set-time` >= '18:30'", [0, 1, 1]),
    ],
)
def test_a_missing_value_makes_a_condition_neither_true_nor_false(scope, text, expected):
    np.testing.assert_array_equal(scope.condition(Expression(text)), expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a / b > 0", "row 2: .* no finite value"),
        ("min(1 / b, 1) > 0", "row 2: .* no finite value"),
        ("a + 1", "used as a condition"),
        ("(a > 1) + 1 > 0", "used as a number"),
        ("site > 1", "holds 'North', 'south' where a number"),
        ("sight == 'North'", "Did you mean 'site'"),
        ("Depth > 1", r"write `Depth \(m\)`"),
        ("site == Northeast", "put it in 'quotes'"),
        ("a != NA", r"missing\(COLUMN\)"),
        ("hours(date, `set-time`) > 1", "differ in kind"),
        ("date > '2001-02-30'", "is not a date"),
    ],
)
def test_mistakes(scope, text, message):
    with pytest.raises(CpueError, match=message):
        scope.condition(Expression(text))


def test_text_that_no_row_holds_is_reported(scope):
    scope.condition(Expression("site != 'Nroth'"))
    assert "Did you mean 'North'" in str(*scope.table.columns.notes)


def test_the_deepest_expression_allowed_can_be_evaluated(scope):
    depth = limits.EXPRESSION_DEPTH - 1
    assert scope.numbers(Expression("abs(" * depth + "b" + ")" * depth)).tolist() == [0, 4, 4]
    assert scope.numbers(Expression(" + ".join("b" * depth))).tolist() == [0, 4 * depth, 4 * depth]


def test_computed_columns_cannot_double_without_bound(scope):
    for _ in range(60):
        scope = scope.define("b", Expression("b + b"))
    with pytest.raises(CpueError, match="exceeds the limit"):
        scope.numbers(Expression("b"))


LEAVES = st.sampled_from(
    ["a", "b", "site", "ok", "date", "`set-time`", "0", "2.5", "'North'", "'18:30'", "''"]
)
OPERATORS = st.sampled_from(["+", "-", "*", "/", "^", "==", "!=", "<", ">=", "and", "or"])


def grown(parts):
    call = st.sampled_from(sorted(FUNCTIONS)).flatmap(
        lambda name: st.lists(parts, min_size=FUNCTIONS[name][0], max_size=FUNCTIONS[name][0]).map(
            lambda args: f"{name}({', '.join(args)})"
        )
    )
    pair = st.builds("({} {} {})".format, parts, OPERATORS, parts)
    return (
        pair | call | st.builds("({} in [{}, {}])".format, parts, parts, parts) | parts.map("(not {})".format)
    )


@pytest.mark.filterwarnings("error")
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=100)
@given(st.recursive(LEAVES, grown, max_leaves=5))
def test_any_expression_gives_a_value_for_each_row_or_a_message(scope, text):
    for read in (scope.numbers, scope.condition, scope.hours, lambda e: scope.labels(e).codes):
        try:
            values = read(Expression(text))
        except CpueError as error:
            assert all(problem.remedy for problem in error.problems)
        else:
            assert values.shape == (3,) and not np.isinf(values).any()


@pytest.mark.parametrize(
    ("text", "message"),
    [("a not in [2001-2003]", "a range is read as a subtraction"), ("date <= 2004-12-31", "without quotes")],
)
def test_a_range_or_a_date_is_not_taken_for_a_subtraction(scope, text, message):
    with pytest.raises(CpueError, match=message):
        scope.condition(Expression(text, "here"))


@pytest.mark.parametrize("rule", ["year != 20017", "year not in [2016, 20017]"])
def test_a_year_that_no_row_holds_is_doubted(tmp_path, rule):
    with pytest.warns(UserWarning, match="no row holds 20017"):
        check(write_analysis(tmp_path, keep=[{"where": rule, "because": "asked"}]))
