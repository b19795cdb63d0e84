import shutil
import sys
from dataclasses import replace

import numpy
import pandas as pd
import pytest

from cpue_lib.files import json_bytes
from cpue_lib.publish.archive.numbers import paired_values
from cpue_lib.publish.archive.verify import verify
from cpue_lib.results.stored import REQUIRED, stored_files
from tests.archiving import (
    ANALYSIS,
    CONFIDENTIAL,
    contents,
    edit_json,
    freeze,
    make_paper,
    replace_in,
    reseal,
    simulate,
    write_sets,
)

MANIFEST, RESULTS, SETS = "data/manifest.json", "data/results/all", "data/source/data/sets.csv"
ARCHIVED_ANALYSIS = "data/source/reports/example/analysis.yml"


@pytest.fixture(scope="module")
def frozen(tmp_path_factory):
    """An archive whose project no longer exists."""
    root = tmp_path_factory.mktemp("verify")
    archive = freeze(make_paper(root / "project"), root / "frozen")
    shutil.rmtree(root / "project")
    return archive


@pytest.fixture
def archive(frozen, tmp_path):
    return shutil.copytree(frozen, tmp_path / "moved é")


def scale_index(archive, factor):
    table = pd.read_csv(archive / RESULTS / "index.csv")
    table.loc[table["year"] == 2004, "index"] *= factor
    table.to_csv(archive / RESULTS / "index.csv", index=False)
    reseal(archive)


def test_a_moved_archive_verifies_and_is_left_untouched(archive, cpue, monkeypatch, tmp_path):
    monkeypatch.setenv("CPUE_CACHE", str(tmp_path / "cache"))
    before, done = contents(tmp_path), cpue("verify", archive)
    assert done.exit_code == 0 and "tolerance of 1e-06" in done.stdout and done.stdout.endswith("Verified.\n")
    assert contents(tmp_path) == before
    assert set(verify(archive).values) == {f"{RESULTS}/{name}" for name in REQUIRED}


@pytest.mark.parametrize(
    "name",
    [
        *("data/documents/paper.pdf", SETS, ARCHIVED_ANALYSIS, MANIFEST, f"{RESULTS}/model.json"),
        *("bagit.txt", "bag-info.txt", "manifest-sha256.txt"),
    ],
)
@pytest.mark.parametrize("fault", ["changed", "missing"])
def test_a_changed_byte_or_missing_file_is_named(archive, cpue, name, fault):
    raw = (archive / name).read_bytes()
    (archive / name).unlink()
    if fault == "changed":
        (archive / name).write_bytes(bytes([raw[0] ^ 0x80]) + raw[1:])
    done = cpue("verify", archive)
    assert done.exit_code == 1 and f"{fault}: {name}\n" in done.stdout and "Verified" not in done.stdout


def test_an_added_file_fails_unless_a_file_browser_left_it(archive, cpue):
    (archive / "data/.DS_Store").write_bytes(b"x")
    assert cpue("verify", archive).exit_code == 0
    (archive / "data/extra.csv").write_bytes(b"x")
    assert verify(archive).files == {"data/extra.csv": "added"}


def test_changed_data_show_the_numbers_that_follow(archive, cpue):
    sets = simulate()
    sets.loc[sets["year"] == 2002, "catch"] *= 2
    sets.to_csv(archive / SETS, index=False)
    reseal(archive)
    done = cpue("verify", archive)
    assert done.exit_code == 1 and f"changed: {SETS}" in done.stdout
    assert "year 2002, index: archived" in done.stdout


def test_the_tolerance_decides(archive, cpue):
    scale_index(archive, 1 + 5e-7)
    assert cpue("verify", archive).exit_code == 0
    scale_index(archive, 1 + 2e-6)
    assert [value.where for value in verify(archive).changed[f"{RESULTS}/index.csv"]] == ["year 2004, index"]
    assert cpue("verify", archive, "--tolerance", "1e-5").exit_code == 0


def test_an_index_in_tiny_units_is_still_compared_relatively(tmp_path):
    archive = freeze(make_paper(tmp_path, ANALYSIS.replace("hooks / 100", "hooks * 1000000")))
    scale_index(archive, 1.001)
    assert verify(archive).differs


