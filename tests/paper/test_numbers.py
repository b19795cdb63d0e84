import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cpue_lib.paper import numbers
from cpue_lib.paper.catalogue import label_suffixes
from cpue_lib.paper.tables.table import Column, Row, Table
from cpue_lib.paper.words import count_of, listed


@pytest.mark.parametrize(
    ("values", "printed"),
    [
        ([0.0002134, 0.00101, math.nan], ["0.000213", "0.001010", "–"]),
        ([1665.2, 230.4], ["1,665", "230"]),
        ([1665.2, 2.345], ["1,665.2", "2.3"]),
        ([-0.5, 0.0], ["−0.500", "0.000"]),
    ],
)
def test_a_column_has_sensible_and_equal_decimals(values, printed):
    assert numbers.fitting(values) == printed


@given(st.floats(1e-9, 1e9))
def test_three_significant_digits_are_kept(value):
    assert float(numbers.significant(value).replace(",", "")) == pytest.approx(value, rel=0.0051)


def test_small_and_extreme_values():
    assert [numbers.p_value(p) for p in (0.00009, 0.0001, 0.5)] == ["<0.0001", "0.0001", "0.5000"]
    assert [numbers.percent(s) for s in (0.0002, 0.9999, 1, 0)] == ["0.02%", "99.99%", "100.0%", "0.0%"]
    assert [numbers.percent(s) for s in (3e-16, -2e-11, 1 - 1e-15)] == ["0.0%", "0.0%", "100.0%"]
    assert [numbers.percent(s) for s in (3.518e-5, 0.1225004)] == ["0.004%", "12.3%"]  # rounded only once
    assert numbers.fixed(-0.0001, 2) == "0.00"
    assert [numbers.given(x) for x in (0.001, 100, 1e-7)] == ["0.001", "100", "0.0000001"]


def test_plurals_lists_and_years():
    assert [count_of(n, "survey") for n in (0, 1, 2, 1200)] == [
        "no surveys",
        "one survey",
        "two surveys",
        "1,200 surveys",
    ]
    assert [listed("abc"[:n]) for n in (1, 2, 3)] == ["a", "a and b", "a, b, and c"]
    assert numbers.year_ranges([1995, 1989, 1990, 1991, 1996]) == ["1989–1991", "1995", "1996"]


def test_text_and_blanks_in_a_column_of_numbers():
    table = Table((Column("x", numbers.places(1)),), tuple(Row((value,)) for value in (1, None, "W", 2.26)))
    assert table.cells() == [["1.0"], [""], ["W"], ["2.3"]]


@given(st.lists(st.text("aA1_+- é", min_size=1, max_size=4), unique=True))
def test_every_index_gets_its_own_label(names):
    assert len(set(label_suffixes(names).values())) == len(names)


def test_a_setting_has_the_digits_that_were_typed_and_no_more():
    values = [52067.36, 100.0, 1e-7, 100 * 0.07, -2.5, 3e15]
    written = ["52,067.36", "100", "0.0000001", "7", "−2.5", "3,000,000,000,000,000"]
    assert [numbers.given(value) for value in values] == written
