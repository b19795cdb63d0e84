"""The examples and the real surveys, rendered whole."""

import base64
import csv
import io
import os
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pandas as pd
import pytest

from cpue_lib.publish.render import render
from tests.papers import Outputs, needs_quarto, squeezed

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = sorted(path.parent.name for path in ROOT.glob("reports/*/paper.qmd"))
CASES = ["sharpnose", "blacktip", "spinner"]
KINDS = ["pdf", "html", "docx"]
MIDDLE, FOOTER = 400, 735  # points from the top of a letter page


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    for name in ("reports", "data", "templates"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("_*", ".*"))
    shutil.copy(ROOT / "_quarto.yml", folder)
    return folder


@pytest.fixture(scope="module")
def rendered(project, cpue, request):
    done = {}

    def get(name):
        folder = project / "reports" / name
        if name not in done:
            if name in CASES:
                cpue(
                    "new",
                    folder,
                    "--analysis",
                    request.getfixturevalue("shared") / "cases" / name / "analysis.yml",
                )
            done[name] = render(folder, KINDS, "builtin", project / "builtin" / name)
        return done[name], Outputs(project / "builtin" / name)

    return get


def download(outputs, label):
    data = re.search(rf'download="{label}\.csv" href="data:text/csv;base64,([^"]+)"', outputs.source)[1]
    return base64.b64decode(data).decode("utf-8-sig")


def test_the_examples_are_found():
    assert len(EXAMPLES) >= 5


@pytest.mark.parametrize("name", EXAMPLES + CASES)
def test_a_whole_paper_in_three_formats(rendered, name):
    done, outputs = rendered(name)
    captions = outputs.captions("html")
    numbers = defaultdict(list)
    for kind, number, _ in captions:
        appendix, count = re.fullmatch(r"([A-Z]?)(\d+)", number).groups()
        numbers[kind, appendix].append(int(count))
    assert all(sorted(own) == list(range(1, len(own) + 1)) for own in numbers.values())
    assert len(numbers["Table", ""]) >= 2 and len(numbers["Figure", ""]) >= 2
    assert outputs.captions("docx") == captions
    assert set(captions) <= set(outputs.captions("pdf"))
    for kind in KINDS:
        text = outputs.text(kind)
        assert not re.search(r"\bnan\b|\bNone\b(?! of|\s*[\d−W])|:::|\{#|@(tbl|fig)", text)
        assert all(part in text for part in ("Summary", "References", "Provenance"))
        assert "Lo, N. C. H." in text or name not in CASES
    for label in re.findall(r'id="((?:tbl|fig)-[a-z0-9-]+)"', outputs.source):
        assert f'href="#{label}"' in outputs.source, f"the text never cites {label}"
    assert all(("SIMULATED DATA" in page) == (name in EXAMPLES) for page in outputs.pages)
    assert any("unanswered prompt" in note for note in done.notes) == (name in CASES)


@pytest.mark.parametrize("name", EXAMPLES + CASES)
def test_the_answer_comes_first_and_the_pages_are_filled(rendered, name):
    _, outputs = rendered(name)
    assert "Summary" in outputs.pages[1]
    assert re.search(r"Figure\s1\.\s+\w+ (index|mean) of", outputs.pages[1])
    main = outputs.text("pdf").partition("Appendix A:")[0]
    assert not re.search(r"Figure\s\d+\.\s+(\w+ residuals|Annual influence|Retrospective)", main)
    for number, words in enumerate(outputs.words[1:-1], 1):
        lowest = max(word["bottom"] for word in words if word["bottom"] < FOOTER)
        assert lowest > MIDDLE, f"page {number} is half empty"


@pytest.mark.parametrize("name", CASES)
def test_the_index_table_holds_the_reference_figures(rendered, shared, name):
    _, outputs = rendered(name)
    expected = pd.read_csv(shared / "cases" / name / "expected" / "index.csv")
    table = pd.read_csv(io.StringIO(download(outputs, "tbl-index")))
    for column in ("Year", "Index", "CV", "LCL", "UCL"):
        assert table[column].tolist() == pytest.approx(
            expected[column.lower()].tolist(), rel=1e-4, nan_ok=True
        )
    for row in expected.dropna(subset="cv").itertuples():
        assert re.search(
            rf"^{row.year} {row.n} {row.positive} .* {row.cv:.3f} ", outputs.text("pdf"), re.MULTILINE
        )


