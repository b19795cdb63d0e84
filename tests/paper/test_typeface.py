"""A figure's words stay text, and take the paper's typeface."""

import io

import pypdf
import typst

from cpue_lib.paper.figures import typeface
from cpue_lib.paper.figures.figure import Figure, drawn


def labelled(sheet):
    sheet.label(*sheet.row([""], 1), "Year <&> font-family: x;")


def test_typst_sets_a_figure_in_the_font_of_the_text(tmp_path):
    (tmp_path / "figure.svg").write_bytes(*drawn(Figure(labelled), ["svg"]))
    (tmp_path / "paper.typ").write_text(
        '#set text(font: "New Computer Modern")\n#image("figure.svg")', "utf-8"
    )
    (page,) = pypdf.PdfReader(io.BytesIO(typst.compile(tmp_path / "paper.typ"))).pages
    fonts = [font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values()]
    assert ["NewCM" in font for font in fonts] == [True]
    assert "Year <&> font-family: x;" in page.extract_text()


def test_a_browser_is_given_the_main_font_of_the_paper_or_else_the_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QUARTO_PROJECT_DIR", str(tmp_path))
    assert typeface.main_font() == ""
    (tmp_path / "_quarto.yml").write_text("mainfont: Arial", "utf-8")
    assert typeface.main_font() == "Arial"
    (tmp_path / "paper.qmd").write_text("---\nmainfont: DejaVu Sans\n---\nmainfont: Other", "utf-8")
    (svg,) = drawn(Figure(labelled), ["svg"], typeface.main_font())
    assert b"@media screen{text{font-family: 'DejaVu Sans', 'Cambria'" in svg
