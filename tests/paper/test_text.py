"""The generated words follow the settings and the data, and authors can change them."""

import re

import pytest

from cpue_lib import CpueError, Paper
from tests.paper.reading import words
from tests.papers import simulate, write_analysis

RESULTS = ("sampling", "lengths", "models", "families", "index", "influence", "fitness")


pytestmark = pytest.mark.usefixtures("undrawn")


@pytest.mark.parametrize(
    ("model", "said", "unsaid"),
    [
        ({}, ["forward selection", "Year entered first", "at least 1% of", "z = 1.96", "fixed at 1"], "SAS"),
        (
            {"year": "competes", "alpha": 0.1},
            ["Year competed", "alpha = 0.1", "did not meet"],
            "entered first",
        ),
        ({"selection": "backward"}, ["backward elimination", "Depth was dropped"], "forward"),
        ({"selection": "aic"}, ["stepwise by AIC"], "forward"),
        ({"interactions": True}, ["Two-way interactions"], "random inter"),
        ({"random": "year-interactions"}, ["Laplace", "REML", "@tbl-mixed"], "pseudo"),
        (
            {"preset": "sas"},
            ["events and trials", "Pearson", "shares of the positive", "z = 2$"],
            "independent, and",
        ),
        ({"preset": "sas", "random": "year-interactions"}, ["pseudo-likelihood", "containment"], "Laplace"),
        ({"conventions": {"z": 1.645}}, ["90% confidence limits"], "95% confidence"),
        ({"family": "delta-gamma"}, ["gamma error", "final gamma model"], "lognormal"),
        ({"family": "negative-binomial"}, ["negative binomial error", "The shape"], "lognormal"),
        ({"family": "poisson"}, ["Poisson error"], "binomial"),
        ({"family": "tweedie", "tweedie_power": 1.3}, ["fixed at 1.3"], "binomial"),
        (
            {"bootstrap": {"replicates": 20, "cluster": "boat"}},
            ["20 bootstrap", "clusters of sets"],
            "V(I) =",
        ),
        ({"cv": "full-model"}, ["uncertainty in the choice of terms", "year, area, and depth"], "bootstrap"),
        ({"compare_families": ["poisson"]}, ["delta-lognormal and Poisson families", "root mean"], "Tweedie"),
        (
            {
                "selection": "none",
                "terms": {"binomial": ["area"], "positive": ["area", "depth", "area:depth"]},
            },
            ["specified in advance", "area × depth"],
            "tbl-steps",
        ),
    ],
)
def test_each_option_changes_the_text(tmp_path, model, said, unsaid):
    text = words(Paper(write_analysis(tmp_path, model=model)), "summary", "methods", *RESULTS)
    for phrase in said:
        assert phrase in text
    assert unsaid not in text
    assert not re.search(r"\bnan\b| [,.;]|,,|\(\)|acceptable|adequate|good fit", text)


def test_every_set_is_accounted_for(tmp_path):
    sets = simulate()
    sets.loc[100, "depth"] = None
    keep = [{"where": "id >= 10", "because": "they were trials"}]
    text = words(Paper(write_analysis(tmp_path, sets, keep=keep)), "sets", "factors")
    assert (
        "Of the 480 sets in the data from the Test Survey, 10 were removed because they were trials" in text
    )
    assert "and 1 for lack of a value for depth. This left 469 sets in six years from 2014 to 2019" in text
    assert "*Depth* (m): <20, 20 to <35, and ≥35." in text


def test_years_and_levels_without_catch_or_zeros_are_named(tmp_path):
    sets = simulate()
    sets.loc[sets["year"] == 2016, "sharks"] += 1
    sets.loc[(sets["year"] == 2015) | ((sets["area"] == "west") & (sets["year"] != 2016)), "sharks"] = 0
    sets = sets[(sets["area"] != "west") | (sets["year"] != 2016)]
    paper = Paper(write_analysis(tmp_path, sets))
    text = words(paper, *RESULTS)
    assert "There was no catch in 2015, so that year has no index." in text
    assert "Every set had a catch in 2016" in text
    assert "No set with area “west” had a catch" in text
    with pytest.raises(CpueError, match="that year has no such value"):
        paper.value("index", year=2015)


@pytest.mark.parametrize(
    ("growth", "phrase"), [(1.4, "a significant increase"), (0.7, "a significant decrease")]
)
def test_the_trend_statement_follows_the_test(tmp_path, growth, phrase):
    sets = simulate()
    assert "not significantly different" in words(Paper(write_analysis(tmp_path, sets)), "index")
    sets["sharks"] = sets["sharks"] * growth ** (sets["year"] - 2014)
    assert phrase in words(Paper(write_analysis(tmp_path, sets)), "index")