def test_other_versions_are_reported_with_any_changed_numbers(archive, cpue):
    """sdmTMB issue 380."""
    edit_json(archive, MANIFEST, lambda m: m["versions"].update({"numpy": "1.0.0", "gone": "2"}))
    done = cpue("verify", archive)
    assert done.exit_code == 0 and f"numpy: archived with 1.0.0, now {numpy.__version__}" in done.stdout
    assert "gone: archived with 2, now not installed" in done.stdout and "pandas" not in done.stdout
    scale_index(archive, 1.01)
    done = cpue("verify", archive)
    assert done.exit_code == 1 and "numpy: archived with" in done.stdout and "year 2004, index" in done.stdout


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("model.json", '"area"', '"bait"', "binomial.terms: archived ['year', 'bait']"),
        ("model.json", '"random": null', '"random": "area"', "random: archived area, refitted blank"),
        ("model.json", '"scale": 1.0', '"scale": NaN', "binomial.scale: archived nan"),
        ("diagnostics.json", '"years": 6', '"years": 5', "trend.years: archived 5, refitted 6"),
        ("sets.json", '"kept": 240', '"kept": 241', "kept: archived 241, refitted 240"),
        ("steps.csv", "TRUE", "FALSE", "entered: archived FALSE, refitted TRUE"),
        ("index.csv", "\n2006,", "\n2016,", "year 2006: archived absent, refitted present"),
        ("index.csv", "\n2006,", "\n2005,", "year 2005 (again in row 7): archived present"),
        ("covariance.csv", "\n2001,0.", "\n2001,1.", "year 2001, 2001: archived 1."),
        ("index.csv", "\n2006,", "\n2006,1,", "is not a readable result file"),
    ],
)
def test_every_kind_of_result_is_compared(archive, cpue, name, old, new, said):
    replace_in(archive / RESULTS / name, old, new)
    reseal(archive)
    done = cpue("verify", archive)
    assert done.exit_code == 1 and said in done.stdout


def test_a_result_file_that_was_emptied_or_dropped_from_the_checksums_fails(archive):
    (archive / RESULTS / "steps.csv").unlink()
    (archive / RESULTS / "model.json").write_bytes(b"{}")
    reseal(archive)
    found = verify(archive)
    assert found.files == {f"{RESULTS}/steps.csv": "missing"}
    assert list(found.changed) == [f"{RESULTS}/model.json"]


def test_what_a_later_release_adds_to_results_is_no_failure(archive, cpue, monkeypatch):
    def with_more(view):
        record = {name: part | {"new": 1, "format": 2} for name, part in view.model_record.items()}
        files = stored_files(replace(view, model_record=record, table=view.table.assign(new=1.0)))
        return files | {"new.csv": b"a\n1"}

    monkeypatch.setattr("cpue_lib.results.revisions.first_rules.stored_files", with_more)
    edit_json(archive, MANIFEST, lambda manifest: manifest.update(new="key"))
    assert cpue("verify", archive).exit_code == 0


def test_a_newer_format_is_refused(archive, cpue):
    edit_json(archive, MANIFEST, lambda manifest: (manifest.clear(), manifest.update(format=2)))
    for done in (cpue("verify", archive), cpue("diff", archive, archive)):
        assert done.exit_code == 1 and "archive format 2" in done.stderr and "Upgrade" in done.stderr


def test_a_gradient_is_compared_by_its_flag_alone():
    old, new = (json_bytes({"checks": {"gradient": {"figure": x, "flagged": False}}}) for x in (1e-5, 3e-5))
    values = paired_values("diagnostics.json", old, new, "diagnostics.json")
    assert [value.where for value in values] == ["checks.gradient.flagged"]


def test_a_laplace_fit_may_end_a_step_away_but_no_further(tmp_path, cpue):
    archive = freeze(
        make_paper(tmp_path, ANALYSIS + "model: {family: poisson, random_effects: [year:area]}\n")
    )
    scale_index(archive, 1 + 5e-6)
    done = cpue("verify", archive)
    assert done.exit_code == 0 and "wider ones of a Laplace fit for 'all'" in done.stdout
    assert verify(archive, tolerance=9e-7).differs
    scale_index(archive, 1 + 2e-5)
    assert [value.where for value in verify(archive).changed[f"{RESULTS}/index.csv"]] == ["year 2004, index"]


def test_a_regions_index_is_held_closer_than_a_fields_range_even_in_tiny_units():
    def stored(by):
        return json_bytes(
            {"spatial": {"fields": {"range": 50 * by}, "regions": {"N": {"index": [1e-5 * by]}}}}
        )

    values = paired_values("parts.json", stored(1), stored(1.0001), "parts.json")
    assert [value.of_a_search().agrees(1e-6) for value in values] == [True, False]


def test_a_second_fitter_that_disagrees_fails(archive, cpue, monkeypatch):
    assert cpue("verify", archive).stdout.count(" model: agrees (linear predictors within") == 2
    monkeypatch.setattr("cpue_lib.publish.rerun.refit._formula", lambda model: "present ~ year")
    done = cpue("verify", archive)
    assert done.exit_code == 1 and "DISAGREES" in done.stdout and "statsmodels does not" in done.stdout


