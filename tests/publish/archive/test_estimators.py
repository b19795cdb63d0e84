"""Indices without a model, or without sets, are archived, verified, compared and exported like any other."""

import shutil

import pandas as pd
import pytest

import cpue_lib
from tests.archiving import ANALYSIS, edit_json, freeze, make_paper, replace_in, simulate, write_sets

INDICES = """indices:
  design: {model: {estimator: stratified-mean, strata: {factor: area, areas: {north: 1, south: 3}}}}
  combined:
    combine:
      indices: {own: {index: all}, video: {csv: video.csv}, theirs: {archive: ../../../theirs}}
  outside:
    combine:
      indices: {video: {csv: video.csv}, theirs: {archive: ../../../theirs}}
"""
VIDEO = "year,index,cv\n2003,1.0,0.2\n2004,1.3,0.3\n2005,1.2,0.2\n2007,1.9,0.25\n"


@pytest.fixture(scope="module", autouse=True)
def few_draws():
    """No test here depends on the precision of a combination."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cpue_lib.index.conn.BATCHES", 2)
        yield


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    root = tmp_path_factory.mktemp("estimators")
    freeze(make_paper(root / "other"), root / "theirs")
    paper = make_paper(root / "project", ANALYSIS + INDICES)
    (paper / "video.csv").write_text(VIDEO, encoding="utf-8")
    return paper


@pytest.fixture(scope="module")
def archive(paper):
    return freeze(paper)


def test_the_archive_verifies_without_its_members(paper, archive, cpue, tmp_path):
    theirs = paper.parents[2] / "theirs"
    shutil.move(theirs, tmp_path / "away")
    done = cpue("verify", archive)
    shutil.move(tmp_path / "away", theirs)
    assert done.exit_code == 0, done.output
    assert "'design': not checked, because it is not made from a model" in done.stdout
    assert "'combined': not checked" in done.stdout
    assert cpue("diff", archive, paper).stdout.count("no differences") == 4


@pytest.mark.parametrize("source", ["paper", "archive"])
def test_every_index_is_exported_and_a_combination_is_marked_with_its_members(
    source, cpue, tmp_path, request
):
    done = cpue("export", request.getfixturevalue(source), "--out", tmp_path)
    assert done.exit_code == 0 and "'design' has no scripts" in done.stderr
    table = pd.read_csv(tmp_path / "indices.csv").groupby("name")
    assert table.size().to_dict() == {"all": 6, "design": 6, "combined": 7, "outside": 7}
    assert table.get_group("combined")["index"].mean() == pytest.approx(1)
    shared = table["shared_sets"].first()
    assert shared["combined"].endswith("with 'all', 'design', 'outside'")
    assert shared["outside"].endswith("with 'combined'")


def test_a_diff_names_the_members_that_changed_and_not_those_that_moved(paper, archive, cpue, tmp_path):
    root = shutil.copytree(paper.parents[2], tmp_path / "copy")
    copy = root / "project/reports/example"
    (root / "theirs").rename(root / "moved")
    (copy / "analysis.yml").write_text(ANALYSIS + INDICES.replace("/theirs", "/moved"), encoding="utf-8")
    replace_in(copy / "video.csv", "1.3", "1.6")
    write_sets(copy, simulate(2007))
    combined, outside = cpue("diff", archive, copy).stdout.split("Index '")[3:]
    assert "video.csv: changed" in outside and "trend or CVs differ: video\n" in outside
    assert "trend or CVs differ: own, video\n" in combined
    assert "Settings: unchanged" in outside and "index.csv" not in outside and "terms" not in outside


def test_a_diff_names_a_changed_frame_and_a_new_random_effect(cpue, tmp_path):
    analysis = ANALYSIS + "model: {average: predictions, frame: {file: cells.csv, area: km2}}\n"
    old = make_paper(tmp_path / "old", analysis)
    mixed = analysis.replace("model: {", "model: {random_effects: {positive: ['year:area']}, ")
    new = make_paper(tmp_path / "new", mixed)
    for paper, km2 in ((old, 1), (new, 3)):
        cells = f"area,bait,km2\nnorth,squid,1\nsouth,squid,{km2}\n"
        (paper / "cells.csv").write_text(cells, encoding="utf-8")
    said = cpue("diff", old, new).stdout
    assert "cells.csv: changed" in said and "binomial:" not in said
    assert "positive: year + area -> year + area + random year:area" in said


def test_scripts_that_no_flag_would_give_are_refused_without_a_fit(archive, cpue, tmp_path, monkeypatch):
    monkeypatch.delattr("cpue_lib.publish.export.write.refit_archive")
    done = cpue("export", archive, "--out", tmp_path, "--to", "scripts", "--index", "combined")
    assert done.exit_code == 1 and "not made from a model" in done.stderr


def test_a_member_from_an_earlier_or_a_later_release_is_named(paper, cpue, tmp_path):
    root = shutil.copytree(paper.parents[2], tmp_path / "copy")
    copy = root / "project/reports/example"
    edit_json(root / "theirs", "data/manifest.json", lambda manifest: manifest.pop("corrections"))
    assert "theirs' was made by cpue-lib 0.1.0" in cpue("check", copy).stderr
    edit_json(root / "theirs", "data/manifest.json", lambda manifest: manifest.update(format=2))
    assert "Upgrade cpue-lib" in cpue("check", copy).stderr


def test_the_api_checks_the_members(paper):
    with pytest.raises(cpue_lib.CpueError, match="has no CVs"):
        cpue_lib.check(paper, {"video.csv": pd.DataFrame({"year": [2003, 2004], "index": [1, 2]})})
    members = {"a": {"csv": "a.csv"}, "b": {"csv": "b.csv"}}
    with pytest.raises(cpue_lib.CpueError, match="names no file of sets"):
        cpue_lib.fit({"survey": "S", "species": "s", "combine": {"indices": members}}, simulate())


def test_the_api_and_the_fit_command_show_them(paper, cpue):
    results = cpue_lib.fit(paper)
    assert results["combined"].terms == {} and results["design"].steps.empty
    assert "cv" in results["combined"].checks.index and "2007" in repr(results)
    assert results["combined"].plot().data.startswith("<svg")
    with pytest.raises(cpue_lib.CpueError, match="not made from a model"):
        results["design"].statsmodels()
    assert "nan" not in cpue("fit", paper).stdout
