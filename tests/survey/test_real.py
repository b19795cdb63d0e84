"""The real surveys, unedited, with each known quirk handled or reported."""

from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

from cpue_lib.spec.load import from_mapping
from cpue_lib.spec.yaml_file import read_yaml
from cpue_lib.survey.build import read_surveys
from tests.survey.support import removed, warnings

REAL = Path(__file__).with_name("real")


@pytest.fixture
def read(shared):
    def surveys(name, **changes):
        return read_surveys(from_mapping(read_yaml(REAL / f"{name}.yml") | changes, name, REAL))

    return surveys


def test_seamap(read):
    blacktip, dogfish = read("seamap-trawl").values()
    assert set(blacktip.effort) == {1}
    assert len(blacktip) == 7370
    assert {1989, 1996, 1998, 1999, 2000, 2001}.isdisjoint(blacktip.years[blacktip.year[blacktip.catch > 0]])
    assert "row 197: extreme catch (1342)" in warnings(dogfish)


def test_texas(read, shared):
    every, small = read("texas-longline").values()
    animals = pd.read_csv(shared / "data/texas-longline/Elasmobranches.csv")
    spinners = animals[animals.Species == "Carcharhinus_brevipinna"]
    by_set = spinners.groupby(["Site", "Year", "Month", "Day", "Set"]).size()
    assert len(every) == 200
    assert sorted(every.catch[every.catch > 0]) == sorted(by_set)
    assert small.catch.sum() == (spinners.FL < 700).sum()
    assert every.account.unmeasured == spinners.FL.isna().sum() == 3


def test_alaska(read):
    survey = read("alaska-longline")["all"]
    assert list(removed(survey).values()) == [12, 4, 23]
    assert survey.impossible_positions == 3
    assert "removed and not counted as zeros" in warnings(survey)
    without_rules = warnings(read("alaska-longline", keep=[])["all"])
    assert "extreme 'Avg_Depth_fms' (9317)" in without_rules
    assert "extreme effort (0.001" in without_rules


def test_iphc(read, shared):
    survey = read("iphc-longline")["all"]
    sets, catch = (
        pd.read_csv(shared / f"data/iphc-longline/{name}.csv", thousands=",")
        for name in ("sets", "dogfish_catch")
    )
    effective = sets[(sets.Eff == "Y") & (sets.Year >= 1998)]
    assert survey.years[survey.year].tolist() == effective.Year.tolist()
    expected = effective.Stlkey.map(catch.set_index("Stlkey")["Number.Observed"]).fillna(0)
    assert survey.catch.tolist() == expected.tolist()
    soak = {"soak": {"from": "Soak.time..min..", "continuous": "linear"}}
    every_year = read("iphc-longline", keep=[{"where": "Eff", "because": "ineffective"}], factors=soak)["all"]
    assert every_year.variables["soak"].values[-1] == sets[sets.Eff == "Y"]["Soak.time..min.."].max() > 1000
    assert every_year.account.uncovered_years == (1995,)
    with_temperature = read("iphc-longline", factors={"temperature": {"from": "Temp.C", "breaks": [7]}})[
        "all"
    ]
    assert with_temperature.account.lost_years == {"temperature": tuple(range(1998, 2009))}


def test_florida(read, shared):
    rows = pyreadstat.read_sas7bdat(str(shared / "data/florida-seine/tqm_cn_c.sas7bdat"))[0]
    whole = read("florida-seine", keep=[], factors={})["all"]
    assert (whole.account.file_rows, len(whole)) == (3323, 3131)
    assert whole.catch.tolist() == rows.groupby("Reference", sort=False).number.sum().tolist()
    assert (whole.lengths.count.sum(), whole.account.unmeasured) == (331, 1)
    survey = read("florida-seine")["all"]
    assert survey.variables["shore"].levels == ("Emergent", "None", "Overhang", "Structure", "Terrestrial")
    assert removed(survey)["missing", "shore"] == 50
    assert survey.variables["time"].levels == ("morning", "afternoon")
