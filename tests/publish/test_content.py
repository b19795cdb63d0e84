"""One paper with all that an ordinary author writes, in content/paper.qmd, on both engines."""

import re
import shutil
import zipfile
from pathlib import Path

import pytest
from PIL import Image

from cpue_lib.files import checksum, read_text
from cpue_lib.publish.render import render
from cpue_lib.results.fingerprint import fingerprint, fingerprints_in
from tests.papers import ENGINES, FRONT, WORD, Outputs, squeezed, start, write_analysis

KINDS = ["pdf", "html", "docx"]


@pytest.fixture(scope="module", params=ENGINES)
def outputs(request, tmp_path_factory):
    folder = start(tmp_path_factory.mktemp("content"), "")
    write_analysis(folder)
    shutil.copy(Path(__file__).with_name("content") / "paper.qmd", folder)
    (folder / "images").mkdir()
    Image.new("RGB", (600, 400), "grey").save(folder / "images" / "map.png")
    done = render(folder, KINDS, request.param)
    found = Outputs(folder / "_output")
    found.folder, found.notes, found.engine = folder, done.notes, request.param
    return found


def page_of(outputs, text):
    (number,) = [n for n, page in enumerate(outputs.pages) if squeezed(text) in squeezed(page)]
    return number


def place_of(outputs, word):
    """The page and the box of a word that occurs once."""
    (found,) = [(n, box) for n, page in enumerate(outputs.words) for box in page if box["text"] == word]
    return found


@pytest.mark.parametrize("kind", KINDS)
def test_references_reach_panels_and_appendices(outputs, kind):
    text = squeezed(outputs.text(kind))
    for sentence in (
        "Number SEDAR00-DW-07 used R/V Example for 480 sets.",
        "See Figure 1, Figure 1 (b), Figure 2 (b), Table 1, Table 2, Table 4 and Equation 1.",
        "Then Appendix A, Section A.1, Table A1, Figure A1, Equation A1 and Table B1.",
        "Also Figure 1 (Lo et al. 1992).",
        *("(a) Left panel", "(b) Falling", "Figure 2. Two plots", "Figure 4. A wide image"),
        *("Appendix A: Extra material", "A.1 Deeper", "Table A1. A long table", "(A1)"),
        *("Figure A2. After the long table", "Appendix B: More", "Table B1. The last table"),
        "Table 3. A styled frame Area Tows Mean north 120 1.250",
        *("Gear change The hooks changed.", "Note A note without a title."),
    ):
        assert squeezed(sentence) in text
    assert text.count("Leftpanel") == 1
    assert ("Onlyonscreen" in text) == (kind == "html")
    assert "Nevershown" not in text


def test_every_link_has_its_target(outputs):
    assert set(re.findall(r'href="#([^"]+)"', outputs.source)) <= set(
        re.findall(r'\sid="([^"]+)"', outputs.source)
    )
    anchors = {link.get(f"{WORD}anchor") for link in outputs.body.iter(f"{WORD}hyperlink")} - {None}
    assert len(anchors) > 10
    assert anchors <= {mark.get(f"{WORD}name") for mark in outputs.body.iter(f"{WORD}bookmarkStart")}


def test_panels_stand_side_by_side(outputs):
    (_, left), (_, right) = place_of(outputs, "Rising"), place_of(outputs, "Falling")
    assert left["top"] == pytest.approx(right["top"], abs=1)
    assert left["x1"] < 297 < right["x0"]
    rows = [
        ["".join(cell.itertext()).strip() for cell in row.iter(f"{WORD}tc")]
        for row in outputs.body.iter(f"{WORD}tr")
    ]
    assert ["(a) Rising", "(b) Falling"] in rows
    assert outputs.source.count('class="panels"') == 2


def test_landscape_pages_keep_the_paper_size_the_header_and_the_number(outputs):
    sizes = [(round(page.mediabox.width), round(page.mediabox.height)) for page in outputs.reader.pages]
    wide, last = page_of(outputs, "3 Wide"), page_of(outputs, "The last table")
    assert sizes == [(842, 595) if number in (wide, last) else (595, 842) for number in range(last + 1)]
    assert {"SEDAR00-DW-07", str(wide)} <= {word["text"] for word in outputs.words[wide]}
    sections = list(outputs.body.iter(f"{WORD}sectPr"))
    assert [section.find(f"{WORD}pgSz").get(f"{WORD}w") for section in sections] == ["11906", "16838"] * 2
    for part in ("headerReference", "footerReference"):
        first, *others = (section.find(f"{WORD}{part}").attrib for section in sections)
        assert others == [first] * 3


