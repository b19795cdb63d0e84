"""On awkward data, the words describe what was fitted."""

import numpy as np
import pytest

from cpue_lib import Paper
from cpue_lib.index.standardize import fit_spec
from cpue_lib.paper.figures.sheet import with_gaps
from cpue_lib.spec.load import load
from tests.paper.reading import dangling, sentences, whole, words
from tests.papers import simulate, write_analysis

pytestmark = pytest.mark.usefixtures("undrawn")


def given(family, *terms):
    components = ["binomial", "positive"] if family.startswith("delta") else ["count"]
    return {"family": family, "selection": "none", "terms": {name: list(terms) for name in components}}


def test_many_levels_set_aside_get_one_sentence_and_a_table(tmp_path):
    sets = simulate(per_year=400).assign(station=lambda frame: frame["id"] % 80)
    sets["sharks"] = np.select([sets["station"] < 70, sets["station"] > 75], [0, 3], sets["sharks"])
    model = given("delta-lognormal", "station")
    paper = Paper(write_analysis(tmp_path, sets, factors={"station": "station"}, model=model))
    text = " ".join(sentences(paper.text("models")))
    assert text.count("set aside") == 1
    assert "74 levels were set aside from this model: 70 without catch, and four that always had one" in text
    assert "Such levels hold 40.0% of the sets" in text
    (table,) = (table for table in paper.tables() if table.label == "tbl-aside-binomial")
    assert table.cells() == [[str(n), "30", "None"] for n in range(70)] + [
        [str(n), "30", "All"] for n in range(76, 80)
    ]


@pytest.mark.parametrize("data", [{}, {"vessel": "boat"}])
def test_a_factor_of_hundreds_of_levels_is_not_shown_level_by_level(tmp_path, data):
    sets = simulate(years=3, per_year=500).assign(station=lambda frame: frame["id"] % 250)
    sets["sharks"] = np.where(sets["station"] < 210, 0, sets["sharks"] + 1)
    keys = {"factors": {"station": "station", "area": "area"}, "model": given("poisson", "station", "area")}
    paper = Paper(write_analysis(tmp_path, sets, data, **keys))
    tables = {table.label: table.cells() for table in paper.tables()}
    assert [row[0] for row in tables["tbl-frequencies"]] == ["north", "south", "west"]
    assert tables.get("tbl-aside-count") == (None if data else [["210 levels", "1,260", "None"]])
    assert "The levels of station are too many to tabulate." in words(paper, "sampling")
    assert ("station" in paper.figure("influence"), "station" in paper.figure("cdi")) == (True, False)


@pytest.mark.parametrize(("tied", "said"), [(0, "with 4 degrees of freedom."), (440, "a straight line in")])
def test_a_spline_is_described_as_it_was_fitted(tmp_path, tied, said):
    sets = simulate()
    sets.loc[:tied, "depth"] = 4
    factors = {"depth": {"from": "depth", "continuous": "spline", "df": 4}}
    paper = Paper(write_analysis(tmp_path, sets, factors=factors, model=given("poisson", "depth")))
    assert said in words(paper, "factors")


def test_a_covariate_has_a_mean_in_each_component(tmp_path):
    sets = simulate()
    sets.loc[sets["depth"] > 35, "sharks"] = 0
    factors = {"depth": {"from": "depth", "continuous": "linear", "units": "m"}}
    paper = Paper(write_analysis(tmp_path, sets, factors=factors, model=given("delta-gamma", "depth")))
    every, positive = sets["depth"].mean(), sets["depth"][sets["sharks"] > 0].mean()
    assert f"{every:.1f} m in the binomial model and {positive:.1f} m in the gamma" in words(paper, "margins")


def test_a_year_without_catch_is_not_also_its_cells_of_an_interaction(tmp_path):
    sets = simulate()
    sets.loc[sets["year"] == 2016, "sharks"] = 0
    paper = Paper(write_analysis(tmp_path, sets, model=given("poisson", "area", "year:area")))
    text = words(paper, "models", "index", "fitness")
    assert "There was no catch in 2016" in text
    assert "set aside" not in text


def test_nested_factors_and_a_disconnected_year_are_named(tmp_path):
    sets = simulate()
    sets["stratum"] = sets["area"] + (sets["id"] % 2).astype(str)
    factors = {"area": "area", "stratum": "stratum"}
    paper = Paper(write_analysis(tmp_path, sets, factors=factors, model=given("poisson", "area", "stratum")))
    assert "Stratum is nested in area" in words(paper, "margins")
    sets.loc[sets["year"] == 2016, "area"] = "east"
    text = words(Paper(write_analysis(tmp_path, sets)), "factors", "index")
    assert "The sets of 2016 share no level of area with the other years" in text
    assert "There is no index for 2016, which shares no level of area" in text


def test_the_frame_is_said_to_lack_the_levels_of_a_lone_year(tmp_path):
    sets = simulate()
    sets.loc[sets["year"] == 2016, "area"] = "east"
    paper = Paper(write_analysis(tmp_path, sets, model=given("poisson", "area") | {"average": "predictions"}))
    assert "It left out the levels of area that were sampled only in 2016." in words(paper, "margins")


