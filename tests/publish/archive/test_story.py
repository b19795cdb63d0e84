"""A paper's life through a workshop, on the real engine."""

import json
import re
import shutil

import bagit
import pypdf

from tests.archiving import NUMBER, PAPER, contents, make_paper, simulate, write_sets

BODY = """
```{python}
from cpue_lib import Paper

paper = Paper("analysis.yml")
paper.table("index")
```

::: {.addendum}
```{python}
paper.continuity()
```
:::
"""


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(pdf).pages).split())


def test_submit_revise_diff_addendum_move_and_verify(tmp_path, cpue):
    def run(*arguments):
        done = cpue(*arguments)
        assert done.exit_code == 0, done.output
        return done.stdout

    draft = make_paper(tmp_path / "work")
    project, engine = tmp_path / "work/project", ("--engine", "builtin")
    (tmp_path / "work/_quarto.yml").unlink()  # so that the new paper is a project of its own
    run("new", project, "--analysis", draft / "analysis.yml")
    (project / "paper.qmd").write_text(PAPER + BODY, encoding="utf-8")
    run("archive", project, *engine)
    first, second = (project / "archives" / NUMBER / revision for revision in "12")
    submitted = contents(first)
    assert [submitted[f"data/documents/paper.{form}"][:2] for form in ("pdf", "docx")] == [b"%P", b"PK"]
    assert "data/source/templates/paper.typ" in submitted and "data/documents/paper.html" in submitted

    write_sets(draft, simulate(2007))
    with (project / "analysis.yml").open("a", encoding="utf-8") as analysis:
        analysis.write(f"report: {{previous: {{archive: archives/{NUMBER}/1}}}}\nmodel: {{preset: sas}}\n")
    run("archive", project, *engine, "--to", "pdf")
    assert contents(first) == submitted
    assert "Comparison with the earlier index" not in text_of(first / "data/documents/paper.pdf")
    assert "Comparison with the earlier index" in text_of(second / "data/documents/paper.pdf")
    assert list(json.loads((second / "data/manifest.json").read_bytes())["previous"]) == [
        f"archives/{NUMBER}/1"
    ]

    changes = run("diff", first, second)
    assert "years added: 2007" in changes and "model.preset: added sas" in changes
    old_cv, new_cv = re.search(r"^ +2004 .* (\S+) +(\S+)$", changes, re.MULTILINE).groups()

    run("render", project, *engine, "--addendum", "--to", "pdf", "--out", tmp_path / "addendum")
    addendum = text_of(tmp_path / "addendum/addendum.pdf")
    assert "The analysis now includes 2007" in addendum and "The data are simulated" not in addendum
    assert f"{float(old_cv):.3f} {float(new_cv):.3f}" in addendum

    moved = shutil.move(first.parent, tmp_path / "library")
    shutil.rmtree(tmp_path / "work")
    for revision in "12":
        report = run("verify", moved / revision)
        assert report.endswith("Verified.\n") and "came from the archived data" in report
        assert "no record of their data" not in report
        assert bagit.Bag(str(moved / revision)).validate()
    assert "1 paper and 2 revisions" in run("site", moved)
