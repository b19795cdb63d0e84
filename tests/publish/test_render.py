"""What authors write in paper.qmd, and what happens when it is wrong."""

import re
import zipfile

import pytest
from PIL import Image

from cpue_lib import CpueError
from cpue_lib.publish.render import render
from tests.papers import ENGINES, FRONT, Outputs, squeezed, start, write_analysis

BODY = """
# One {#sec-one}

See @tbl-own, @fig-own, @eq-own and @sec-two, after @lo1992. Six is `{python} 2 * 3`, `{python} "a_*b*"`.

| a | b |
|---|---|
| 1 | 2 |

: Own table {#tbl-own}

#### Too deep

Line<br>break [@own2001].

| c |
|---|
| 3 |

: No label

![](<my map.png>){fig-alt="A map"}

$$y = x^2$$ {#eq-own}

```{python}
#| label: fig-own
#| fig-cap: Own figure
#| fig-alt: A rising line
import matplotlib.pyplot as plt
plt.plot([1, 2]);
```

{{< pagebreak >}}

{{< include _part.qmd >}}

```{python}
#| echo: true
print("shown", 40 + 2)
```

```{python}
#| include: false
print("hidden")
```

"""
CHUNK = '```{python}\nfrom cpue_lib import Paper\npaper = Paper()\npaper.table("index")\n```\n'


@pytest.mark.parametrize("engine", ENGINES)
def test_an_authors_own_content_and_cover(tmp_path, engine):
    folder = start(tmp_path, BODY, FRONT.replace("sedar:", "bibliography: own.bib\nsedar:\n  floats: end"))
    (folder / "own.bib").write_text(
        "@book{own2001, author = {{Own Team}}, title = {Own}, year = 2001}", "utf-8"
    )
    Image.new("RGB", (9, 9)).save(folder / "my map.png")
    (folder / "_part.qmd").write_text("# Two {#sec-two}\n\nIncluded `{python} 3 + 4`.\n", "utf-8")
    (folder / "paper.docx").write_bytes(b"the author's own")
    project = (folder / "_quarto.yml").read_text("utf-8").replace("This working paper", "Official words")
    (folder / "_quarto.yml").write_text(project, "utf-8")
    notes = " ".join(render(folder, ["pdf", "html", "docx"], engine).notes)
    assert "'Too deep' skips a level" in notes
    assert "<br> is raw html, which pdf output leaves out" in notes
    outputs = Outputs(folder / "_output")
    for kind in ("pdf", "html", "docx"):
        text = squeezed(outputs.text(kind))
        assert "SeeTable1,Figure1,Equation1andSection2,afterLoetal.(1992).Sixis6,a_*b*." in text
        assert "Submitted1March2025Revised2April2025Revised15January2026" in text
        assert "SurveyTeamandDataTeam.2026.CatchofSqualusacanthias.SEDAR00-DW-07.SEDAR,North" in text
        assert all(
            part in text for part in ("Officialwords", "SecondLaboratory", "Notforcitation", "shown42")
        )
        assert text.index("Included7.") < text.index("Owntable") < text.index("Ownfigure")
        assert "AbstractInshort.Keywords:dogfish,trawl" in text
        assert "(OwnTeam2001)" in text
        assert "Nolabel" in text
        assert len(re.findall(r"Table\d[.:]", text)) == 1
        assert "hidden" not in text
    assert outputs.alts("html") == outputs.alts("docx") == ["A map", "A rising line"]
    assert "<em>Squalus acanthias</em>" in outputs.source
    assert (folder / "paper.docx").read_bytes() == b"the author's own"
    assert not list(folder.glob("*cpue-render*"))


