import re

import pandas as pd

from tests.archiving import (
    ANALYSIS,
    CONFIDENTIAL,
    freeze,
    make_paper,
    replace_in,
    reseal,
    simulate,
    write_sets,
)


def test_an_archive_and_its_paper_do_not_differ(tmp_path, cpue):
    paper = make_paper(tmp_path)
    done = cpue("diff", freeze(paper), paper)
    assert done.exit_code == 0
    assert done.stdout.splitlines()[2:] == [
        "Index 'all': no differences in data, settings, terms, index or CV"
    ]


def test_data_settings_terms_and_years_are_reported(tmp_path, cpue):
    paper = make_paper(tmp_path, ANALYSIS + "indices: {old: {}}\n")
    first = freeze(paper)
    write_sets(paper, simulate(2007))
    revised = ANALYSIS + "keep: [{where: year != 2001, because: a pilot}]\nmodel: {min_reduction: 90}\n"
    (paper / "analysis.yml").write_text(revised + "indices: {new: {}}\n", encoding="utf-8")
    replace_in(paper / "paper.qmd", "Introduction", "Background")
    second = freeze(paper)
    said = cpue("diff", first, second).stdout
    for line in (
        *("Index 'old': removed", "Index 'new': added", "sets.csv: changed", "paper.qmd: changed"),
        *("years added: 2007", "years removed: 2001", "keep: added year != 2001 (a pilot)"),
        *("model.min_reduction: 1 -> 90", "binomial: year + area -> year\n"),
    ):
        assert line in said
    old, new = (pd.read_csv(a / "data/results/all/index.csv", index_col=0).loc[2004] for a in (first, second))
    cells = re.search(r"^ +2004 (.*)", said, re.MULTILINE)[1].split()
    assert cells[:3] == [
        f"{old['index']:#.5g}",
        f"{new['index']:#.5g}",
        f"{100 * (new['index'] / old['index'] - 1):+.2f}",
    ]
    assert cells[4:] == [f"{old['cv']:.4f}", f"{new['cv']:.4f}"]
    assert cpue("diff", first, paper).stdout.splitlines()[2:] == said.splitlines()[2:]


def test_withheld_years_stay_blank(tmp_path, cpue):
    old, new = make_paper(tmp_path / "a"), make_paper(tmp_path / "b", CONFIDENTIAL, simulate(2007))
    for pair in ((old, new), (new, old)):
        said = cpue("diff", *pair).stdout
        assert re.search(r"^ +2003( +-){6}$", said, re.MULTILINE) and "not compared: 2003" in said


def test_damaged_results_and_other_folders_are_refused(tmp_path, cpue):
    paper = make_paper(tmp_path)
    archive = freeze(paper)
    replace_in(archive / "data/results/all/index.csv", "2004,40", "2004,x")
    assert "index.csv: is not as it was archived (changed)" in cpue("diff", archive, paper).stderr
    reseal(archive)
    assert "does not hold the results of an index" in cpue("diff", archive, paper).stderr
    assert "neither analysis.yml nor bagit.txt" in cpue("diff", tmp_path, paper).stderr
