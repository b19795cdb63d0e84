"""A paper whose inputs have changed is rebuilt or refused."""

import shutil
import subprocess
import sys

import pytest

from cpue_lib.publish.builtin import execute
from cpue_lib.publish.render import render
from cpue_lib.results.fingerprint import fingerprints_in
from tests.papers import ENGINES, FRONT, Outputs, needs_quarto, simulate, start, write_analysis

BODY = """
```{python}
from cpue_lib import Paper
paper = Paper()
```

There are `{python} paper.value("n")` sets.
"""


def drop_a_year(folder):
    sets = simulate()
    sets[sets["year"] > 2014].to_csv(folder / "sets.csv", index=False)


def text_of(folder):
    return Outputs(folder / "_output").text("html")


def quarto_render(folder, *arguments):
    command = [shutil.which("quarto"), "render", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.fixture(autouse=True)
def this_python(monkeypatch):
    monkeypatch.setenv("QUARTO_PYTHON", sys.executable)


@pytest.mark.parametrize("engine", ENGINES)
def test_cpue_render_rebuilds_whatever_quarto_is_told_to_keep(tmp_path, engine):
    write_analysis(
        start(tmp_path, BODY, FRONT.replace("title:", "execute: {cache: true, freeze: true}\ntitle:"))
    )
    render(tmp_path, ["html"], engine)
    earlier = fingerprints_in(Outputs(tmp_path / "_output").html.read_bytes())
    assert "There are 480 sets" in text_of(tmp_path)
    drop_a_year(tmp_path)
    render(tmp_path, ["html"], engine)
    assert "There are 400 sets" in text_of(tmp_path)
    assert len(earlier | fingerprints_in(Outputs(tmp_path / "_output").html.read_bytes())) == 2
    assert not (tmp_path / "_freeze").exists()


@needs_quarto
def test_frozen_results_serve_only_until_an_input_changes(tmp_path):
    body = BODY + "\n{{< include parts/_gear.qmd >}}\n\nThe end."
    write_analysis(start(tmp_path, body, FRONT.replace("title:", "freeze: true\ntitle:")))
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "_gear.qmd").write_text("Hooks.\n\nLines.", "utf-8")
    for _ in range(2):
        done = quarto_render(tmp_path, "--to", "html")
        assert done.returncode == 0, done.stderr
    assert "Executing" not in done.stderr
    for name in ("paper.qmd", "parts/_gear.qmd", "sets.csv"):
        earlier = (tmp_path / name).read_bytes()
        (tmp_path / name).write_bytes(earlier.rstrip().rpartition(b"\n")[0])
        done = quarto_render(tmp_path, "--to", "html")
        assert done.returncode != 0
        assert f"{name} has changed since Quarto stored" in done.stderr
        (tmp_path / name).write_bytes(earlier)


@needs_quarto
def test_stored_results_that_cannot_be_checked_are_refused(tmp_path):
    body = BODY.replace("{python}\n", "{python}\n#| include: false\n")
    write_analysis(start(tmp_path, body, FRONT.replace("title:", "freeze: true\ntitle:")))
    quarto_render(tmp_path, "--to", "html")
    drop_a_year(tmp_path)
    done = quarto_render(tmp_path, "--to", "html")
    assert done.returncode != 0
    assert "Remove 'include: false'" in done.stderr
    render(tmp_path, ["html"], "quarto")
    assert "There are 400 sets" in text_of(tmp_path)


@needs_quarto
def test_to_pdf_says_to_use_typst(tmp_path):
    done = quarto_render(start(tmp_path, "Text"), "paper.qmd", "--to", "pdf")
    assert done.returncode != 0
    assert "write '--to typst'" in done.stderr
    assert "traceback" not in done.stderr.lower()


def test_python_is_skipped_after_a_change_of_prose_and_only_then(tmp_path, monkeypatch):
    runs, run = [], execute.Python.run
    monkeypatch.setattr(execute.Python, "run", lambda *arguments: runs.append(1) or run(*arguments))
    body = BODY + '\n```{python}\npaper.text("sets")\n```\n\n```{python}\npaper.figure("index")\n```\n'
    write_analysis(start(tmp_path, body))

    def is_run_after(path=None, text=""):
        if path:
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, "utf-8")
        runs.clear()
        render(tmp_path, ["html"], "builtin")
        return bool(runs)

    assert is_run_after()
    assert not is_run_after(tmp_path / "paper.qmd", FRONT + body + "\nNew words.")
    assert "New words" in text_of(tmp_path)
    assert is_run_after(tmp_path / "text" / "sets.md", "My own account.")
    assert "My own account" in text_of(tmp_path)
    shutil.rmtree(tmp_path / "_figures")
    assert is_run_after()


def test_an_authors_own_code_is_run_every_time(tmp_path):
    start(tmp_path, 'It says `{python} open("own.txt").read()`.')
    for word in ("first", "second"):
        (tmp_path / "own.txt").write_text(word, "utf-8")
        render(tmp_path, ["html"], "builtin")
        assert f"It says {word}." in text_of(tmp_path)


def test_a_confidential_paper_is_stamped_only_under_a_salt(tmp_path):
    write_analysis(start(tmp_path, BODY), data={"vessel": "boat"})
    stamps = [
        render(tmp_path, ["html"], "builtin", salt=salt).files[0].read_bytes() for salt in ("", "secret")
    ]
    assert [len(fingerprints_in(document)) for document in stamps] == [0, 1]
    assert b"secret" not in stamps[1]
