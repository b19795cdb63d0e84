"""A reader who knows who fished where, and has everything that is published, still learns of no thin cell."""

import io
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pypdf
import pytest

from cpue_lib import Paper, fit
from cpue_lib.paper.figures import figure
from cpue_lib.paper.markdown import Markdown
from cpue_lib.results.stored import stored_files
from tests.confidential import FLEET, GIVEN, THIN_YEAR, confidential, observed, patchy, solvable_for, views_of

FACTORS = {"area": "area", "gear": "gear", "port": "port"}
SUBSETS = {  # the rule, in the analysis's language and in that of pandas
    "one_out": ("coalesce(boat, '') != 'Hull Zq6'", "boat != 'Hull Zq6'"),
    "south": ("lat < 31.9", "lat < 31.9"),
    "no_thin": (f"year != {THIN_YEAR}", f"year != {THIN_YEAR}"),
    "common_gear": ("gear != 'trial'", "gear != 'trial'"),
}


def published_sums(view, sets, kept):
    """The sets behind each number of sets that the view gives, which must be the right number."""
    files = stored_files(view)
    account = json.loads(files["sets.json"])
    sums = [(kept, account["kept"]), (kept | True, *account["read"].values())]
    sums += [(~kept, removed["sets"]) for removed in account["removed"] if removed["kind"] == "rule"]
    by_year = pd.read_csv(io.BytesIO(files["index.csv"])).set_index("year")["n"]
    sums += [(kept & (sets["year"] == year), n) for year, n in by_year.items()]
    for name, factor in view.sets.factors.items():
        sums += [(kept & (sets[name] == level), n) for level, n in factor.frequencies["n"].items()]
    if cells := view.sets.map:
        for (x, y), n in zip(cells.centre, cells.sets, strict=True):
            corner = np.floor(sets[["lon", "lat"]] / cells.side + 1e-9) == np.floor(
                [x / cells.side, y / cells.side]
            )
            sums.append((kept & corner.all(axis=1), n))
    shown = [(members, n) for members, n in sums if pd.notna(n)]
    assert [members.sum() for members, _ in shown] == [n for _, n in shown]
    return [members for members, _ in shown]


@pytest.mark.parametrize("seed", range(8))
def test_no_sum_of_two_vessels_can_be_solved_for(tmp_path, seed):
    sets, (name, (rule, query)) = patchy(seed), list(SUBSETS.items())[seed % 4]
    keys = {"factors": FACTORS, "model": GIVEN, "report": {"map_cell": 0.25}}
    keys["indices"] = {name: {"keep": [{"where": rule, "because": "a trial"}]}}
    views = views_of(confidential(tmp_path, sets, {"latitude": "lat", "longitude": "lon"}, **keys))
    kept = {"all": sets["year"] > 0, name: sets.eval(query)}
    sums = [members for index, view in views.items() for members in published_sums(view, sets, kept[index])]
    assert len(sums) > 15
    assert solvable_for(sums, sets["boat"]) == []
    assert solvable_for([*sums, sets["year"] == THIN_YEAR], sets["boat"])  # the reader can tell a leak

    for factor in FACTORS:
        drawn = [members for members in sums if not _is_a_map_cell(members, sets)]
        for index, view in views.items():
            own = view.sets.factors[factor]
            for year, level in zip(*np.nonzero(own.coverage > 0), strict=True):
                inside = (sets["year"] == view.years[year]) & (sets[factor] == own.groups[level])
                drawn.append(kept[index] & inside)
        assert solvable_for(drawn, sets["boat"]) == []


def _is_a_map_cell(members, sets):
    return members.any() and np.ptp(sets.loc[members, ["lon", "lat"]].to_numpy(), axis=0).max() < 0.25


def test_one_year_covers_a_thin_one_and_keeps_its_index(tmp_path):
    sets = observed().drop(range(250, 255))  # which makes 2018 the smallest year
    analysis = confidential(tmp_path, sets, model=GIVEN)
    view, complete = views_of(analysis)["all"], fit(analysis)["all"].table
    assert (view.withheld.years, view.withheld.index_years) == ((THIN_YEAR, 2018), (THIN_YEAR,))
    assert view.table["index"].drop(2).equals(complete["index"].drop(2))
    assert view.sets.n == len(sets)
    assert not view.sets.factors["area"].frequencies["withheld"].any()


def test_an_index_of_year_alone_cannot_cover_and_the_totals_go_in_its_place(tmp_path):
    view = views_of(confidential(tmp_path, factors={}, model={"family": "poisson"}))["all"]
    assert view.withheld.index_years == view.withheld.years == (THIN_YEAR,)
    assert view.withheld.totals and np.isnan([view.sets.n, view.sets.catch, view.sets.read]).all()