def test_the_pdf_is_tagged_with_title_language_and_bookmarks(rendered):
    reader = rendered("coastal-longline")[1].reader
    assert b"pdfuaid:part>1<" in reader.root_object["/Metadata"].get_data()
    assert reader.root_object["/Lang"].startswith("en")
    assert "Carcharhinus acronotus" in reader.metadata.title
    assert {"Summary", "References"} <= {item.title for item in reader.outline if not isinstance(item, list)}


def test_number_citation_and_header_agree(rendered):
    pages = rendered("coastal-longline")[1].pages
    numbers = re.findall(r"SEDAR\d+-\s?\w+-\s?\d+", pages[0])
    assert len(numbers) == 2
    assert squeezed(numbers[0]) == squeezed(numbers[1])
    assert all(numbers[0] in page for page in pages[1:])
    assert f"{len(pages) - 1}pp." in squeezed(pages[0])


def test_the_html_is_one_file_with_a_download_for_each_table(rendered):
    _, outputs = rendered("coastal-longline")
    assert not re.search(r'\ssrc="(?!data:)|<link(?![^>]*"data:)|<script|@import', outputs.source)
    labels = re.findall(r'download="(.+?)\.csv"', outputs.source)
    assert len(labels) == outputs.source.count("<table")
    assert all(len({len(row) for row in csv.reader(io.StringIO(download(outputs, n)))}) == 1 for n in labels)


@pytest.mark.skipif(shutil.which("chromium") is None, reason="Chromium is not on the PATH")
@pytest.mark.parametrize("width", [500, 1300])
def test_the_html_in_chromium(rendered, tmp_path, width):
    script = """<script>onload = () => { const all = query => [...document.querySelectorAll(query)];
      const page = document.documentElement, fraction = document.querySelector("mfrac").children;
      document.title = [
        all("img").length > 5 && all("img").every(image => image.naturalWidth > 0),
        fraction[0].getBoundingClientRect().bottom <= fraction[1].getBoundingClientRect().top,
        all("nav a").length > 5 && all("nav a").every(a => document.getElementById(a.hash.slice(1))),
        page.scrollWidth <= page.clientWidth,
        performance.getEntriesByType("resource").length == 0,
      ].join(); }</script>"""
    page = tmp_path / "alone.html"
    page.write_text(rendered("coastal-longline")[1].source.replace("</body>", f"{script}</body>"), "utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [f"--user-data-dir={tmp_path / 'profile'}", f"--window-size={width},900", "--dump-dom"]
    shown = subprocess.run(
        [shutil.which("chromium"), *flags, page.as_uri()], capture_output=True, timeout=120
    )
    assert re.search(rb"<title>(.*?)</title>", shown.stdout)[1] == b"true,true,true,true,true"


@needs_quarto
@pytest.mark.parametrize("name", EXAMPLES + CASES)
def test_plain_quarto_render_gives_the_same_paper(rendered, project, name):
    _, builtin = rendered(name)
    command = [shutil.which("quarto"), "render", f"reports/{name}/paper.qmd"]
    subprocess.run(command, cwd=project, env=os.environ | {"QUARTO_PYTHON": sys.executable}, check=True)
    quarto = Outputs(project / "_output" / "reports" / name)
    assert squeezed(quarto.text("html")) == squeezed(builtin.text("html"))
    for kind in KINDS:
        assert quarto.captions(kind) == builtin.captions(kind)
        figures = [
            sorted(re.findall(r"\d+\.\d{2,}|\d+,\d{3}", each.text(kind))) for each in (quarto, builtin)
        ]
        assert figures[0] == figures[1]
    assert (
        squeezed(quarto.pages[0]).rpartition(".")[0][:-4]
        == squeezed(builtin.pages[0]).rpartition(".")[0][:-4]
    )