def test_a_further_index_states_only_what_differs(tmp_path):
    indices = {"late": {"keep": [{"where": "year > 2014", "because": "2014 was a pilot"}]}}
    indices |= {
        "plain": {"model": {"preset": None}},
        "counts": {"replace": "model", "model": {"family": "poisson"}},
    }
    paper = Paper(write_analysis(tmp_path, model={"preset": "sas"}, indices=indices))
    data, methods = words(paper, "data"), words(paper, "methods")
    assert "**Late.** Of the 480 sets in the data from the Test Survey, 80 were removed because 2014" in data
    assert "**Plain.** The same data were used." in data
    assert "**Late.** The same methods were used." in methods
    assert "The SAS conventions were not followed" in methods.partition("**Plain.**")[2]
    assert re.findall(r"#(eq-index[\w-]*)", methods) == ["eq-index", "eq-index-counts"]


def test_a_further_index_inherits_nothing_that_is_untrue_of_it(tmp_path):
    sets = simulate().assign(rays=lambda f: f["sharks"].to_numpy()[::-1], period=lambda f: f["year"] > 2016)
    sets.assign(sharks=sets["rays"]).to_csv(tmp_path / "other.csv", index=False)
    indices = {
        "rays": {"data": {"catch": "rays"}},
        "file": {"data": {"sets": "other.csv"}},
        "freed": {
            "factors": {"period": "hooks"},
            "model": {"bootstrap": None},
            "report": {"scale": "absolute"},
        },
    }
    keys = {
        "factors": {"period": "period"},
        "model": {"bootstrap": {"replicates": 20}},
        "report": {"scale": "mean"},
    }
    text = words(Paper(write_analysis(tmp_path, sets, indices=indices, **keys)), "data", "methods")
    assert "The same data" not in text
    assert "**Rays.** The catch of each set was taken as ` rays `." in text
    assert "**File.** The data were prepared in the same way, but their values differ." in text
    assert "*Period*, from hooks: 50 and 100. Here period could enter the models." in text
    assert all(part in text for part in ("Standard errors were model-based", "No relative values"))


def test_a_shape_at_the_end_of_its_range_is_reported(tmp_path, cpue):
    sets = simulate().assign(sharks=lambda frame: 1 + frame["id"] % 2)
    analysis = write_analysis(tmp_path, sets, model={"family": "negative-binomial"})
    assert "an end of the range searched" in words(Paper(analysis), "models")
    assert "end of its range" in cpue("fit", analysis).output


def test_single_values(tmp_path):
    sets = simulate()
    paper, year = Paper(write_analysis(tmp_path, sets)), sets[sets["year"] == 2017]
    assert paper.value("n") == "480"
    assert paper.value("positive", year=2017) == str((year["sharks"] > 0).sum())
    assert paper.value("nominal", year=2017) == f"{year['sharks'].mean():.2f}"
    for arguments, message in [
        ({"name": "indx", "year": 2017}, "Did you mean 'index'"),
        ({"name": "index"}, "Give it a year"),
        ({"name": "index", "year": 1999}, "no such year"),
        ({"name": "n", "index": "al"}, "Did you mean 'all'"),
        ({"name": "mean_length"}, "has no such value"),
    ]:
        with pytest.raises(CpueError, match=message):
            paper.value(**arguments)


def test_an_author_rewords_replaces_and_moves(tmp_path, cpue):
    analysis = write_analysis(tmp_path)
    cpue("new", tmp_path, "--analysis", analysis)
    assert cpue("reword", tmp_path, "selection").exit_code == 0
    assert cpue("reword", tmp_path, "selection").exit_code == 1
    own = tmp_path / "text" / "selection.md"
    own.write_text(own.read_text("utf-8").replace("Terms were chosen", "We chose terms"), "utf-8")
    (tmp_path / "text" / "tests.md").write_text("We used {{ n }} *{{ sets }}*.", "utf-8")
    (tmp_path / "text" / "results.md").write_text('{{ table("index") }}\n\n{{ table("checks") }}', "utf-8")
    paper = Paper(analysis)
    assert "We chose terms separately" in words(paper, "methods")
    assert "We used 480 *sets*." in words(paper, "methods")
    assert "{#tbl-index}" in paper.table("index")
    assert re.findall(r"\{#(tbl-\w+)", paper.text("results")) == ["tbl-checks"]
    own.write_text("Line one\n{{ nothing }}", "utf-8")
    with pytest.raises(CpueError, match=r"selection\.md: 'nothing' is undefined"):
        paper.text("methods")