def word_inches(outputs):
    """The width and the height of each image, by its description."""
    drawings = (element for element in outputs.body.iter() if element.tag.endswith("}inline"))
    return {
        drawing.find("{*}docPr").get("descr"): [
            int(drawing.find("{*}extent").get(side)) / 914400 for side in ("cx", "cy")
        ]
        for drawing in drawings
    }


def test_images_in_word_are_sized_for_their_own_page_or_panel(outputs):
    sizes, text_width = word_inches(outputs), 11906 / 1440 - 2
    assert sizes["Wide map"][0] == pytest.approx(0.8 * text_width, abs=0.02)
    assert sizes["Turned map"] == pytest.approx([4.5, 3], abs=0.02)
    assert 0.4 * text_width < sizes["Left map"][0] < 0.5 * text_width
    assert sizes["A peak"][0] == pytest.approx(3, abs=0.02)
    assert (sizes["A peak"][1] < 1.4) == (outputs.engine == "builtin")


def test_a_footnote_in_a_table_keeps_its_style_in_word(outputs):
    with zipfile.ZipFile(outputs.docx) as word:
        notes = word.read("word/footnotes.xml")
    assert b"A footnote in a table." in notes
    assert b"TableText" not in notes


def test_the_main_font_reaches_every_format(outputs):
    fonts = outputs.reader.pages[1]["/Resources"]["/Font"].values()
    assert any("NewCM10" in font["/BaseFont"] for font in fonts)
    assert 'font-family: "New Computer Modern"' in outputs.source
    with zipfile.ZipFile(outputs.docx) as word:
        assert b'w:ascii="New Computer Modern"' in word.read("word/styles.xml")


def test_a_footnote_and_a_figure_stay_where_they_were_written(outputs):
    assert page_of(outputs, "The marker is here") == page_of(outputs, "The footnote is here")
    heading, caption = place_of(outputs, "Discussion"), place_of(outputs, "wide")
    after = place_of(outputs, "References")
    assert (heading[0], heading[1]["top"]) < (caption[0], caption[1]["top"]) < (after[0], after[1]["top"])


def test_no_figure_interrupts_a_long_table(outputs):
    first, last = place_of(outputs, "S0"), place_of(outputs, "S69")
    before, after = place_of(outputs, "Before"), place_of(outputs, "After")
    assert first[0] < last[0]
    assert "Station" in outputs.pages[last[0]]
    assert (before[0], before[1]["top"]) < (first[0], first[1]["top"])
    assert (last[0], last[1]["top"]) < (after[0], after[1]["top"])


def test_column_widths_are_followed(outputs):
    assert place_of(outputs, "Remark")[1]["x0"] == pytest.approx(72 + 0.75 * 451, abs=8)


def test_the_columns_of_a_table_that_is_too_wide_do_not_overprint(outputs):
    boxes = [place_of(outputs, f"{n}234.567")[1] for n in range(1, 15)]
    edges = [72, *(box[side] for box in boxes for side in ("x0", "x1")), 595 - 72]
    assert edges == sorted(edges)


def test_a_dataframe_is_a_plain_table_and_loads_nothing(outputs):
    assert not re.search(r"<script|dataframe", outputs.source)
    for kind in KINDS:
        assert "AreaTowsMeannorth1201.25south70.50" in squeezed(outputs.text(kind))


def test_only_an_option_that_is_ignored_gets_a_note(outputs):
    (note,) = [note for note in outputs.notes if "tagged PDF" not in note]
    assert ("'code-fold'" if outputs.engine == "builtin" else "'fig-height'") in note


def test_each_document_has_the_fingerprint_and_not_the_record_of_inputs(outputs):
    folder = outputs.folder
    expected = fingerprint(read_text(folder / "analysis.yml"), {"sets.csv": checksum(folder / "sets.csv")})
    for path in (outputs.pdf, outputs.html, outputs.docx):
        assert fingerprints_in(path.read_bytes()) == {expected}
    assert '"inputs"' not in outputs.source


