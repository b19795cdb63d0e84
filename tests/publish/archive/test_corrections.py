"""Archives made with a fault that has since been mended."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cpue_lib.errors import CpueError, Problem
from cpue_lib.publish.archive.corrections import NAMES
from cpue_lib.publish.archive.verify import verify
from tests.archiving import (
    CONFIDENTIAL,
    edit_json,
    freeze,
    make_paper,
    replace_in,
    reseal,
    simulate,
)

MANIFEST, INDEX = "data/manifest.json", "data/results/all/index.csv"


def as_first_release(archive):
    edit_json(archive, MANIFEST, lambda manifest: manifest.pop("corrections"))
    return archive


def scale_cell(archive, column, factor):
    table = pd.read_csv(archive / INDEX)
    table[column] *= np.where(table["year"] == 2004, factor, 1)
    table.to_csv(archive / INDEX, index=False)
    reseal(archive)


@pytest.fixture(scope="module")
def exaggerated(tmp_path_factory):
    """The south always catches, and was left out of the probability of a catch."""
    sets = simulate()
    sets.loc[sets["area"] == "south", "catch"] += 1
    paper = make_paper(tmp_path_factory.mktemp("corrections"), sets=sets)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cpue_lib.models.final.always_positive_share", lambda *_: 0.0)
        faulty = freeze(paper)
    return faulty, freeze(paper)


@pytest.fixture
def archive(exaggerated, tmp_path):
    return shutil.copytree(exaggerated[0], tmp_path / "archive")


def test_the_correction_is_named_with_both_values(archive, exaggerated, cpue):
    done = cpue("verify", as_first_release(archive))
    old, new = (pd.read_csv(folder / INDEX)["index"][0] for folder in exaggerated)
    assert done.exit_code == 4 and "FAILED" not in done.stdout and new > 1.2 * old
    assert "CORRECTED: the files are intact" in done.stdout and "  all-positive-levels: " in done.stdout
    assert f"year 2001, index: archived {old:.10g}, corrected {new:.10g}" in done.stdout
    assert "Run 'cpue verify'" in cpue("export", archive, "--out", archive.parent, "--to", "bam").stderr


def test_an_archive_made_with_the_correction_cannot_plead_it(archive, cpue):
    done = cpue("verify", archive)
    assert done.exit_code == 1 and "all-positive-levels" not in done.stdout


@pytest.mark.parametrize("column", ["index", "cv", "nominal", "n"])
def test_a_difference_that_the_correction_does_not_explain_still_fails(archive, cpue, column):
    scale_cell(as_first_release(archive), column, 1.1)
    assert [value.where for value in verify(archive).unexplained[INDEX]] == [f"year 2004, {column}"]
    done = cpue("verify", archive)
    assert done.exit_code == 1 and "No correction explains these" in done.stdout


def test_a_changed_file_fails_whatever_is_corrected(archive, cpue):
    (as_first_release(archive) / "data/documents/paper.pdf").write_bytes(b"another")
    done = cpue("verify", archive)
    assert done.exit_code == 1 and "intact" not in done.stdout


def test_an_archive_that_no_correction_touches_verifies_as_before(tmp_path, cpue):
    archive = as_first_release(freeze(make_paper(tmp_path)))
    done = cpue("verify", archive)
    assert done.exit_code == 0 and "orrect" not in done.stdout.replace(str(archive), "")
    scale_cell(archive, "cv", 1.1)
    assert cpue("verify", archive).exit_code == 1


def test_a_corrected_check_leaves_the_index_verified(tmp_path, cpue):
    archive = as_first_release(freeze(make_paper(tmp_path)))
    diagnostics = "data/results/all/diagnostics.json"
    edit_json(archive, diagnostics, lambda found: found["checks"]["single_set"].update(figure=0.001))
    done = cpue("verify", archive)
    assert done.exit_code == 0 and "single-set-check: " in done.stdout and "and not the index" in done.stdout


def test_a_correction_of_reading_explains_the_index_only_if_the_sets_differ(tmp_path):
    sets = simulate().assign(bait=lambda sets: sets["bait"].map({"squid": "01E2", "mullet": "10E1"}))
    paper = make_paper(tmp_path, sets=sets)
    archive = as_first_release(freeze(paper))
    scale_cell(archive, "index", 1.1)
    assert verify(archive).differs
    replace_in(paper / "analysis.yml", "bait: bait", "bait: hooks > 0")  # both codes were the number 100
    merged = freeze(paper)
    shutil.copytree(merged / "data/results", archive / "data/results", dirs_exist_ok=True)
    reseal(archive)
    found = verify(archive)
    assert not found.differs and [one.name for one in found.corrections] == ["codes"]


def test_data_that_a_correction_refuses_are_no_failure_of_the_archive(tmp_path, cpue, monkeypatch):
    def refusing(*_):
        raise CpueError(Problem("sets.xlsx, C7", "holds #REF!", "Correct it.", kind))

    archive = as_first_release(freeze(make_paper(tmp_path)))
    monkeypatch.setattr("cpue_lib.survey.build.read_part", refusing)
    kind = "broken-cells"
    done = cpue("verify", archive)
    assert done.exit_code == 4 and "holds #REF!" in done.stdout and "  broken-cells: " in done.stdout
    kind = ""
    assert cpue("verify", archive).exit_code == 1


def test_an_earlier_confidential_archive_gets_a_note(tmp_path, cpue):
    archive = freeze(make_paper(tmp_path, CONFIDENTIAL))
    assert "secondary suppression" not in cpue("verify", archive).stdout
    assert "before secondary suppression" in cpue("verify", as_first_release(archive)).stdout


def test_the_manual_lists_every_correction():
    manual = (Path(__file__).parents[3] / "docs/corrections.md").read_text("utf-8")
    assert [name for name in NAMES if f"| `{name}` |" not in manual] == []