@pytest.mark.parametrize("every", [2, 7], ids=["balanced", "unbalanced"])
def test_a_poisson_index_cannot_cover_either(tmp_path, every):
    sets = observed().assign(area=lambda frame: np.where(frame["id"] % every, "north", "south"))
    model = {"family": "poisson", "selection": "none", "terms": {"count": ["area"]}}
    view = views_of(confidential(tmp_path, sets, model=model))["all"]
    assert view.withheld.years == (THIN_YEAR,) and view.withheld.totals
    assert view.sets.factors["area"].frequencies["withheld"].sum() == 1


def test_influences_do_not_sum_to_that_of_a_year_with_few_catching_vessels(tmp_path):
    sets = observed().query(f"year != {THIN_YEAR}")
    sets.loc[(sets["year"] == 2018) & ~sets["boat"].isin(FLEET[:2]), "sharks"] = 0
    view = views_of(confidential(tmp_path, sets, model=GIVEN), diagnose=True)["all"]
    stored = json.loads(stored_files(view)["diagnostics.json"])["influence"]["positive"]["area"]
    annual = pd.Series(stored["annual"], dtype=float)
    assert annual.index[annual.isna()].tolist() == ["2018"]
    assert np.nansum(np.log(annual.to_numpy()) * view.table["positive"]) == pytest.approx(0, abs=1e-6)
    assert stored["overall"] == pytest.approx(np.expm1(np.log(annual).abs().mean()))


def test_two_indices_one_vessel_apart_keep_their_series(tmp_path):
    sets = observed().query(f"year != {THIN_YEAR}")
    other = {"keep": [{"where": "boat != 'Hull Zq6'", "because": "doubts"}]}
    views = views_of(confidential(tmp_path, sets, indices={"other": other}), diagnose=True)
    assert views["all"].table.notna().all().all()
    assert views["other"].table["index"].notna().all() and views["other"].table["n"].isna().all()
    files = stored_files(views["other"])
    assert pd.read_csv(io.BytesIO(files["steps.csv"]))[["df", "deviance", "aic"]].isna().all().all()
    assert json.loads(files["model.json"])["binomial"]["n"] is None
    assert json.loads(files["diagnostics.json"])["checks"]["proportion_positive"]["figure"] is None


def test_a_thin_removal_that_all_indices_make_takes_only_the_number_read_with_it(tmp_path):
    keep = [{"where": "boat != 'Hull Zq6'", "because": "doubts"}, {"where": "depth < 45", "because": "deep"}]
    views = views_of(confidential(tmp_path, keep=keep, indices={"sas": {"model": {"preset": "sas"}}}))
    for sets in (view.sets for view in views.values()):
        assert np.isnan([sets.read, *(one.count for one in sets.account.removals)]).tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    "keys",
    [
        {"factors": {}, "model": {"family": "poisson"}},
        {"keep": [{"where": "boat != 'Hull Zq6'", "because": "doubts"}], "model": GIVEN},
    ],
    ids=["totals withheld", "a thin removal"],
)
def test_another_index_does_not_give_the_number_read_away(tmp_path, keys):
    later = {"keep": [{"where": f"year > {THIN_YEAR}", "because": "early"}]}
    views = views_of(confidential(tmp_path, **keys, indices={"later": later}))
    sets = views["later"].sets
    assert np.isnan([views["all"].sets.read, sets.read, sets.account.removals[0].count]).all()


