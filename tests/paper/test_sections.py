"""The arrangement of a paper, with and without an appendix, and with authors' copies of released texts."""

import random
import re
import zipfile
from pathlib import Path

import pytest

from cpue_lib import CpueError, Paper
from cpue_lib.paper.words import SHIPPED, texts_in
from tests.paper.reading import dangling, labels, plain, whole, words
from tests.papers import simulate, write_analysis

RELEASED = Path(__file__).with_name("released-texts.zip")  # templates/text of the first release

pytestmark = pytest.mark.usefixtures("undrawn")


def two_indices(folder):
    sets = simulate()
    sets.loc[sets["sharks"].idxmax(), ["area", "sharks"]] = ["nroth", 300]
    counts = {"replace": "model", "model": {"family": "poisson"}}
    counts["keep"] = [{"where": "id > 9", "because": "they were trials"}]
    return write_analysis(folder, sets, model={"random": "year-interactions"}, indices={"counts": counts})


def copy_released(folder, names=None):
    with zipfile.ZipFile(RELEASED) as released:
        released.extractall(folder / "text", names)


def test_the_index_comes_first_and_the_diagnostics_last(tmp_path):
    paper = Paper(two_indices(tmp_path), appendix=True)
    assert labels(paper.text("summary")) == ["fig-index"]
    assert labels(paper.text("results")) == [
        *("tbl-index", "tbl-checks", "fig-index-counts", "tbl-index-counts", "tbl-checks-counts"),
        *("fig-comparison", "tbl-comparison"),
    ]
    appendix = paper.text("appendix")
    assert len(re.findall(r"^# .*\.appendix .*\}$", appendix, re.MULTILINE)) == 3
    diagnostics = labels(appendix.partition("# Diagnostics")[2])
    assert {"fig-residuals-binomial", "fig-influence", "fig-retrospective-counts"} <= set(diagnostics)


def test_a_paper_without_an_appendix_shows_as_much(tmp_path):
    analysis = two_indices(tmp_path)
    plain_paper = Paper(analysis)
    assert not labels(plain_paper.text("summary"))
    assert sorted(labels(whole(plain_paper))) == sorted(labels(whole(Paper(analysis, appendix=True), True)))
    with pytest.raises(CpueError, match="appendix=True"):
        plain_paper.text("appendix")


def test_an_author_moves_a_float_out_of_the_appendix(tmp_path):
    analysis = write_analysis(tmp_path)
    (tmp_path / "text").mkdir()
    (tmp_path / "text" / "appendix-models.md").write_text("", "utf-8")
    paper = Paper(analysis, appendix=True)
    paper.figure("retrospective")
    assert "tbl-steps-binomial" in labels(paper.text("results"))
    assert "# Models" not in paper.text("appendix")
    assert "fig-retrospective" not in labels(paper.text("appendix"))


def test_all_the_released_texts_still_work(tmp_path):
    analysis = two_indices(tmp_path)
    copy_released(tmp_path)
    text = whole(Paper(analysis))
    assert not dangling(text)
    assert "and the lognormal model included" in plain(text)  # as the released summary had it
    assert "a thin level that steers the index" in plain(text)  # a check that the released list lacks


@pytest.mark.parametrize("seed", range(6))
def test_released_texts_mix_with_the_present_ones(tmp_path, seed):
    analysis, appendix = two_indices(tmp_path), seed > 1
    with zipfile.ZipFile(RELEASED) as released:
        names = released.namelist()
    random.Random(seed // 2).shuffle(names)
    copy_released(tmp_path, names[seed % 2 :: 2])
    assert not dangling(whole(Paper(analysis, appendix=appendix), appendix))


def test_a_released_text_does_not_describe_an_estimator_that_it_never_knew(tmp_path):
    analysis = write_analysis(tmp_path, model={"average": "predictions"})
    copy_released(tmp_path)
    methods = words(Paper(analysis), "methods")
    assert "over a frame that is the same in every year" in methods
    assert "LS-mean" not in methods
    assert "V(c)" not in methods


def test_every_source_that_a_text_can_cite_is_in_the_bibliography():
    texts = "\n".join(path.read_text("utf-8") for path in texts_in(SHIPPED).values())
    assert not dangling(" ".join(re.findall(r"@[a-z]+\d{4}", texts)))