@pytest.mark.parametrize(
    ("catches", "said"),
    [
        ([4, 2, 4, 1], "from 0.500 in 2019 to 2.00 in 2016 and 2018, with a mean of 1.38"),
        ([2, 2, 2, 2], "The standardized index was 1.00 catch per set in every year"),
    ],
)
def test_years_that_tie_are_named_together(tmp_path, catches, said):
    sets = simulate(years=4, per_year=20)
    sets["sharks"] = np.repeat(catches, 20) * (sets["id"] % 2)
    assert said in words(Paper(write_analysis(tmp_path, sets, model=given("poisson", "year"))), "index")


def test_a_further_index_says_which_methods_of_the_first_it_lacks(tmp_path):
    sets = simulate(years=3)
    sets["rays"] = (sets["sharks"] + sets["id"] % 3 > 1).astype(int)
    lacks = {"replace": ["model"], "model": given("poisson", "area"), "report": {"brief": True}}
    depth = {"from": "depth", "continuous": "smooth"}
    model = given("poisson", "depth") | {"random_effects": ["boat"]}
    analysis = write_analysis(
        tmp_path,
        sets,
        factors={"area": "area", "boat": "boat", "depth": depth},
        model=model,
        targeting={"method": "stephens-maccall", "species": ["rays"]},
        report={"brief": True},
        indices={"plain": lacks | {"targeting": None}, "same": {"report": {"scale": "max"}}},
    )
    paper = Paper(analysis)
    data, methods = words(paper, "data"), words(paper, "methods")
    for text, sentence in [
        (data, "The sets were not chosen by their other species."),
        (methods, "The random effects of the “Base” index were not fitted."),
        (methods, "No penalized smooth was fitted."),
    ]:
        assert text.count(sentence) == 1
        assert text.index("**Plain.**") < text.index(sentence) < text.index("**Same.**")


def test_a_further_index_without_the_stratified_mean_says_so(tmp_path):
    strata = {"factor": "area", "areas": {"north": 1, "south": 2, "west": 3}}
    indices = {"plain": {"model": {"strata": None}}}
    analysis = write_analysis(tmp_path, simulate(years=3), model={"strata": strata}, indices=indices)
    first, _, second = words(Paper(analysis), "methods").partition("**Plain.**")
    assert ("No stratified mean" in first, "No stratified mean" in second) == (False, True)


def test_resamples_that_lost_a_level_are_counted(tmp_path):
    sets = simulate()
    sets.loc[sets.index[sets["area"] == "west"][1:], "sharks"] = 0
    sets.loc[sets.index[sets["area"] == "west"][0], "sharks"] = 2
    model = given("poisson", "area") | {"bootstrap": {"replicates": 40}}
    analysis = write_analysis(tmp_path, sets, model=model)
    restored = fit_spec(load(analysis))["all"].resampling.restored
    assert restored > 5
    assert f"In {restored} of the 40 bootstrap replicates a level lost" in words(Paper(analysis), "index")


@pytest.mark.parametrize(
    ("family", "prediction"),
    [
        ("delta-lognormal", r"\frac{s^2 - v_{yi}}{2}"),
        ("delta-gamma", r"e^{-\eta_{yi}}}\, \exp(L_{yi})"),
        ("negative-binomial", r"\mu_{yi} = \exp(L_{yi})"),
        ("tweedie", r"\mu_{yi} = \exp(L_{yi})"),
    ],
)
def test_averaged_predictions_have_their_own_equations(tmp_path, family, prediction):
    indices = {"averaged": {"model": {"average": "predictions"}}}
    paper = Paper(write_analysis(tmp_path, model=given(family, "area"), indices=indices))
    first, _, second = paper.text("methods").partition("**Averaged.**")
    assert prediction in second
    assert ("LS-mean" in first, "LS-mean" in second) == (True, False)
    assert not dangling(whole(paper))


@pytest.mark.parametrize(
    ("years", "drawn"),
    [
        ([2001, 2003, 2005], [2001, 2003, 2005]),
        ([1993, 1996, 1999, 2001, 2003], [1993, 1996, 1999, 2001, 2003]),
        ([2018, 2019, 2021, 2022], [2018, 2019, None, 2021, 2022]),
        ([2001, 2003, 2009, 2011], [2001, 2003, None, 2009, 2011]),
        ([2001], [2001]),
    ],
)
def test_a_line_breaks_only_where_the_survey_was_interrupted(years, drawn):
    _, values = with_gaps(np.array(years), np.array(years))
    assert [None if np.isnan(value) else value for value in values] == drawn


def test_a_year_lost_to_a_rule_is_not_said_to_lack_the_rule(tmp_path):
    sets = simulate()
    sets.loc[sets["year"] == 2015, "hooks"] = None
    keep = [{"where": "hooks > 10", "because": "the line was short"}]
    text = words(Paper(write_analysis(tmp_path, sets, keep=keep)), "sets")
    assert "Every set of 2015 was removed, for lack of a value that one of the rules needs." in text
