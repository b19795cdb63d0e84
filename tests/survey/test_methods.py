"""What methods ask of the survey: further columns, a selection of sets, and a frame in its terms."""

import numpy as np
import pytest

from cpue_lib.errors import CpueError
from cpue_lib.spec.data import Data, DataFile
from cpue_lib.spec.expression import Expression
from cpue_lib.spec.fields import SetColumn
from cpue_lib.spec.load import load
from cpue_lib.survey.frame import read_frame
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.selecting import select
from tests.survey.support import levels, removed, warnings

SETS = "id,year,boat,area,depth,trip\n1,2001,A,n,5,t1\n2,2001,B,s,15,t1\n3,2002,a,n,25,\n4,2002,C,e,9,t2\n"
CATCH = "id,species,n\n1,cod,2\n2,ling,3\n3,cod,1\n4,cod,4\n4,ling,1\n"
ANALYSIS = """data:
  sets: sets.csv
  year: year
  vessel: boat
  animals: {file: catch.csv, key: id, where: species == 'cod', count: n}
factors: {area: area, depth: {from: depth, breaks: [10]}}
"""


@pytest.fixture
def survey(folder):
    return folder.read(ANALYSIS, sets=SETS, catch=CATCH)


def test_further_columns(folder, monkeypatch):
    asked = {
        "trip": SetColumn(Expression("trip"), "identity"),
        "feet": SetColumn(Expression("depth * 3")),
        "ling": SetColumn(Expression("species == 'ling'"), "animals"),
    }
    monkeypatch.setattr(Data, "set_columns", lambda _: asked)
    survey = folder.read(ANALYSIS, sets=SETS, catch=CATCH)
    assert (survey.numbers["feet"].tolist(), survey.numbers["ling"].tolist()) == ([15, 45, 27], [0, 3, 1])
    assert (survey.labels["trip"].codes.tolist(), removed(survey)) == ([0, 0, 1], {("missing", "trip"): 1})


def test_a_selection_is_counted_with_its_vessels(survey):
    chosen = select(survey, np.array([True, False, True, True]), "not targeting")
    assert (chosen.catch.tolist(), levels(chosen, "area")) == ([2, 1, 4], ["n", "n", "e"])
    assert chosen.variables["area"].levels == ("e", "n")
    (removal,) = chosen.account.removals
    assert (removal.count, [survey.vessel_names[i] for i in removal.vessels]) == (1, ["B"])
    assert set(survey.vessel_spellings) == {"A", "a", "B", "C"}


def frame_of(folder, survey, cells):
    folder.write("cells.csv", cells)
    spec = load(folder.path / "analysis.yml")
    return read_frame(DataFile(file="cells.csv"), spec.indices["all"], survey, Files(spec.resolve), "here")


def test_a_frame_takes_the_levels_of_the_survey(folder, survey):
    frame = frame_of(folder, survey, "area,depth\nS,3\ne,30\n")
    assert (levels(frame, "area"), levels(frame, "depth")) == (["s", "e"], ["<10", "≥10"])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("area,depth\nw,3\n", "row 2: no kept set has the level 'w'"),
        ("area,depth\nn,3\nn,\n", "row 3: there is no value for 'depth'"),
        ("area,deep\nn,3\n", "no column 'depth', which the term 'depth' needs"),
    ],
)
def test_a_faulty_frame(folder, survey, cells, message):
    with pytest.raises(CpueError, match=message):
        frame_of(folder, survey, cells)


@pytest.mark.parametrize(
    ("common", "rare", "is_doubted"),
    [("Carolina", "Carolna", True), ("Bay 12", "Bay 13", False), ("North Bay", "South Bay", False)],
)
def test_a_misspelt_level(folder, common, rare, is_doubted):
    sets = (
        "area,year,n\n" + "".join(f"{common},{2001 + i % 2},{i % 3}\n" for i in range(12)) + f"{rare},2001,1"
    )
    survey = folder.read("data: {sets: sets.csv, year: year, catch: n}\nfactors: {area: area}", sets=sets)
    assert (f"row 14: the level '{rare}'" in warnings(survey)) == is_doubted
    assert [doubt.likely for doubt in survey.account.doubtful_levels] == [common] * is_doubted
