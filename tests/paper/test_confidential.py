"""The rule of three vessels, in tables, text, maps and figures."""

import re

import numpy as np
import pytest

from cpue_lib import CpueError, Paper
from cpue_lib.results.cache import study
from tests.confidential import confidential
from tests.papers import simulate, write_analysis


@pytest.fixture
def analysis(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sets = simulate(per_year=120)
    sets.loc[sets["year"] == 2016, "sharks"] *= 50
    few = (sets["year"] == 2016) | (sets["area"] == "west")
    sets.loc[few, "boat"] = np.where(sets.loc[few, "id"] % 2, "A", "B")
    sets.loc[sets["area"] == "west", "lat"] += 3
    sets["boat"] = "Vessel " + sets["boat"]
    data = {"vessel": "boat", "latitude": "lat", "longitude": "lon"}
    return write_analysis(
        tmp_path, sets, data, factors={"area": "area", "boat": "boat"}, report={"map_cell": 0.5}
    )


def test_tables_withhold_and_say_so(analysis):
    tables = {table.label: table for table in Paper(analysis).tables()}
    assert [2016, *["W"] * 9] in tables["tbl-index"].records()
    assert ["Area", "west", *["W"] * 5] in tables["tbl-frequencies"].records()
    assert sum("W" in row for row in tables["tbl-index"].records()) == 2  # one more year covers it
    assert all("fewer than three vessels" in tables[name].note for name in ("tbl-index", "tbl-frequencies"))


def test_neither_text_nor_figures_give_away_a_year_or_a_vessel(analysis, tmp_path):
    paper = Paper(analysis)
    text = " ".join(paper.text(name) for name in ("summary", "data", "results"))
    assert "The values for 2016 are withheld" in text
    assert "highest in 2016" not in text
    assert "leave out the withheld years" in text
    assert "Vessel A" not in text
    assert "their influences by year are withheld" in text
    assert "fig-influence" not in text and "W for" not in text
    assert re.search(r"withholds \w+ cells as confidential", text)
    for figure in (tmp_path / "_figures").glob("*.svg"):
        drawing = figure.read_text("utf-8")
        assert "Vessel A" not in drawing
        if "residuals" in figure.name and "levels" not in figure.name:
            assert drawing.count("<image") == 3  # the point clouds are pictures
    with pytest.raises(CpueError, match="withheld"):
        paper.value("index", year=2016)


def test_a_rule_or_a_group_does_not_name_a_vessel(tmp_path):
    keep = [{"where": "boat != 'H'", "because": "one vessel was unreliable"}]
    factors = {"fleet": {"from": "boat", "groups": {"near": list("ABC"), "far": list("DEFG")}}}
    text = Paper(write_analysis(tmp_path, data={"vessel": "boat"}, keep=keep, factors=factors)).text("data")
    assert "One vessel was unreliable" in text
    assert "near and far" in " ".join(text.split())
    assert "'H'" not in text


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ({"keep": [{"where": "boat == 'A'", "because": "x"}]}, "nothing of it can be shown"),
        ({"data": {"vessel": None}}, "would show what another index withholds"),
    ],
)
def test_an_index_that_would_disclose_is_refused(tmp_path, override, message):
    with pytest.raises(CpueError, match=message):
        Paper(write_analysis(tmp_path, data={"vessel": "boat"}, factors={}, indices={"other": override}))


def test_series_and_map_cells_are_blank(analysis):
    view = study(analysis).indices["all"]
    found = view.diagnostics
    for series in (*found.steps.values(), *found.retrospective.values(), view.table["index"]):
        assert np.isnan(series[2])
    assert view.sets.map.withheld >= 4
    assert view.sets.map.centre[:, 1].max() < 33
    assert np.isnan(view.sets.factors["area"].coverage[:, 2]).all()


def test_a_check_that_goes_with_the_totals_is_withheld_and_not_called_unknown(tmp_path):
    paper = Paper(confidential(tmp_path, factors={}, model={"family": "poisson"}))
    checks = next(table for table in paper.tables() if table.label == "tbl-checks")
    assert checks.records()[1] == ["Share of sets with a catch", "W", "below 5%", "W"]
    assert "W: withheld" in checks.note and "dash" not in checks.note
