"""The cache never serves a stale result."""

import os
import shutil
from pathlib import Path

import pytest

from cpue_lib import Paper
from cpue_lib.results import cache as module
from cpue_lib.results import keeping
from tests.papers import write_analysis


@pytest.fixture
def fits(tmp_path, monkeypatch):
    """One entry for each time that the models are fitted."""
    calls, real = [], module.fit_spec
    monkeypatch.setenv("CPUE_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(module, "fit_spec", lambda spec: calls.append(spec) or real(spec))
    return calls


def test_unchanged_inputs_are_fitted_once(tmp_path, fits):
    analysis = write_analysis(tmp_path)
    first, second = (module.study(analysis).indices["all"].table for _ in range(2))
    assert len(fits) == 1
    assert first.equals(second)


def test_changed_data_of_the_same_size_and_time_give_new_results_and_figures(tmp_path, fits):
    analysis, data = write_analysis(tmp_path), tmp_path / "sets.csv"
    before, stamp = Paper(analysis), data.stat()
    before.figure("index")
    drawn = [path.read_bytes() for path in tmp_path.glob("_figures/*")]
    data.write_bytes(data.read_bytes().replace(b"\r\n", b"\n").replace(b",0\n", b",9\n", 5))
    os.utime(data, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    after = Paper(analysis)
    after.figure("index")
    assert int(after.value("positive")) == int(before.value("positive")) + 5
    (redrawn,) = tmp_path.glob("_figures/*")
    assert [redrawn.read_bytes()] != drawn


def test_a_changed_setting_gives_new_results(tmp_path, fits):
    cvs = [Paper(write_analysis(tmp_path, model=model)).value("max_cv") for model in ({}, {"preset": "sas"})]
    assert cvs[0] != cvs[1]


def test_changed_code_or_libraries_refit(tmp_path, fits, monkeypatch):
    package, analysis = tmp_path / "cpue_lib", write_analysis(tmp_path)
    shutil.copytree(Path(module.__file__).parents[1], package)
    monkeypatch.setattr(keeping, "__file__", str(package / "index" / "study.py"))
    monkeypatch.setattr(module, "code_version", keeping.code_version.__wrapped__)
    module.study(analysis)
    module.study(analysis)
    (package / "index" / "lo.py").write_text("changed", "utf-8")
    module.study(analysis)
    monkeypatch.setattr(keeping, "version", lambda name: "99")
    module.study(analysis)
    assert len(fits) == 3


def test_a_damaged_or_unwritable_cache_only_costs_time(tmp_path, fits, monkeypatch):
    analysis = write_analysis(tmp_path)
    expected = module.study(analysis).indices["all"].table
    (kept,) = (tmp_path / "cache").iterdir()
    kept.write_bytes(kept.read_bytes()[:100])
    assert module.study(analysis).indices["all"].table.equals(expected)
    monkeypatch.setenv("CPUE_CACHE", str(analysis))
    assert module.study(analysis).indices["all"].table.equals(expected)
