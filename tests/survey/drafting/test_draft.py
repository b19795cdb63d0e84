import numpy as np
import pandas as pd
import pytest

from cpue_lib.errors import CpueError
from cpue_lib.index.standardize import fit_spec
from cpue_lib.spec.load import load
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.checking import open_questions
from cpue_lib.survey.drafting.draft import draft_analysis


@pytest.fixture
def drafted(tmp_path):
    def draft(data):
        if isinstance(data, pd.DataFrame):
            data.to_csv(path := tmp_path / "my #1 'sets' [all].csv", index=False)
            data = path
        text = draft_analysis(data, tmp_path / "papers" / "new")
        (tmp_path / "papers" / "new").mkdir(parents=True, exist_ok=True)
        (file := tmp_path / "papers" / "new" / "analysis.yml").write_text(text, encoding="utf-8")
        return file

    return draft


@pytest.fixture
def sets():
    random, n = np.random.default_rng(1), 120
    frame = pd.DataFrame({"Set ID": np.arange(n) + 1})
    frame["Sample Date"] = [f"{15 + i % 9}/0{5 + i % 3}/{2001 + i // 30}" for i in range(n)]
    frame["Area: name"] = random.choice(["NO", "NA", "x # y"], n)
    frame["Depth (m)"] = np.r_[-9999, random.uniform(5, 40, n - 1).round(1)]
    frame["No. hooks"], frame["Soak-time"] = np.r_[100, 0, [100] * (n - 2)], random.uniform(1, 2, n).round(2)
    frame["Blacktip count"] = random.poisson(1, n)
    return frame


def test_a_draft_of_awkward_columns_fits_as_it_stands(drafted, sets):
    file = drafted(sets)
    result = fit_spec(load(file))["all"]
    survey, kept = result.survey, sets[2:]
    assert survey.cpue.tolist() == (kept["Blacktip count"] / (100 * kept["Soak-time"])).tolist()
    assert list(survey.variables) == ["year", "area name", "month", "depth"]
    assert (result.analysis.model.average, result.analysis.model.cv) == ("predictions", "full-model")
    assert result.analysis.species.common == "blacktip"
    assert np.isfinite(result.table["index"]).sum() == 4
    lines = file.read_text(encoding="utf-8").splitlines()
    assert lines[0] == "# yaml-language-server: $schema=analysis.schema.json"
    for key in ("survey", "year", "catch", "effort", "key", "missing", "depth"):
        assert "# GUESS" in next(line for line in lines if line.strip().startswith(f"{key}:"))


def test_a_table_by_species_is_summed_to_sets(drafted, sets):
    sets = sets.rename(columns={"Blacktip count": "Number"})[2:]
    caught = sets.assign(Species=np.where(sets.Number > 0, "Gray's shark", ""))
    survey = read_surveys(load(drafted(pd.concat([caught, sets[:9].assign(Species="Ray", Number=4)]))))["all"]
    assert survey.catch.tolist() == sets.Number.tolist()


def test_the_sheet_of_sets_is_chosen(drafted, sets, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"About": ["a note"] * 200}).to_excel(book, sheet_name="Read me", index=False)
        sets.to_excel(book, sheet_name="2001 #on", index=False)
    assert len(read_surveys(load(drafted(tmp_path / "book.xlsx")))["all"]) == 118


def test_two_digit_years(drafted):
    frame = pd.DataFrame({"YR": [98, 99, 0, 1], "catch": [0, 1, 2, 0]})
    assert read_surveys(load(drafted(frame)))["all"].years.tolist() == [1998, 1999, 2000, 2001]


@pytest.mark.parametrize(("column", "what"), [("Sample Date", "year"), ("Blacktip count", "catch")])
def test_what_cannot_be_guessed_is_asked_for(drafted, sets, column, what):
    file = drafted(sets.drop(columns=column))
    assert f"# TO DO: no column looks like a {what}" in file.read_text(encoding="utf-8")
    with pytest.raises(CpueError, match=f"no {what}.* is named\n.*'{what}:'"):
        load(file)


