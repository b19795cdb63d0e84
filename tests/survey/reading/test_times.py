"""Durations, zones and intervals, and odd cells among times."""

import datetime

import pandas as pd
import pytest

from cpue_lib.errors import CpueError
from cpue_lib.spec.expression import Expression
from tests.survey.support import followed, levels, names, values

SOAKS = "soak,year,n\n22:00,2001,0\n24:00,2001,1\n26:30,2002,2\n"
DATA = "data: {sets: {file: sets.csv, %s}, year: year, catch: n, effort: %s}\n"


def test_a_lone_hour_in_the_effort_is_a_duration(folder):
    survey = folder.read(DATA % ("", "2 * hour(soak)"), sets=SOAKS)
    assert (survey.effort.tolist(), survey.account.corrections) == ([44, 48, 53], {"durations"})


def test_elsewhere_a_long_time_is_an_error_whose_remedy_works(folder):
    analysis = DATA + "factors: {soak: {from: hour(soak), continuous: linear}}"
    message = folder.refusal(analysis % ("", 1), sets=SOAKS)
    assert "row 4: column 'soak' holds '26:30'" in message
    survey = folder.read(analysis % (followed(message, "types"), "soak"))
    assert levels(survey, "soak") == survey.effort.tolist() == [22, 24, 26.5]


@pytest.mark.parametrize("cell", ["PT26H30M", "P1DT2.5H", "1 day, 2:30:00", "1 days 02:30:00"])
def test_text_that_says_it_is_a_duration(scope_of, cell):
    assert values(scope_of({"x": [cell, "24:00", "01:30"]}), "hour(x)") == [26.5, 0, 1.5]


def test_stored_durations(scope_of, tmp_path):
    frame = pd.DataFrame({"a": pd.to_timedelta([22, 22, 1], "h"), "b": pd.to_timedelta([26.5, 50, 24], "h")})
    frame.to_parquet(path := tmp_path / "s.parquet")
    assert values(scope_of(path), "hour(b)") == [26.5, 50, 24]
    assert values(scope_of(path), "hours(a, b)") == [4.5, 28, 23]
    assert values(scope_of(path, types={"b": "time"}), "hour(b)") == [2.5, 2, 0]


def test_durations_as_numbers(scope_of):
    scope = scope_of({"x": ["2630", "45"]}, times="hhmm", types={"x": "duration"})
    assert values(scope, "hour(x)") == [26.5, 0.75]


@pytest.mark.parametrize("odd", ["25", "1230", "6.5", "-3", "75", "noon", "25:00"])
def test_one_odd_hour_is_an_error_in_its_own_row(scope_of, odd):
    scope = scope_of({"x": ["6", "9", odd, "12", "21"]})
    with pytest.raises(CpueError, match=f"row 4: column 'x' holds '{odd}'"):
        scope.hours(Expression("x"))
    assert values(scope.on(scope.table.take([0, 1, 3, 4])), "hour(x)") == [6, 9, 12, 21]


def test_times_near_midnight_do_not_turn_hhmm_into_hours(scope_of):
    assert values(scope_of({"x": ["0", "0", "0", "15", "600", "1830"]}), "hour(x)") == [
        0,
        0,
        0,
        0.25,
        6,
        18.5,
    ]


def test_one_odd_date_does_not_settle_the_order_of_many(scope_of):
    cells = {"x": [f"0{month}/{day}/2010" for month in range(1, 7) for day in (10, 11)] + ["13/04/2010"]}
    with pytest.raises(CpueError, match="only '13/04/2010' shows") as caught:
        values(scope_of(cells), "month(x)")
    order = followed(caught.value, "dates").removeprefix("dates: ")
    assert values(scope_of(cells, dates=order), "month(x)") == [10, 11] * 6 + [4]


def test_one_odd_number_does_not_change_the_decimal_mark(scope_of):
    with pytest.raises(CpueError, match="row 7: column 'x' holds '1,5'"):
        values(scope_of({"x": [f"1,23{i}" for i in range(5)] + ["1,5"]}), "x")


