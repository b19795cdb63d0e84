import re

import pandas as pd
import pytest

from cpue_lib.paper.paper import Paper
from tests.archiving import ANALYSIS, CONFIDENTIAL, NUMBER, fitted, freeze, make_paper, simulate, write_sets

ARCHIVE = f"report: {{previous: {{archive: ../../archives/{NUMBER}/1}}}}\n"
TABLE = "report: {previous: {csv: old.csv}}\n"


@pytest.fixture
def paper(tmp_path, monkeypatch):
    monkeypatch.chdir(folder := make_paper(tmp_path))
    return folder


def section(paper, analysis):
    """The Markdown, and its words without escapes or line breaks."""
    (paper / "analysis.yml").write_text(analysis, encoding="utf-8")
    markdown = Paper(paper / "analysis.yml").continuity()
    return markdown, " ".join(re.sub(r"\\(.)", r"\1", markdown).split())


def publish(paper, factors):
    """The present index, with some years multiplied, in other units."""
    index = fitted(paper)[1]["all"].table.set_index("year")["index"]
    (100 * index * pd.Series(factors)).dropna().rename("index").to_csv(paper / "old.csv", index_label="year")
    return index


def test_without_an_earlier_index_there_is_no_section(paper):
    assert "#" not in section(paper, ANALYSIS)[0]


def test_an_unchanged_analysis_is_said_to_be_unchanged(paper):
    freeze(paper)
    _, words = section(paper, ANALYSIS + ARCHIVE)
    assert f"compared here with revision 1 of {NUMBER}. No difference was found" in words
    assert "higher" not in words and "lower" not in words


def test_what_changed_since_an_archive(paper):
    freeze(paper)
    write_sets(paper, simulate(2008))
    changed = (
        "keep: [{where: year > 2001, because: a pilot}]\nmodel: {min_reduction: 90}\nindices: {extra: {}}\n"
    )
    markdown, words = section(paper, ANALYSIS + ARCHIVE + changed)
    for sentence in (
        "The file sets.csv has changed. The number of sets analyzed went from 240 to 280.",
        "The analysis now includes 2007 and 2008. It no longer includes 2001.",
        "- ` keep `: added ` year > 2001 (a pilot) `. - ` model.min_reduction `: from ` 1 ` to ` 90 `.",
        "The terms of the binomial model changed from year + area to year.",
        "Both versions have a value for 2002–2006",
        "Only the earlier index has a value for 2001.",
        "## Extra This index has no counterpart",
    ):
        assert sentence in words
    assert set(re.findall(r"@([\w-]+)", markdown)) == set(re.findall(r"\{#((?:tbl|fig)-[\w-]+)", markdown))
    assert (paper / re.search(r"\]\((\S+\.svg)\)", markdown)[1]).is_file()


def test_a_published_index_is_scaled_over_the_shared_years(paper):
    index = publish(paper, {2002: 1, 2003: 2, 2004: 1})
    _, words = section(paper, ANALYSIS + TABLE)
    ratio = (1 + index[2003] / index.loc[2002:2004].sum()) / 2
    assert f"difference is in 2002, where the present index is {100 * (2 * ratio - 1):.1f}% higher" in words
    assert "its data and model were not compared" in words and "Earlier CV" not in words
    alt = re.search(r'fig-alt="([^"]*)"', words)[1]
    assert f"The present index is highest in {index.idxmax()}" in alt


def test_the_figure_is_drawn_again_when_only_the_earlier_index_changes(paper):
    drawn = set()
    for factor in (1, 2):
        publish(paper, {2002: 1, 2003: factor})
        drawn.add(
            (paper / re.search(r"\]\((\S+\.svg)\)", section(paper, ANALYSIS + TABLE)[0])[1]).read_bytes()
        )
    assert len(drawn) == 2


def test_a_withheld_year_shows_no_value(paper):
    publish(paper, {2002: 1, 2003: 50, 2004: 1})
    markdown, words = section(paper, CONFIDENTIAL + TABLE)
    row = re.search(r"<tr><td>2003</td>(.*)</tr>", markdown)[1]
    assert set(re.findall(r">([^<]+)<", row)) == {"W"}
    assert "leaves out 2003, withheld" in words and "highest in 2003" not in words


def test_a_label_stays_text(paper):
    publish(paper, {2002: 1})
    markdown, words = section(paper, ANALYSIS + TABLE.replace("csv}", "csv, label: '*x* @sea $5'}"))
    assert r"compared here with \*x\* \@sea \$5" in markdown and "One shared year" in words