@pytest.mark.parametrize(
    ("name", "catch", "count"),
    [
        ("seamap-trawl/tows.csv", "rhizoprionodon_terraenovae", 7412),
        ("alaska-longline/ADFG_SEAK_LL2022.csv", "dogf_no", 1891),
        ("iphc-longline/sets.csv", "O32.Pacific.halibut.count", 4340),
        ("florida-seine/tqm_cn_c.sas7bdat", "number", 3131),
    ],
)
def test_real_files(drafted, shared, name, catch, count):
    spec = load(drafted(shared / "data" / name))
    survey = read_surveys(spec)["all"]
    assert (spec.indices["all"].data.catch.text, *survey.account.sets_read.values()) == (catch, count)
    assert len(survey) > 0.95 * count and survey.position is not None


@pytest.fixture
def tows():
    n = 120
    frame = pd.DataFrame({"haul_id": np.arange(n), "year": 2001 + np.arange(n) // 20})
    return frame.assign(catch_count=np.arange(n) % 4 * 2, duration=30 + np.arange(n) % 7)


def read(file):
    return read_surveys(load(file))["all"]


def test_it_asks_which_survey_and_pools_none(drafted, tows):
    other = tows[::2].assign(survey="GOA", catch_count=50)
    file = drafted(pd.concat([other, tows.assign(survey="EBS")]))
    assert read(file).catch.tolist() == tows.catch_count.tolist()
    assert load(file).indices["all"].survey == "EBS survey"
    assert "which survey is the index for?" in str(*open_questions(file))
    assert "GOA (60)" in file.read_text(encoding="utf-8")


def test_the_cruises_of_one_survey_are_not_several(drafted, tows):
    file = drafted(tows.assign(survey=tows.year * 10))
    assert len(read(file)) == 120 and not open_questions(file)


def test_it_asks_which_species(drafted, tows):
    file = drafted(pd.concat([tows.assign(species="cod"), tows[:9].assign(species="ling")]))
    assert "which species is the index for?" in str(*open_questions(file))
    assert (read(file).catch.tolist(), load(file).indices["all"].species.common) == (
        tows.catch_count.tolist(),
        "cod",
    )


def test_a_count_with_false_zeros_yields_to_the_weight(drafted, tows):
    tows["catch_weight"] = tows.catch_count * 1.5
    assert read(drafted(tows)).catch.tolist() == tows.catch_count.tolist()
    tows.loc[:9, "catch_count"] = 0
    assert read(drafted(tows)).catch.tolist() == tows.catch_weight.tolist()


@pytest.mark.parametrize("lost", ["haul_id % 3 == 0", "year == 2003", "year == 2003 and catch_count > 0"])
@pytest.mark.parametrize("blank", [np.nan, 0, -9])
def test_an_effort_that_loses_data_yields_to_one_that_keeps_it(drafted, tows, lost, blank):
    tows["effort"] = np.where(tows.eval(lost), blank, 2.5)
    file = drafted(tows)
    assert read(file).effort.tolist() == tows.duration.tolist()
    assert "'effort' is left out" in file.read_text(encoding="utf-8")


def test_factors_are_judged_together(drafted, tows):
    for number, name in enumerate(["depth", "temperature", "salinity"]):
        tows[name] = np.where(tows.haul_id % 13 == number, -9, 10 + tows.haul_id % 11)
    file = drafted(tows)
    assert list(read(file).variables) == ["year", "depth"]
    assert "keeps 110 of 120 sets, in 6 years" in file.read_text(encoding="utf-8")


def test_a_repeated_row_is_not_summed(drafted, tows):
    file = drafted(pd.concat([tows, tows[5:6]]))
    assert read(file).catch.tolist() == tows.catch_count.tolist()
    assert "several_rows" not in file.read_text(encoding="utf-8")


def test_the_species_comes_from_its_column_and_no_month_from_paperwork(drafted, tows):
    tows = tows.rename(columns={"catch_count": "total_catch_wt_kg"}).assign(Common_name="test fish")
    tows["DateofCalculation"] = tows.year * 10000 + (1 + tows.haul_id % 3) * 100 + 1
    analysis = load(drafted(tows)).indices["all"]
    assert (analysis.species.common, analysis.factors) == ("test fish", {})


def test_a_datras_file_is_joined(drafted, tmp_path):
    hauls = [f"HH,{year},{haul},30,20240101" for year in (2001, 2002) for haul in (1, 2)]
    fish = ["HL,2001,1,126436,2,1.5", "HL,2002,2,126436,4,1", "HL,2002,1,127143,9,1"]
    heads = (
        "RecordType,Year,HaulNo,HaulDur,DateofCalculation",
        "RecordType,Year,HaulNo,SpecCode,HLNoAtLngt,SubFactor",
    )
    (path := tmp_path / "exchange.csv").write_text("\n".join([heads[0], *hauls, heads[1], *fish]), "utf-8")
    assert read(drafted(path)).catch.tolist() == [3, 0, 0, 4]


def test_a_draft_that_stops_says_so(drafted, tows):
    assert "it stops: all sets are from 2001" in str(*open_questions(drafted(tows.assign(year=2001))))


def asked(file):
    return "\n".join(map(str, open_questions(file)))


@pytest.mark.parametrize("column", ["SVSPP", "COMNAME", "sci_name"])
def test_species_under_short_names_are_not_summed(drafted, tows, column):
    file = drafted(pd.concat([tows.assign(**{column: 73}), tows[:60].assign(**{column: 74})]))
    assert read(file).catch.tolist() == tows.catch_count.tolist() and "which species" in asked(file)


def test_it_asks_about_rows_that_it_sums_without_knowing_why(drafted, tows):
    file = drafted(pd.concat([tows.assign(art="torsk"), tows[:60].assign(art="lange")]))
    assert "are all the rows of a set of one species?" in asked(file)


def test_it_asks_where_each_species_has_a_column(drafted, tows):
    tows = tows.rename(columns={"catch_count": "cod_no"})
    assert not asked(drafted(tows.assign(cod_kg=tows.cod_no * 1.5)))
    assert "which species" in asked(drafted(tows.assign(ling_no=tows.haul_id % 3)))


def test_stations_that_start_anew_on_each_cruise(drafted, tows):
    tows = tows.assign(cruise=tows.haul_id // 10 % 2, station=tows.haul_id % 10, duration=30)
    rows = pd.concat([tows.assign(species="cod"), tows[:9].assign(species="ling")]).drop(columns="haul_id")
    assert read(drafted(rows)).catch.tolist() == tows.catch_count.tolist()


def test_it_asks_about_projects_sheets_and_empty_years(drafted, tows, tmp_path):
    file = drafted(tows.assign(project=["east", "west"] * 60))
    assert len(read(file)) == 120 and "is this one survey?" in asked(file)
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        tows[:80].to_excel(book, sheet_name="early", index=False)
        tows[80:].to_excel(book, sheet_name="late", index=False)
    assert "which sheet is the index for?" in asked(drafted(tmp_path / "book.xlsx"))
    tows.loc[:19, "catch_count"] = 0
    assert "was nothing caught in 1 year?" in asked(drafted(tows))


def test_false_zeros_under_names_that_run_together(drafted, tows):
    tows = tows.assign(EXPCATCHWT=tows.catch_count * 1.5).rename(columns={"catch_count": "EXPCATCHNUM"})
    tows.loc[:9, "EXPCATCHNUM"] = 0
    assert read(drafted(tows)).catch.tolist() == tows.EXPCATCHWT.tolist()


def test_datras_numbers_validity_and_hourly_data(drafted, tmp_path):
    lines = ["RecordType,Year,HaulNo,HaulDur,HaulVal,DataType"]
    lines += [
        "HH,2001,1,30,V,C",
        "HH,2001,2,30,V,C",
        "HH,2002,1,20,V,R",
        "HH,2002,2,30,V,R",
        "HH,2002,3,5,I,R",
    ]
    lines += ["RecordType,Year,HaulNo,SpecCode,TotalNo,SubFactor,CatCatchWgt,LngtClass,HLNoAtLngt"]
    lines += ["HL,2001,1,7,6,1,900,20,2", "HL,2001,1,7,6,1,900,21,4", "HL,2002,1,7,8,2,700,20,4"]
    lines += ["HL,2002,2,7,5,1,400,-9,-9", "HL,2002,3,7,1,1,90,20,1"]
    (path := tmp_path / "exchange.csv").write_text("\n".join(lines), "utf-8")
    survey = read(drafted(path))
    assert (survey.catch.tolist(), survey.effort.tolist()) == ([6, 0, 8, 5], [60, 60, 20, 30])