@pytest.mark.parametrize(
    "body",
    [
        "::: {#thm-a}\nText\n:::",
        "{{< var title >}}",
        "```{r}\n1\n```",
        "```{mermaid}\ngraph\n```",
        "`{r} 1`",
        "```{python}\n#| lst-label: lst-a\n1\n```",
        '```{=typst}\n#import "@preview/any:1.0.0"\n```',
    ],
)
def test_other_features_say_that_they_need_quarto(tmp_path, body):
    with pytest.raises(CpueError, match="needs Quarto"):
        render(start(tmp_path, f"\n{body}\n"), ["pdf"], "builtin")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("BODY", "See @tbl-absent.", "'@tbl-absent' refers to nothing"),
        ("BODY", "See [@nobody2000].", "'@nobody2000' is in no bibliography"),
        ("BODY", "![A picture](absent.png)", "absent.png"),
        ("BODY", "![A picture](https://example.invalid/a.png)", "is on the network"),
        ("BODY", "{{< include paper.qmd >}}", "includes itself"),
        ("BODY", "```{python}\nunknown\n```", "line 15: NameError"),
        ("  revised", "  revisde", "'revisde' is not a key of 'sedar'"),
        ("2025-03-01", "2025-02-30", "is not a date"),
        ("2025-04-02", "2024-04-02", "is before 1 March 2025"),
        ("title:", "include-in-header: a.html\ntitle:", "'include-in-header' needs Quarto"),
        ("title:", "papersize: folio\ntitle:", "Write letter, legal"),
        ("BODY", "{{< meta sedar.numbr >}}", "Did you mean 'number'?"),
        ("BODY", "::: {layout-ncol=two}\nText\n:::", "Write a whole number"),
        ("title:", "cpue-format: 2\ntitle:", "has format 2"),
        ("Catch of", "Catch: of", "line 2: is not valid YAML"),
    ],
)
def test_mistakes_get_a_message(tmp_path, cpue, old, new, message):
    start(tmp_path, "", (FRONT + "\nBODY\n").replace(old, new))
    result = cpue("render", tmp_path, "--engine", "builtin")
    assert result.exit_code == 1
    assert message in result.output
    assert not (tmp_path / "_output").exists()


@pytest.mark.parametrize("engine", ENGINES)
def test_bad_data_leave_the_earlier_outputs_intact(tmp_path, cpue, engine):
    write_analysis(start(tmp_path, CHUNK), data={"catch": "shraks"})
    (tmp_path / "_output").mkdir()
    (tmp_path / "_output" / "paper.pdf").write_bytes(b"earlier")
    result = cpue("render", tmp_path, "--engine", engine)
    assert result.exit_code == 1
    assert "Did you mean 'sharks'?" in result.output
    assert "Traceback" not in result.output
    assert [path.read_bytes() for path in (tmp_path / "_output").iterdir()] == [b"earlier"]


def test_the_same_inputs_give_the_same_bytes_in_another_place(tmp_path, monkeypatch):
    made = []
    for name in ("first", "second place"):
        monkeypatch.setenv("CPUE_CACHE", str(tmp_path / f"{name} cache"))
        write_analysis(start(tmp_path / name, CHUNK + '\n```{python}\npaper.figure("residuals")\n```\n'))
        made.append([path.read_bytes() for path in render(tmp_path / name, engine="builtin").files])
    assert made[0] == made[1]


def test_images_are_found_from_a_subfolder_and_no_path_is_recorded(tmp_path):
    folder = start(tmp_path, "") / "año 1" / "paper"
    folder.mkdir(parents=True)
    for place in (folder / "near.png", tmp_path / "far.png"):
        Image.new("RGB", (9, 9)).save(place)
    body = '![Near](near.png){#fig-a fig-alt="One"}\n\n![Far](/far.png){fig-alt="Two" width=1in}\n'
    (folder / "paper.qmd").write_text(FRONT + body, "utf-8")
    render(folder, ["pdf", "html", "docx"], "builtin", tmp_path / "out")
    outputs = Outputs(tmp_path / "out")
    assert [outputs.alts(kind) for kind in ("pdf", "html", "docx")] == [["One", "Two"]] * 3
    with zipfile.ZipFile(outputs.docx) as word:
        assert not any(tmp_path.name.encode() in word.read(name) for name in word.namelist())


