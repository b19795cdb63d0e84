"""The column classes and formats of R, SAS, Stata and Parquet. No odd column spoils its file."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest

from cpue_lib.errors import CpueError
from tests.survey.support import names, notes, values

YMD = "year({0}) * 10000 + month({0}) * 100 + day({0})".format
DAY = 15126.0  # 31 May 2001, from 1960


@pytest.fixture
def r(scope_of):
    return scope_of(Path(__file__).with_name("r_odd_columns.rds"))


def test_odd_r_classes(r):
    assert names(r, "area") == ["a", None, "b"]
    for name in ("eastern", "parts"):
        assert values(r, YMD(name)) == [20010531, 20020601, None]
        assert values(r, f"hour({name})") == [22.5, 4.25, None]
    assert "'eastern' has the unknown time zone 'EDT'" in notes(r)
    assert values(r, YMD("endless")) == [20010531, None, None]
    assert "row 2: column 'endless' holds an impossible date" in notes(r)
    assert (values(r, "scaled"), values(r, "serial")) == ([-1, 0, 1], [1, 2, 3])


def test_difftime(r):
    assert values(r, "hour(minutes)") == values(r, "hour(hours)") == [1.5, 26.5, None]
    assert values(r, "minutes") == [90, 1590, None]
    assert "(26:30:00 as 1590).\n  For hours, write hour(minutes)" in notes(r)


@pytest.mark.parametrize("name", ["wide", "lists", "inner", "bytes"])
def test_an_unusable_r_column_is_named_and_refused_only_in_use(r, name):
    assert f"the column '{name}' holds" in notes(r)
    with pytest.raises(CpueError, match=f"column '{name}': holds .*, where one value for each row"):
        values(r, name)


@pytest.fixture
def sas(scope_of, tmp_path):
    def opened(shown_as, *numbers):
        frame = pd.DataFrame({"x": numbers, "n": 1.0})
        pyreadstat.write_xport(frame, str(tmp_path / "s.xpt"), variable_format={"x": shown_as})
        return scope_of(tmp_path / "s.xpt")

    return opened


@pytest.mark.parametrize("shown_as", ["JULIAN7.", "YYMON7.", "NLDATE20.", "YEAR4.", "DATE9.", "YYQ6."])
def test_sas_dates(sas, shown_as):
    assert values(sas(shown_as, DAY, np.nan), YMD("x")) == [20010531, None]


@pytest.mark.parametrize("shown_as", ["DTDATE9.", "E8601DN.", "NLDATM30.", "TOD8."])
def test_sas_datetimes(sas, shown_as):
    scope = sas(shown_as, DAY * 86400 + 5400)
    assert (values(scope, YMD("x")), values(scope, "hour(x)")) == ([20010531], [1.5])


@pytest.mark.parametrize("shown_as", ["TIME8.", "HHMM5.", "HOUR5.2"])
def test_sas_durations(sas, shown_as):
    assert values(sas(shown_as, 26.5 * 3600, 1800, np.nan), "hour(x)") == [26.5, 0.5, None]


def test_sas_formats_that_do_not_suit_their_values(sas):
    assert values(sas("YEAR4.", 2001.0, 2002.0), "x") == [2001, 2002]
    scope = sas("DATE9.", DAY, DAY * 86400)
    assert values(scope, "year(x)") == [2001, None] and "row 2: column 'x' holds an impossible" in notes(
        scope
    )


def test_stata(scope_of, tmp_path):
    dates = pd.to_datetime(["2001-05-31 22:30", None])
    frame = pd.DataFrame(dict.fromkeys(("tc", "td", "tm", "tq", "tw"), dates))
    frame = frame.assign(
        area=[2, 1], n=np.float32([2.2, np.nan]), site=["Bahía", ""], count=pd.array([3, None], "Int32")
    )
    kinds = {name: name for name in frame.columns[:5]}
    labels = {"area": {2: "North"}}
    frame.to_stata(
        tmp_path / "s.dta", convert_dates=kinds, value_labels=labels, write_index=False, version=118
    )
    scope = scope_of(tmp_path / "s.dta")
    assert [values(scope, YMD(name))[0] for name in kinds] == [
        20010531,
        20010531,
        20010501,
        20010401,
        20010528,
    ]
    assert values(scope, "hour(tc)") == [22.5, None]
    assert (names(scope, "area"), values(scope, "area")) == (["North", "1"], [2, 1])
    assert (values(scope, "n"), values(scope, "count")) == ([2.2, None], [3, None])
    assert names(scope, "site") == ["Bahía", None]


def test_odd_parquet_columns(scope_of, tmp_path):
    columns = {"n": [1, 2], "lists": [[1], [2, 3]], "far": pa.array([0, 2**31 - 1], pa.date32())}
    columns["zoned"] = pa.array([0, 1], pa.timestamp("s", "EDT"))
    pyarrow.parquet.write_table(pa.table(columns), tmp_path / "s.parquet")
    scope = scope_of(tmp_path / "s.parquet")
    assert values(scope, "n") == [1, 2]
    assert all(f"the column '{name}' holds" in notes(scope) for name in ("lists", "far", "zoned"))


def test_an_r_workspace_with_functions_and_environments(scope_of):
    scope = scope_of(Path(__file__).with_name("r_workspace.RData"))
    assert (values(scope, "n"), values(scope, "serial")) == ([1, None, 3], [1, 2, 3])
    assert (names(scope, "area"), names(scope, "wet")) == (["a", "b", None], ["TRUE", None, "FALSE"])
    assert values(scope, YMD("day")) == [20010531, 20010601, 20010602]
    assert "the column 'fits' holds lists" in notes(scope)
