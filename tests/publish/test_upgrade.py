"""Projects keep copies of the templates, and `cpue upgrade` brings them up to date."""

import io
import shutil
import subprocess
import zipfile

import pytest

from cpue_lib.files import project_defaults
from cpue_lib.paper import copies
from cpue_lib.publish.render import render
from cpue_lib.publish.upgrade import project_files
from cpue_lib.results.fingerprint import fingerprints_in
from tests.papers import ENGINES, FRONT, Outputs, needs_quarto, squeezed, write_analysis

FIRST_RELEASE = "36a9fcd"
BODY = """
# One

See @tbl-index.

```{python}
from cpue_lib import Paper
paper = Paper()
paper.table("index")
```
"""


@pytest.fixture
def old(tmp_path):
    """A project as the first release made it."""
    command = ["git", "archive", "--format=zip", FIRST_RELEASE, "_quarto.yml", "templates"]
    done = shutil.which("git") and subprocess.run(
        command, cwd=project_defaults(), capture_output=True, check=False
    )
    if not done or done.returncode:
        pytest.skip("the first release's templates are read from Git's history, which is absent")
    with zipfile.ZipFile(io.BytesIO(done.stdout)) as tree:
        tree.extractall(
            tmp_path, [name for name in tree.namelist() if "text/" not in name and "starter" not in name]
        )
    write_analysis(tmp_path)
    (tmp_path / "paper.qmd").write_text(FRONT + BODY, "utf-8")
    return tmp_path


def append(path, text):
    path.write_bytes(path.read_bytes() + text.encode())
    return path.read_bytes()


def rendered_notes(folder, engine):
    done = render(folder, ["pdf"], engine)
    assert "SeeTable1." in squeezed(Outputs(folder / "_output").text("pdf"))
    assert len(fingerprints_in(done.files[0].read_bytes())) == 1
    return [note for note in done.notes if "'date'" not in note and "tagged" not in note]


@pytest.mark.parametrize("engine", ENGINES)
def test_an_old_project_renders_before_and_after(old, cpue, engine):
    (note,) = rendered_notes(old, engine)
    assert "cpue upgrade" in note
    assert "Replaced templates/paper.typ" in cpue("upgrade", old).output
    assert all((old / name).read_bytes() == content for name, content in copies.shipped_for(old).items())
    assert rendered_notes(old, engine) == []
    assert "up to date" in cpue("upgrade", old).output


@pytest.mark.parametrize(
    "name", ["paper.typ", "filters/arrange.lua", "filters/accessible.lua", "filters/finish.lua"]
)
def test_an_edited_copy_is_kept_and_works_with_the_new_ones(old, cpue, name):
    path = old / "templates" / name
    edited = append(path, "\n")
    assert f"Kept your edited templates/{name}" in cpue("upgrade", old).output
    assert path.read_bytes() == edited
    assert copies.beside(path).read_bytes() == (project_defaults() / "templates" / name).read_bytes()
    (note,) = rendered_notes(old, "builtin")
    assert copies.beside(path).name in note


def test_a_work_that_an_old_bibliography_lacks_comes_from_the_shipped_one(old):
    append(old / "paper.qmd", "\nAfter @conn2010.\n")
    render(old, ["html"], "builtin")
    assert "After Conn (2010)." in Outputs(old / "_output").text("html")


def test_a_failure_in_an_old_project_suggests_the_upgrade(old, cpue):
    (old / "paper.qmd").write_text(FRONT + "See @fig-absent.", "utf-8")
    result = cpue("render", old, "--engine", "builtin", "--to", "html")
    assert result.exit_code == 1
    assert "Run 'cpue upgrade'" in result.output


def test_windows_line_ends_are_no_edit(old, cpue):
    path = old / "templates" / "paper.typ"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert "Replaced templates/paper.typ" in cpue("upgrade", old).output


def test_a_later_release_knows_todays_copies_by_the_projects_own_record(tmp_path, monkeypatch, cpue):
    project, later = tmp_path / "project", tmp_path / "later"
    for root in (project, later):
        for path, content in project_files(root).items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    (later / copies.RECORD).unlink()
    css, typ, settings = (
        project / name for name in ("templates/paper.css", "templates/paper.typ", "_quarto.yml")
    )
    edited = {path: append(path, "\n") for path in (typ, settings)}
    assert copies.notices(project) == []

    monkeypatch.setattr(copies, "project_defaults", lambda: later)
    new_css, new_typ = (append(later / path.relative_to(project), "/* new */") for path in (css, typ))
    assert "paper.css, paper.typ" in copies.notices(project)[0]
    assert cpue("upgrade", project).exit_code == 0
    assert (css.read_bytes(), copies.beside(typ).read_bytes()) == (new_css, new_typ)
    assert {path: path.read_bytes() for path in edited} == edited
    assert not copies.beside(settings).exists()

    merging = append(copies.beside(typ), "// mine")
    append(later / "templates" / "paper.typ", "/* newer */")
    assert "never overwritten" in cpue("upgrade", project).output
    assert copies.beside(typ).read_bytes() == merging


def test_outside_a_project_there_is_nothing_to_upgrade(tmp_path, cpue):
    result = cpue("upgrade", tmp_path)
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])


@needs_quarto
def test_quarto_use_template_gives_a_project_and_not_the_repository(tmp_path):
    command = [shutil.which("quarto"), "use", "template", str(project_defaults()), "--no-prompt"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert {path.name for path in tmp_path.iterdir()} == {"_quarto.yml", "templates", "reports", "data"}
    assert [path.name for path in (tmp_path / "reports").iterdir()] == ["coastal-longline"]
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["coastal-longline"]
    assert copies.behind(tmp_path) == []
    assert not (tmp_path / "templates" / "text").exists()
