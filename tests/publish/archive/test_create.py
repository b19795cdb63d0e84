import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import bagit
import numpy
import pandas as pd
import pytest

from cpue_lib.errors import CpueError
from cpue_lib.files import checksum
from cpue_lib.publish.archive import create
from tests.archiving import (
    ANALYSIS,
    CONFIDENTIAL,
    NUMBER,
    PAPER,
    contents,
    freeze,
    make_paper,
    quick_render,
    replace_in,
    simulate,
    write_sets,
)


@pytest.fixture(autouse=True)
def no_engine(monkeypatch):
    monkeypatch.setattr(create, "render", quick_render)


def manifest_of(archive):
    return json.loads((archive / "data/manifest.json").read_bytes())


def test_an_archive_is_a_valid_bag_of_inputs_results_and_documents(tmp_path, cpue):
    paper = make_paper(tmp_path, ANALYSIS + "model: {seed: 7}\n")
    (paper / "analysis.yml").write_bytes((paper / "analysis.yml").read_bytes().replace(b"\n", b"\r\n"))
    assert cpue("archive", paper).exit_code == 0
    archive = tmp_path / "archives" / NUMBER / "1"
    assert bagit.Bag(str(archive)).validate()
    held, manifest = contents(archive / "data"), manifest_of(archive)
    for name in ("reports/example/analysis.yml", "reports/example/paper.qmd", "data/sets.csv", "_quarto.yml"):
        assert held[f"source/{name}"] == (tmp_path / name).read_bytes()
    assert {f"documents/paper.{form}" for form in ("pdf", "html", "docx")} < set(held)
    assert (manifest["format"], manifest["number"], manifest["revision"]) == (1, NUMBER, 1)
    assert (manifest["seeds"], manifest["authors"]) == ({"all": 7}, ["Example Laboratory"])
    assert manifest["versions"]["numpy"] == numpy.__version__
    assert manifest["inputs"][0]["sha256"] == checksum(tmp_path / "data/sets.csv")
    assert not any(tmp_path.name.encode() in raw for raw in contents(archive).values())
    cpue("fit", paper, "--out", tmp_path / "fit")
    for name in ("index.csv", "steps.csv", "model.json"):
        assert held[f"results/all/{name}"] == (tmp_path / "fit/all" / name).read_bytes()


def test_revisions_are_numbered_and_never_overwritten(tmp_path, cpue):
    paper = make_paper(tmp_path)
    first, second = freeze(paper), freeze(paper)
    assert (first.name, second.name) == ("1", "2")
    assert contents(first / "data/results") == contents(second / "data/results")
    before = contents(second)
    for out, cause in ((second, "never overwritten"), (second / "data/more", "would alter the archive")):
        done = cpue("archive", paper, "--out", out)
        assert done.exit_code == 1 and cause in done.stderr
    assert contents(second) == before
    shutil.rmtree(first)
    assert freeze(paper).name == "3"


def test_a_document_number_is_needed_and_cannot_lead_elsewhere(tmp_path, cpue):
    paper = make_paper(tmp_path, text=PAPER.replace(NUMBER, "../../up"))
    assert freeze(paper).resolve().parents[1] == (tmp_path / "archives").resolve()
    replace_in(paper / "paper.qmd", "number: ../../up", "workshop: Data")
    assert "no document number" in cpue("archive", paper).stderr
    assert manifest_of(freeze(paper, tmp_path / "named"))["revision"] is None


def test_files_of_one_name_from_outside_the_project_stay_apart(tmp_path, cpue):
    overrides = "indices:\n  later: {data: {sets: ../../../b/sets.csv}}\n"
    paper = make_paper(tmp_path / "project", ANALYSIS.replace("../../data", "../../../a") + overrides)
    for name, last in (("a", 2005), ("b", 2007)):
        (tmp_path / name).mkdir()
        simulate(last).to_csv(tmp_path / name / "sets.csv", index=False)
    archive = freeze(paper, tmp_path / "frozen")
    for name in ("a", "b", "project"):
        shutil.rmtree(tmp_path / name)
    assert len({one["archived"] for one in manifest_of(archive)["inputs"]}) == 2
    assert cpue("verify", archive).exit_code == 0


@pytest.mark.parametrize(
    ("analysis", "flags", "held"),
    [
        (ANALYSIS, [], True),
        (ANALYSIS, ["--withhold-data"], False),
        (CONFIDENTIAL, [], False),
        (CONFIDENTIAL, ["--include-data"], True),
    ],
    ids=["plain", "by flag", "vessel", "vessel overridden"],
)
def test_confidential_data_are_kept_as_checksums(tmp_path, cpue, analysis, flags, held):
    paper = make_paper(tmp_path, analysis)
    (tmp_path / "templates").mkdir()
    shutil.copy(tmp_path / "data/sets.csv", tmp_path / "templates/stray copy.csv")
    done = cpue("archive", paper, "--out", tmp_path / "frozen", *flags)
    assert any(b"hull-" in raw for raw in contents(tmp_path / "frozen").values()) == held
    assert manifest_of(tmp_path / "frozen")["inputs"][0]["sha256"] == checksum(tmp_path / "data/sets.csv")
    assert ("Keep it confidential" in done.stderr) == (held and analysis == CONFIDENTIAL)


