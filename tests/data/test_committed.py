"""The committed example data, and the analyses that read them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

import cpue_lib
from cpue_lib.coast import shapes
from cpue_lib.index.standardize import standardize
from cpue_lib.spec.load import load
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.reading.source import Files
from data.committed import EXAMPLES, FOLDER, contents
from data.designs import DESIGNS

REPORTS = FOLDER.parent / "reports"


@cache
def example(report):
    spec = load(REPORTS / report / "analysis.yml")
    return spec, read_surveys(spec)


def test_the_simulator_writes_the_committed_files_byte_for_byte():
    written = contents()
    assert set(FOLDER.glob("*/*.csv")) == set(written)
    assert [path.name for path, content in written.items() if path.read_bytes() != content] == []


def test_every_example_is_marked_as_simulated_and_reads_without_a_warning():
    reports = {design.report for design in EXAMPLES}
    assert reports == {path.parent.name for path in REPORTS.glob("*/analysis.yml")}
    for report in reports:
        spec, surveys = example(report)
        assert all(analysis.simulated for analysis in spec.indices.values())
        assert not any(survey.account.warnings for survey in surveys.values())


@pytest.mark.parametrize(
    ("report", "index", "years", "sets", "percent_positive", "years_without_catch"),
    [  # as published
        ("coastal-longline", "all", (2005, 2009), 577, 19.5, 0),
        ("bay-gillnet", "all", (1982, 2010), 22_137, 3.6, 0),
        ("bay-gillnet", "juvenile", (1982, 2010), 22_137, 0.9, 1),
        ("combined-longline", "all", (2004, 2010), 893, 37, 0),
        ("nearshore-longline", "all", (2007, 2018), 1_666, 9.5, 0),
        ("rare-species", "fixed", (1996, 2006), 793, 5, 4),
        ("rare-species", "stratified", (2007, 2019), 4_095, 1, 1),
    ],
)
def test_each_example_has_its_papers_size_and_rarity(
    report, index, years, sets, percent_positive, years_without_catch
):
    survey = example(report)[1][index]
    assert (survey.years[0], survey.years[-1], len(survey)) == (*years, sets)
    assert 100 * (survey.catch > 0).mean() == pytest.approx(percent_positive, rel=0.025)
    assert (np.bincount(survey.year, survey.catch) == 0).sum() == years_without_catch


def test_the_three_surveys_have_the_published_sizes_and_one_unit_of_length():
    survey = example("combined-longline")[1]["all"]
    assert list(survey.account.sets_read.values()) == [406, 276, 211]
    source = survey.source[survey.lengths.set]
    assert np.ptp(np.bincount(source, survey.lengths.length) / np.bincount(source)) < 5


@pytest.mark.parametrize("name", DESIGNS)
def test_the_analysis_reads_the_catches_and_levels_that_were_simulated(name):
    design = DESIGNS[name]
    survey, layout = example(design.report)[1][design.index], design.fishery.layout
    catch = design.fishery.catch(np.random.RandomState(design.seed), design.law, design.interaction)
    np.testing.assert_array_equal(survey.catch, catch[layout.kept])
    for factor, simulated in layout.levels.items():
        read = survey.variables[factor]
        assert (
            len(set(zip(read.codes, simulated[layout.kept], strict=True))) == read.size == simulated.max() + 1
        )


@pytest.mark.parametrize(
    ("name", "terms"),
    [  # the discussions under reports/ are written about these models
        ("coastal-longline", ["year target season", "year area hook (area)"]),
        ("bay-gillnet", ["year area temperature salinity (area)", "year area (area)"]),
        ("combined-longline", ["year area season survey"]),
        ("nearshore-longline", ["depth month stratum year", "month year"]),
        ("rare-fixed", ["year", "year"]),
        ("rare-stratified", ["year stratum", "salinity year"]),
    ],
)
def test_selection_finds_the_terms_that_the_papers_discuss(name, terms):
    design = DESIGNS[name]
    spec, surveys = example(design.report)
    only = replace(spec, indices={design.index: spec.indices[design.index]})
    result = standardize(only, surveys, Files(spec.resolve))[design.index]
    finals = [component.final for component in result.components.values()]
    assert terms == [
        " ".join(map(":".join, final.terms)) + (f" ({final.fit.random})" if final.fit.random else "")
        for final in finals
    ]
    assert set(result.excluded) == ({"bait", "hook"} if name == "nearshore-longline" else set())


@pytest.mark.parametrize("name", DESIGNS)
def test_every_set_lies_in_the_sea(name):
    design = DESIGNS[name]
    places = np.unique(example(design.report)[1][design.index].position, axis=0)
    (west, south), (east, north) = places.min(axis=0), places.max(axis=0)
    land = [Path(shape) for lake, shape in shapes("gshhs", (west, east, south, north)) if not lake]
    assert land
    assert not any(shape.contains_points(places).any() for shape in land)


@pytest.mark.parametrize("report", ["reef-traps", "reef-logbook", "working-group"])
def test_a_reef_example_follows_its_true_trend(report):
    index = cpue_lib.fit(REPORTS / report)["all"].table["index"]
    truth = pd.read_csv(FOLDER / report / "true-trend.csv")["index"]
    assert np.log(index / truth).std() < 0.4 * np.log(truth).std()