def test_short_tables_never_split_and_every_row_is_printed(tmp_path):
    rows = "".join(f"| t{{n}}r{row} | {row} |\n" for row in range(12))
    table = "| Name | Value |\n|---|---|\n" + rows + "\n: Number {n} {{#tbl-t{n}}}\n\n"
    render(
        start(tmp_path, "".join("Words.\n\n" * n + table.format(n=n) for n in range(9))), ["pdf"], "builtin"
    )
    outputs = Outputs(tmp_path / "_output")
    assert len(outputs.pages) > 4
    for n in range(9):
        assert page_of(outputs, f"Number {n}") == page_of(outputs, f"t{n}r0") == page_of(outputs, f"t{n}r11")


def test_figures_shrink_a_little_to_close_a_gap_and_fit_the_page(tmp_path):
    figure = '![Caption {0}](a.png){{#fig-{0} fig-alt="A" height={1}in}}\n\n'
    body = (
        "{{< pagebreak >}}\n\n" + figure.format("a", 4.6) + figure.format("b", 4.6) + figure.format("c", 12)
    )
    Image.new("RGB", (9, 40)).save(start(tmp_path, body) / "a.png")
    render(tmp_path, ["pdf"], "builtin")
    outputs = Outputs(tmp_path / "_output")
    assert [page_of(outputs, f"Caption {name}") for name in "abc"] == [2, 2, 3]
    assert place_of(outputs, "c")[1]["bottom"] < 730


def test_an_authors_own_typst_rules_and_page_breaks_are_kept(tmp_path):
    body = "One.\n\n```{=typst}\n#set page(columns: 2)\n```\n\nTwo.\n\n{{< pagebreak >}}\n\nThree.\n"
    render(start(tmp_path, body), ["pdf"], "builtin")
    outputs = Outputs(tmp_path / "_output")
    assert [page_of(outputs, word) for word in ("One.", "Two.", "Three.")] == [1, 2, 3]


def test_an_appendix_keeps_its_floats_when_the_others_are_gathered(tmp_path):
    table = "| a |\n|---|\n| 1 |\n\n: {0} {{#tbl-{0}}}\n\n"
    body = "# One\n\n" + table.format("main") + "# Appendix A: Own {.appendix}\n\n" + table.format("late")
    paper = start(tmp_path, body) / "paper.qmd"
    paper.write_text(paper.read_text("utf-8").replace("sedar:", "sedar:\n  floats: end"), "utf-8")
    render(tmp_path, ["html"], "builtin")
    text = squeezed(Outputs(tmp_path / "_output").text("html"))
    assert text.endswith("1OneTablesTable1.maina1AppendixA:OwnTableA1.latea1")


def test_what_a_dataframe_loses_gets_a_note(tmp_path):
    frames = [
        "DataFrame({'a': range(100)})",
        "DataFrame(['word ' * 20])",
        "DataFrame([1]).style.highlight_max()",
    ]
    body = "".join(f"```{{python}}\nimport pandas as pd\npd.{frame}\n```\n\n" for frame in frames)
    rows, text, colours = render(start(tmp_path, body), ["html"], "builtin").notes
    assert "pandas left rows or columns out" in rows
    assert "display.max_colwidth" in text
    assert "not its colours" in colours


def test_a_heading_over_the_appendices_starts_their_page(tmp_path):
    body = "Main text.\n\n# Supplements {.unnumbered}\n\n## First {.appendix}\n\nMore."
    render(start(tmp_path, body), ["pdf"], "builtin")
    outputs = Outputs(tmp_path / "_output")
    assert [page_of(outputs, text) for text in ("Main text", "Supplements", "Appendix A: First")] == [1, 2, 2]


def test_names_conditions_and_a_chunks_subtables(tmp_path):
    front = FRONT.replace("title:", "crossref: {tbl-prefix: Tab.}\nfinal: true\ntitle:")
    body = """
See @tbl-two-2. [Final.]{.content-visible when-meta="final"} [Draft.]{.content-hidden when-meta="final"}

```{python}
#| label: tbl-two
#| tbl-cap: Both
#| tbl-subcap: [First, Second]
#| tbl-cap-location: bottom
#| output: asis
print("| a |\\n|---|\\n| 1 |\\n\\n| b |\\n|---|\\n| 2 |")
```
"""
    render(start(tmp_path, body, front), ["html"], "builtin")
    text = squeezed(Outputs(tmp_path / "_output").text("html"))
    assert text.endswith("SeeTab.1(b).Final.(a)Firsta1(b)Secondb2Table1.Both")
