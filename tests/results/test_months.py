"""Months are named, and nothing else is taken for a month."""

import pytest

from cpue_lib.results.months import level_names, meanings
from cpue_lib.spec.load import load
from tests.papers import simulate, write_analysis


def analysis_with(folder, factor):
    return load(write_analysis(folder, simulate(2, 2), factors={"time": factor})).indices["all"]


@pytest.mark.parametrize(
    ("factor", "levels", "names"),
    [
        ("SetMonth", ["5", "06", "12"], ("May", "June", "December")),
        ("month(date)", ["1", "2"], ("January", "February")),
        ({"from": "MONTH", "breaks": [6, 9]}, ["<6", "≥9"], ("January–May", "September–December")),
        ("month", ["0", "1"], ("0", "1")),
        ("month", ["May", "6"], ("May", "6")),
        ("month - 3", ["1", "2"], ("1", "2")),
        ("salmon", ["1", "2"], ("1", "2")),
        ("lunar_month", ["1", "2"], ("1", "2")),
    ],
)
def test_levels(tmp_path, factor, levels, names):
    assert level_names(analysis_with(tmp_path, factor), "time", levels) == names


def test_groups_of_months_become_runs(tmp_path):
    groups = {"Cold": [12, 1, 2], "Mild": [3, 4, 10], "Hot": 8}
    analysis = analysis_with(tmp_path, {"from": "month", "groups": groups})
    named = meanings(analysis, "time", dict.fromkeys(groups, ""))
    assert named == {"Cold": "December–February", "Mild": "March–April, October", "Hot": "August"}