def test_a_year_of_two_vessels_is_blank_in_every_result(tmp_path):
    sets = simulate()
    sets.loc[sets["year"].isin([2003, 2004]), "catch"] += 1  # model.json names years without zeros
    results = freeze(make_paper(tmp_path, CONFIDENTIAL, sets)) / "data/results/all"
    index, covariance = (pd.read_csv(results / name, index_col=0) for name in ("index.csv", "covariance.csv"))
    assert index.loc[2003].isna().all() and index["index"].drop(2003).notna().all()
    assert covariance.loc[2003].isna().all() and covariance["2003"].isna().all()
    diagnostics = json.loads((results / "diagnostics.json").read_bytes())
    influence = diagnostics["influence"]["positive"]["area"]["annual"]
    assert influence["2003"] is None and influence["2006"] is not None
    assert [year for year, value in diagnostics["retrospective"]["2006"].items() if value is None] == ["2003"]
    aside = json.loads((results / "model.json").read_bytes())["binomial"]["set_aside"]
    assert [one["level"] for one in aside] == [["2004"]]


def test_an_analysis_that_names_a_vessel_is_reported_before_anything_is_rendered(tmp_path, monkeypatch):
    def render(*arguments, **options):
        said.append("rendering")
        return quick_render(*arguments, **options)

    said, rule = [], "keep: [{where: vessel != 'hull-4', because: it changed its gear}]\n"
    monkeypatch.setattr(create, "render", render)
    create.create_archive(make_paper(tmp_path, CONFIDENTIAL + rule), warn=said.extend)
    assert "names a vessel (line 14)" in str(said[0]) and said[-1] == "rendering"


def test_a_revision_too_close_to_its_predecessor_is_reported(tmp_path, cpue):
    paper, sets = make_paper(tmp_path, CONFIDENTIAL), simulate()
    freeze(paper)
    assert "subtract" not in cpue("archive", paper).stderr
    write_sets(paper, sets[(sets["vessel"] != "hull-4") | (sets["year"] != 2005)])
    assert "A reader with both could subtract them" in cpue("archive", paper).stderr


@pytest.mark.parametrize(
    "failing", ["shutil.copyfile", "cpue_lib.publish.archive.bag.checksum", "pathlib.Path.rename"]
)
def test_a_failed_write_leaves_nothing(tmp_path, cpue, monkeypatch, failing):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    paper = make_paper(tmp_path)
    before, here = contents(tmp_path), Path.cwd()
    monkeypatch.setattr(failing, full)
    done = cpue("archive", paper)
    assert done.exit_code == 1 and "No space left" in done.stderr and "Traceback" not in done.output
    assert contents(tmp_path) == before and Path.cwd() == here
    assert not list((tmp_path / "archives").glob("*/*"))


@pytest.mark.parametrize("edited", ["data/sets.csv", "reports/example/paper.qmd"])
def test_an_input_edited_during_the_render_is_refused(tmp_path, cpue, monkeypatch, edited):
    def render_and_edit(*arguments, **options):
        (tmp_path / edited).write_bytes((tmp_path / edited).read_bytes() + b"\n")
        return quick_render(*arguments, **options)

    monkeypatch.setattr(create, "render", render_and_edit)
    done = cpue("archive", make_paper(tmp_path), "--out", tmp_path / "frozen")
    assert "changed while the paper was rendered" in done.stderr and not (tmp_path / "frozen").exists()


STALLED = """
import pathlib, sys, time
from cpue_lib.cli import main
from cpue_lib.publish.archive import create
from tests.archiving import quick_render
create.render = quick_render
pathlib.Path.rename = lambda *_, **__: (print("almost done", flush=True), time.sleep(600))
main(["archive", sys.argv[1]])
"""


@pytest.mark.parametrize("signal", ["kill", "terminate"])
def test_a_killed_run_leaves_no_archive_and_uses_up_no_revision(tmp_path, cpue, signal):
    paper, shelf = make_paper(tmp_path), tmp_path / "archives" / NUMBER
    command, root = [sys.executable, "-c", STALLED, str(paper)], Path(__file__).parents[3]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE, text=True) as process:
        said = process.stdout.readline()
        getattr(process, signal)()
    assert said == "almost done\n"
    left = list(shelf.iterdir())
    assert len(left) == (signal == "kill" or sys.platform == "win32")
    assert all(path.name.startswith(".") for path in left)
    assert "holds no archive" in cpue("site", tmp_path).stderr
    for path in left:
        os.utime(path, (0, 0))
    assert cpue("verify", freeze(paper)).exit_code == 0
    assert [path.name for path in shelf.iterdir()] == ["1"]


def test_bad_data_leave_nothing(tmp_path):
    paper = make_paper(tmp_path)
    write_sets(paper, simulate().assign(hooks=0))
    with pytest.raises(CpueError, match="effort"):
        freeze(paper)
    assert not (tmp_path / "archives").exists()


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_the_commit_is_recorded_with_whether_the_sources_match_it(tmp_path):
    def git(*arguments):
        settings = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
        return subprocess.check_output(["git", *settings, *arguments], cwd=tmp_path, text=True).strip()

    paper = make_paper(tmp_path)
    git("init", "-q")
    assert manifest_of(freeze(paper))["git"] is None
    git("add", "reports", "data", "_quarto.yml")
    git("commit", "-qm", "Submit")
    assert manifest_of(freeze(paper))["git"] == {"commit": git("rev-parse", "HEAD"), "modified": False}
    write_sets(paper, simulate(2007))
    assert manifest_of(freeze(paper))["git"]["modified"]