def test_other_folders_are_refused(tmp_path, cpue, archive):
    assert "is not an archive" in cpue("verify", tmp_path).stderr
    assert "does not exist" in cpue("verify", tmp_path / "none").stderr
    assert "would have no effect" in cpue("verify", archive, "--data", tmp_path).stderr


def test_withheld_data_are_supplied_as_a_file_or_a_folder(tmp_path, cpue):
    paper = make_paper(tmp_path / "project", CONFIDENTIAL)
    archive, data = freeze(paper, tmp_path / "frozen"), tmp_path / "project/data"
    done = cpue("verify", archive)
    assert done.exit_code == 3 and "INCOMPLETE" in done.stdout and "sets.csv" in done.stdout
    renamed = shutil.copy(data / "sets.csv", tmp_path / "logbook.csv")
    for given in (renamed, data, tmp_path):
        assert cpue("verify", archive, "--data", given).exit_code == 0
    assert cpue("verify", archive, "--data", paper).exit_code == 3
    assert "does not exist" in cpue("verify", archive, "--data", tmp_path / "none").stderr
    write_sets(paper, simulate(2007))
    done = cpue("verify", archive, "--data", data)
    assert (
        done.exit_code == 1 and f"changed: {data / 'sets.csv'}" in done.stdout and "year 2007" in done.stdout
    )


def test_a_withheld_file_is_not_mistaken_for_another_of_its_name(tmp_path, cpue):
    paper = make_paper(tmp_path / "project", ANALYSIS + "indices: {later: {data: {sets: sets.csv}}}\n")
    simulate(2007).to_csv(paper / "sets.csv", index=False)
    done = cpue("verify", freeze(paper, withhold=True), "--data", paper / "sets.csv")
    assert done.exit_code == 3 and "withheld: ../../data/sets.csv\n" in done.stdout


@pytest.mark.parametrize("route", ["analysis", "relative", "absolute", "checksums", "link"])
def test_no_path_in_an_archive_leads_outside(archive, cpue, tmp_path, route):
    """The file outside is a true copy, so following the path would verify."""
    outside = shutil.copy(archive / SETS, tmp_path / "outside.csv")
    if route == "analysis":
        replace_in(archive / ARCHIVED_ANALYSIS, "../../data/sets.csv", outside.as_posix())
        reseal(archive)
    elif route == "link":
        (archive / SETS).unlink()
        try:
            (archive / SETS).symlink_to(outside)
        except OSError:
            pytest.skip("this account cannot make links")
    elif route == "checksums":
        digest = next(
            x for x in (archive / "manifest-sha256.txt").read_text("utf-8").split("\n") if SETS in x
        )
        with (archive / "tagmanifest-sha256.txt").open("a", encoding="utf-8") as file:
            file.write(digest.replace(SETS, "../outside.csv\n"))
    else:
        path = "../outside.csv" if route == "relative" else str(outside)
        edit_json(archive, MANIFEST, lambda manifest: manifest["inputs"][0].update(archived=path))
    opened, watching = [], [True]
    sys.addaudithook(lambda event, details: watching and event == "open" and opened.append(str(details[0])))
    done = cpue("verify", archive)
    watching.clear()
    assert done.exit_code == 1 and any(name.endswith("bagit.txt") for name in opened)
    assert not any(name.endswith("outside.csv") for name in opened)


def test_code_in_the_paper_is_not_run(archive, cpue, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    replace_in(
        archive / "data/source/reports/example/paper.qmd", "# Intro", f"```{{python}}\n{code}\n```\n# "
    )
    reseal(archive)
    assert cpue("verify", archive).exit_code == 0 and not (tmp_path / "ran").exists()


def test_text_from_an_archive_cannot_forge_a_line_of_the_report(archive, cpue):
    edit_json(archive, MANIFEST, lambda manifest: manifest.update(paper="x\nVerified."))
    assert "Verified." not in cpue("verify", archive).stdout.splitlines()


def test_mixed_and_bootstrap_indices_with_awkward_names_verify(tmp_path, cpue):
    indices = """indices:
  age 1/2: {model: {random: year-interactions}}
  "=Âge": {model: {bootstrap: {replicates: 20}, seed: 5}}
  con: {model: {family: negative-binomial}}
"""
    archive = freeze(make_paper(tmp_path, ANALYSIS + indices))
    found = verify(archive)
    assert not found.differs and len(found.values) == 4 * len(REQUIRED)
    replace_in(archive / ARCHIVED_ANALYSIS, "seed: 5", "seed: 6")
    reseal(archive)
    assert {name.split("/")[2] for name in verify(archive).changed} == {"=Âge"}