def test_lengths_cannot_be_solved_for(tmp_path):
    sets, random = observed(), np.random.RandomState(2)
    animals = sets.loc[sets.index.repeat(sets["sharks"]), ["id", "year", "boat"]].reset_index(drop=True)
    animals["cm"] = random.normal(100, 12, len(animals)).round()
    animals.loc[0, "cm"] = 170
    animals[["id", "cm"]].to_csv(tmp_path / "animals.csv", index=False)
    data = {"animals": {"file": "animals.csv", "key": "id", "length": "cm"}}
    stages = {"young": {"below": 90}, "grown": {"at_least": 90, "below": 160}, "giant": {"at_least": 160}}
    lengths = views_of(confidential(tmp_path, sets, data, stages=stages))["all"].sets.lengths
    years = lengths.by_year["n"].dropna().index
    shown, cm = animals["year"].isin(years), animals["cm"]
    sums = [animals["year"] == year for year in years]
    sums += [shown & (cm // 5 * 5 == edge) for edge in lengths.edges[:-1][lengths.counts > 0]]
    in_stage = {"young": cm < 90, "grown": (cm >= 90) & (cm < 160), "giant": cm >= 160}
    sums += [shown & in_stage[name] for name in lengths.stages["n"].dropna().index]
    assert np.diff(lengths.edges)[0] == 5 and len(sums) > 12 and THIN_YEAR not in years
    assert solvable_for(sums, animals["boat"]) == []


@pytest.fixture
def undrawn(tmp_path, monkeypatch):
    """Papers whose figures are their words alone."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(figure, "as_markdown", lambda item, *_: Markdown(item.caption))


@pytest.mark.parametrize("family", ["delta-lognormal", "negative-binomial"])
def test_nothing_said_or_left_blank_depends_on_what_a_thin_cell_caught(tmp_path, undrawn, family):
    """Estimates move with the data, so the sentences are compared without their numbers."""
    sets, seen = observed(per_year=150), []
    sets.loc[(sets["year"] == 2019) & (sets["boat"] == FLEET[3]), "area"] = "bank"
    thin = (sets["year"] == THIN_YEAR) | (sets["area"] == "bank")
    lenient = {"dispersion": 99, "normality": 0.01, "cv": 9}  # these two judge the model as a whole
    for number, catch in enumerate((sets["sharks"], 0, sets["sharks"] + 1)):
        changed = sets.assign(sharks=sets["sharks"].mask(thin, catch))
        keys = {"factors": {"area": "area"}, "model": {"family": family}, "report": {"checks": lenient}}
        analysis = confidential(tmp_path / str(number), changed, **keys)
        paper, view = Paper(analysis), views_of(analysis, diagnose=True)["all"]
        prose = "\n".join(paper.text(name) for name in ("summary", "data", "methods", "results"))
        prose = re.sub(r"(`{3,})\{=\w+\}.*?\1", "", prose, flags=re.DOTALL)
        blanks = [[cell == "W" for cell in row] for table in paper.tables() for row in table.cells()]
        counts = {name: check.figure for name, check in view.checks.items() if check.threshold == 0}
        flags = {name: check.flagged for name, check in view.checks.items()}
        known_df = (
            view.steps.query("component != 'positive'")["df"].tolist(),
            [part.get("df") for part in view.model_record.values()],
        )
        seen.append(
            (re.sub(r"(\\?[=<]\s)?−?\d[\d.,]*", "#", prose).splitlines(), blanks, counts, flags, known_df)
        )
    assert seen[0] == seen[1] == seen[2]


def every_byte(path):
    """With what zipped and compressed documents hold."""
    content = path.read_bytes()
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as zipped:
            return content + b"".join(map(zipped.read, zipped.namelist()))
    if path.suffix == ".pdf":
        return content + "".join(page.extract_text() for page in pypdf.PdfReader(path).pages).encode()
    return content


def test_no_published_byte_holds_a_name_or_a_withheld_value(tmp_path, cpue):
    sets = observed()
    sets.loc[sets["year"] == THIN_YEAR, "sharks"] *= 1237  # so that its values can be told from all others
    keys = {
        "keep": [{"where": "boat != 'Hull Zq6'", "because": "Hull Zq6 reported unreliably"}],
        "factors": {"area": "area", "boat": "boat"},
        "model": GIVEN,
        "report": {"retrospective": 1},
    }
    analysis, paper = confidential(tmp_path / "given", sets, **keys), tmp_path / "paper"
    assert cpue("new", paper, "--analysis", analysis).exit_code == 0
    made = cpue("archive", paper, "--out", tmp_path / "archives/1", "--engine", "builtin")
    assert made.exit_code == 0 and "names a vessel" in made.stderr
    assert cpue("site", tmp_path / "archives", "--out", tmp_path / "site").exit_code == 0
    assert cpue("export", paper, "--to", "xlsx", "--out", tmp_path / "site").exit_code == 0

    thin = fit(analysis)["all"].table.set_index("year").loc[THIN_YEAR, ["index", "nominal", "lcl", "ucl"]]
    values = [form.format(value) for value in thin for form in ("{:,.0f}", "{:,.1f}")]
    values = [value for value in values if "," in value] + [f"{value:.10g}"[:8] for value in thin]
    folders = (tmp_path / "archives", tmp_path / "site", paper / "_figures")
    files = [path for folder in folders for path in folder.rglob("*.*") if path.name != "analysis.yml"]
    assert {".pdf", ".html", ".docx", ".svg", ".csv", ".json", ".xlsx"} <= {path.suffix for path in files}
    assert len(values) > 8
    for path in files:
        content = every_byte(path)
        assert not re.search(rb"(?i)hull\W{0,3}zq", content), path
        assert [v for v in values if re.search(rb"(?<![\d.])" + re.escape(v.encode()), content)] == [], path
