"""A method adds files and no branches: its part is found by name, with or without models and sets."""

import json
import sys
from dataclasses import replace

import pytest

from cpue_lib import CpueError, Paper
from cpue_lib.diagnostics import parts as of_diagnostics
from cpue_lib.index.standardize import fit_spec
from cpue_lib.paper import parts as of_paper
from cpue_lib.results import cache
from cpue_lib.results import parts as of_results
from cpue_lib.results.revisions.changes import Change, compare
from cpue_lib.results.revisions.snapshot import of_view
from cpue_lib.results.stored import stored_files
from cpue_lib.results.view.build import public_views
from cpue_lib.spec.load import load
from tests.papers import write_analysis

MODULES = {
    of_diagnostics: "def evidence(part, result, disclosure): return {'twice': 2 * part, 'secret': 7}",
    of_results: """
def view(evidence, result, disclosure): return {"twice": evidence["twice"]}
def compared(stored): return {"twice the size": f"{stored['twice']:g}"}
""",
    of_paper: "def facts(part, view): return {'size': part['twice'] // 2}",
}


@pytest.fixture
def sample(tmp_path, monkeypatch):
    """The modules of a part named 'sample'."""
    for package, source in MODULES.items():
        (folder := tmp_path / package.__name__).mkdir()
        (folder / "sample.py").write_text(source, encoding="utf-8")
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(folder)])
    yield
    for package in MODULES:
        sys.modules.pop(f"{package.__name__}.sample", None)


def without_models(result):
    return replace(result, components={}, refitter=None, parts={"sample": 21, "unpublished": 1})


def without_sets(result):
    return replace(without_models(result), sets=None).with_estimate(result.estimate)


@pytest.mark.parametrize("strip", [without_models, without_sets])
def test_a_paper_prints_what_exists(tmp_path, monkeypatch, sample, strip):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CPUE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "fit_spec", lambda spec: {"all": strip(fit_spec(spec)["all"])})
    (tmp_path / "text").mkdir()
    (tmp_path / "text/sample-after-index.md").write_text("Its size was {{ part.size }}.", encoding="utf-8")
    paper = Paper(write_analysis(tmp_path))
    text = "\n".join(paper.text(name) for name in ("summary", "data", "methods", "results"))
    tables = {table.label: table for table in paper.tables()}
    assert "Its size was 21." in text and "binomial" not in text
    assert not {"tbl-final", "tbl-tests"} & set(tables)
    has_sets = strip is without_models
    assert ("tbl-frequencies" in tables) == ("Nominal" in tables["tbl-index"].records()[0]) == has_sets
    if not has_sets:
        with pytest.raises(CpueError, match="no such value"):
            paper.value("n")


def test_a_parts_view_is_archived_and_compared(tmp_path, sample):
    spec = load(write_analysis(tmp_path))
    result = without_sets(fit_spec(spec)["all"])
    old, new = (
        public_views(spec, {"all": one})["all"] for one in (result, replace(result, parts={"sample": 5}))
    )
    assert json.loads(stored_files(old)["parts.json"]) == {"sample": {"twice": 42}}
    changes = compare(*(of_view(view, result.analysis, {}) for view in (old, new)))
    assert changes.parts == [Change("twice the size", "42", "10")]
    assert not changes.data_differ
