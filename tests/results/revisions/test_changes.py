from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cpue_lib.results.revisions.changes import Change, compare, compare_years
from cpue_lib.spec.load import from_mapping
from cpue_lib.spec.yaml_file import parse_yaml
from tests.archiving import ANALYSIS, make_paper, simulate, snapshot


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return snapshot(make_paper(tmp_path_factory.mktemp("changes")))


def described_by(one, text):
    return replace(one, analysis=from_mapping(parse_yaml(text, "a"), "a", None).indices["all"])


def test_both_series_are_scaled_over_the_years_that_they_share():
    old = pd.DataFrame({"year": [1, 2, 3, 4, 5], "index": [100, 1, 2, 3, 50], "cv": 0.2})
    new = pd.DataFrame({"year": [2, 3, 4, 5, 6], "index": [10, 30, 20, np.nan, 80], "cv": 0.2})
    years = compare_years(old, new, withheld=[])
    assert (years.shared, years.gained, years.lost, years.moved) == ([2, 3, 4], [6], [1, 5], [2, 3, 4])
    table = years.table.set_index("year")
    np.testing.assert_allclose(table["old_scaled"], [50, 0.5, 1, 1.5, 25, np.nan])
    np.testing.assert_allclose(table["new_scaled"], [np.nan, 0.5, 1.5, 1, np.nan, 4])
    np.testing.assert_allclose(table.loc[3, ["change", "scaled_change"]], [1400, 50])
    assert years.correlation == pytest.approx(0.5)


def test_a_change_of_cv_alone_counts():
    old = pd.DataFrame({"year": [1, 2], "index": 1.0, "cv": 0.2})
    years = compare_years(old, old.assign(cv=[0.2, 0.3]), withheld=[])
    assert years.moved == [2] and np.isnan(years.correlation)
    assert compare_years(old, old.assign(cv=[np.nan, 0.2]), withheld=[]).moved == [1]


def test_a_corrected_catch_is_traced_to_its_year(base, tmp_path):
    sets = simulate()
    sets.loc[sets.query("year == 2002 and catch > 0").index[0], "catch"] += 1
    changes = compare(base, snapshot(make_paper(tmp_path, sets=sets)))
    assert [file.subject for file in changes.files] == ["sets.csv"] and changes.years_revised == [2002]
    assert not (changes.years_added or changes.settings or changes.terms)


def test_a_moved_file_and_a_default_spelt_out_are_no_change(base):
    text = ANALYSIS.replace("../../data/sets.csv", "other.csv") + "model: {selection: forward}\n"
    text += "report: {previous: {csv: old.csv}}\n"
    moved = replace(described_by(base, text), checksums={"other.csv": base.checksums["../../data/sets.csv"]})
    assert not compare(base, moved)


RULES = "keep: [{where: a, because: x}, {where: b, because: y}]"


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("", "model: {preset: sas}", [("model.preset", None, "sas")]),
        (
            "model: {preset: sas}",
            "model: {preset: sas, conventions: {margins: equal}}",
            [("model.conventions.margins", "observed", "equal")],
        ),
        ("", "  depth: {from: z, breaks: [5]}", [("factors.depth", None, "{from: z, breaks: [5]}")]),
        (
            "  d: {from: z, breaks: [5]}",
            "  d: {from: z, breaks: [5.5]}",
            [("factors.d.breaks", "[5]", "[5.5]")],
        ),
        (
            "  d: {rules: {p: x > 1, q: x > 2}}",
            "  d: {rules: {q: x > 2, p: x > 1}}",
            [("factors.d.rules (order)", "[p, q]", "[q, p]")],
        ),
        (RULES, RULES.replace("where: b", "where: c"), [("keep", "b (y)", None), ("keep", None, "c (y)")]),
    ],
)
def test_settings(base, old, new, expected):
    changes = compare(described_by(base, ANALYSIS + old), described_by(base, ANALYSIS + new))
    assert changes.settings == [Change(*one) for one in expected]


def test_terms_differ_by_content_and_not_by_order(base):
    terms = {"binomial": ("area", "year"), "positive": ("year", "area")}
    changes = compare(base, replace(base, terms=terms, random={"positive": "area"}))
    assert changes.terms == [Change("positive", "year + area", "year + area + random year:area")]