@pytest.mark.parametrize("formats", ["html", "{html: default}", "{pdf: {papersize: a4}}"])
def test_naming_formats_in_the_front_matter_keeps_the_projects_settings(tmp_path, formats):
    start(tmp_path, "Text", FRONT.replace("title:", f"format: {formats}\ntitle:"))
    (tmp_path / "_metadata.yml").write_text("papersize: a4", "utf-8")
    notes = " ".join(render(tmp_path, ["html"], "builtin").notes)
    assert 'class="running"' in Outputs(tmp_path / "_output").source
    assert ("Put them under 'typst'" in notes) == ("pdf" in formats)
    assert "_metadata.yml: the built-in engine ignores this file" in notes


def test_headings_that_skip_a_level_stay_level_with_each_other(tmp_path):
    render(start(tmp_path, "\n# A\n\n### B\n\n### C\n\n#### D\n\n## E\n"), ["html"], "builtin")
    assert squeezed(Outputs(tmp_path / "_output").text("html")).endswith("1A1.1B1.2C1.2.1D1.3E")


def test_a_figure_never_floats_above_the_title(tmp_path):
    body = "\n# One\n\n" + "Words.\n\n" * 12 + '![Tall](a.png){#fig-a fig-alt="Tall" height=4in}\n\n# Two\n'
    Image.new("RGB", (9, 9)).save(start(tmp_path, body) / "a.png")
    render(tmp_path, ["pdf"], "builtin")
    assert [word["text"] for word in Outputs(tmp_path / "_output").words[1][1:3]] == ["Catch", "of"]


def test_a_reviewed_word_file_is_never_overwritten(tmp_path):
    start(tmp_path, "Text")
    with zipfile.ZipFile(tmp_path / "paper.docx", "w") as word:
        word.writestr("word/document.xml", '<w:ins w:id="1"/>')
    with pytest.raises(CpueError, match="tracked changes"):
        render(tmp_path, ["docx"], "builtin", tmp_path)


def test_one_command_renders_every_paper_and_reports_those_that_fail(tmp_path, cpue):
    start(tmp_path, "Text")
    for name, body in {"a": "See @fig-absent.", "b": "Text", "c/d": "Text"}.items():
        (tmp_path / name).mkdir(parents=True)
        (tmp_path / name / "paper.qmd").write_text(FRONT + body, "utf-8")
    assert "--all" in cpue("render", tmp_path, "--engine", "builtin", "--to", "html").output
    result = cpue("render", tmp_path, "--all", "--engine", "builtin", "--to", "html")
    assert result.exit_code == 1
    assert "fig-absent" in result.output
    made = {path.relative_to(tmp_path).as_posix() for path in tmp_path.glob("_output/**/*.*")}
    assert made == {"_output/paper.html", "_output/b/paper.html", "_output/c/d/paper.html"}


def test_a_call_that_is_never_shown_is_reported(tmp_path):
    write_analysis(start(tmp_path, CHUNK.replace("paper.table", 'paper.text("sets")\npaper.table')))
    (note,) = render(tmp_path, ["html"], "builtin").notes
    assert "paper.text(‘sets’) was not shown" in note


def test_prompts_are_listed_and_not_printed(tmp_path):
    body = (
        "\n# Empty\n\n::: {.prompt}\nWrite this.\n:::\n\n# Kept\n\n::: {.prompt}\nAnd this.\n:::\n\nText.\n"
    )
    done = render(start(tmp_path, body), ["html"], "builtin")
    assert done.notes == (
        "unanswered prompt under 'Empty': Write this.",
        "unanswered prompt under 'Kept': And this.",
    )
    text = Outputs(tmp_path / "_output").text("html")
    assert "1 Kept" in text
    assert "Empty" not in text
    assert "And this" not in text
