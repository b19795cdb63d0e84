"""The tutorial's commands work, and the manual names what the product has."""

import re
import shlex
import shutil
from pathlib import Path

from cpue_lib.paper.catalogue import FIGURES, TABLES
from cpue_lib.paper.values import BY_YEAR, OVERALL
from tests.papers import Outputs

ROOT = Path(__file__).resolve().parents[1]


def test_the_tutorial_from_file_to_pdf(tmp_path, monkeypatch, cpue):
    tutorial = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    shutil.copy(ROOT / re.search(r"`(data/\S+\.csv)`", tutorial)[1], tmp_path / "sets.csv")
    monkeypatch.chdir(tmp_path)
    analysis = tmp_path / "my-paper" / "analysis.yml"
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", tutorial, re.DOTALL):
        if kind == "yaml":
            earlier = "" if block.startswith("format") else analysis.read_text("utf-8")
            analysis.write_text(earlier + block, "utf-8")
        else:
            program, *arguments = shlex.split(block)
            result = cpue(*arguments)
            assert (program, result.exit_code) == ("cpue", 0), result.output
    outputs = Outputs(tmp_path / "my-paper" / "_output")
    assert "Without 2007" in outputs.text("pdf")
    assert all("because March was outside" in outputs.text(kind) for kind in ("html", "docx"))
    assert (tmp_path / "results" / "all" / "index.csv").is_file()


def test_every_table_figure_and_value_is_in_the_manual():
    manual = (ROOT / "docs" / "papers.md").read_text("utf-8")
    assert [name for name in (*TABLES, *FIGURES, *BY_YEAR, *OVERALL) if f"`{name}`" not in manual] == []


def test_links_between_pages_resolve():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"), ROOT / "data" / "README.md"):
        prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", prose):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