def test_one_odd_answer_among_yes_and_no_is_named(scope_of):
    with pytest.raises(CpueError, match=r"row 4: column 'x' holds '\?' where yes or no"):
        scope_of({"x": ["Y", "N", "?"]}).condition(Expression("x"))


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "2019-06-01 11:30:00 PDT",
            "Jun 1, 2019 11:30 AM EST",
            "2019-06-01 11:30 (CEST)",
            "2019-06-01 11:30 IST",
        ),
        *(
            "2019-06-01 11:30 America/Chicago",
            "2019-06-01T11:30+02:00[Europe/Paris]",
            "2019-06-01 11:30 UTC+2",
        ),
        *("Sat Jun 01 11:30:00 PDT 2019", "20190601T113000Z", "2019-06-01T11:30Z/12:10Z"),
        *("2019-06-01T11:30:00-07:00/2020-01-02T00:00:00-08:00", "2019-06-01T11:30/PT1H"),
    ],
)
def test_zones_and_intervals_keep_the_clock_as_written(scope_of, cell):
    scope = scope_of({"x": [cell]})
    assert [values(scope, f"{part}(x)")[0] for part in ("year", "month", "day", "hour")] == [2019, 6, 1, 11.5]


@pytest.mark.parametrize("cell", ["2019-06-01/2020-06-03", "2019-06-01/03", "2019-06-01 UTC", "1 JUNE 2019"])
def test_dates_without_times(scope_of, cell):
    assert values(scope_of({"x": [cell]}), "day_of_year(x)") == [
        datetime.date(2019, 6, 1).timetuple().tm_yday
    ]


def test_a_part_date_gives_only_what_it_has(scope_of):
    scope = scope_of({"x": ["2019-06/2019-07", "2020-02", "2021/2022"]})
    assert names(scope, "year(x)") == ["2019", "2020", "2021"]
    with pytest.raises(CpueError, match="row 4: "):
        values(scope, "month(x)")
    with pytest.raises(CpueError, match="rows 2, 3, 4: "):
        values(scope, "day(x)")


@pytest.mark.parametrize("zones", [("PST", "PDT"), ("America/Los_Angeles",) * 2])
def test_a_soak_over_the_change_to_summer_time(scope_of, zones):
    scope = scope_of({"a": [f"2019-03-10 01:00 {zones[0]}"], "b": [f"2019-03-10 04:00 {zones[1]}"]})
    assert values(scope, "hours(a, b)") == [2]


def test_a_soak_in_an_unknown_zone_is_refused(scope_of):
    with pytest.raises(CpueError, match="row 2: the name of the time zone is not known"):
        values(scope_of({"a": ["2019-03-10 01:00 IST"], "b": ["2019-03-10 04:00 IDT"]}), "hours(a, b)")


@pytest.mark.parametrize(
    "start",
    [
        "2019-06-01 11:00 Pacific Daylight Time",
        "2019-06-01 11:00 Etc/GMT+7",
        "2019-06-01 11:00:00 PST8PDT",
        "2019-06-01 11:00:00 PDT/2019-06-01 12:00:00 PDT",
        "2019-06-01T11:00-07:00 / 2019-06-01T12:00-07:00",
    ],
)
def test_further_spellings_of_zones(scope_of, start):
    assert values(scope_of({"a": [start], "b": ["2019-06-01T20:00Z"]}), "hours(a, b)") == [2]


def test_a_duration_in_minutes_is_not_taken_for_hhmm(scope_of):
    soaks, stated = {"soak": ["120", "150", "105"]}, {"soak": "duration"}
    with pytest.raises(CpueError, match="Set 'times' to hhmm, hours, minutes"):
        values(scope_of(soaks, types=stated), "soak")
    assert values(scope_of(soaks, types=stated, times="minutes"), "soak") == [2, 2.5, 1.75]


def test_a_duration_compares_with_one_over_a_day(scope_of):
    scope = scope_of({"soak": ["26:30", "31:00"]}, types={"soak": "duration"})
    assert values(scope, "if(soak < '30:00', 1, 0)") == [1, 0]
