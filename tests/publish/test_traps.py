"""Faults reported against similar tools, all in one awkward paper."""

import itertools
import json
import re

import numpy as np
import pytest

from cpue_lib.publish.render import render
from tests.papers import ENGINES, WORD, Outputs, simulate, squeezed, write_analysis

ODD = 'A\\B_1 *x* #15/0 @sea $5 <10 m | 95% & "n" {x}'
LONG = [f"a long name for explanatory variable number {n}" for n in range(15)]
NOTE = " ".join(["This note is long, and has to stay inside the margins."] * 6)
KINDS = ["pdf", "html", "docx"]


@pytest.fixture(scope="module", params=ENGINES)
def outputs(request, tmp_path_factory, cpue):
    folder = tmp_path_factory.mktemp("odd paper é")
    sets, random = simulate(years=70, per_year=24), np.random.RandomState(2)
    sets["area"] = sets["area"].replace("south", ODD)
    columns = {f"f{n}": random.choice(["a", "b"], len(sets)) for n in range(15)}
    many = {name: {"from": name, "label": label} for name, label in zip(columns, LONG, strict=True)}
    greedy = {"alpha": 0.999999, "min_reduction": 0}
    effect = sum(values == "a" for values in columns.values())
    sets["sharks"] = sets["sharks"] * np.exp(0.4 * effect)
    brief = {"report": {"brief": True}}
    analysis = write_analysis(
        folder,
        sets.assign(**columns),
        survey=ODD,
        simulated=True,
        factors={"area": {"from": "area", "label": ODD}},
        model={"alpha": 0.001},
        indices={
            "age_1+": brief | {"replace": "factors", "factors": many, "model": greedy},
            "age 1": brief | {"keep": [{"where": "year > 2010", "because": "REASON"}]},
            "Age-1": brief | {"title": ODD, "keep": [{"where": "year > 2012", "because": ODD}]},
        },
    )
    folded = "because: >\n        a reason over\n        two lines"
    analysis.write_text(analysis.read_text("utf-8").replace("because: REASON", folded), "utf-8")
    assert cpue("new", folder, "--analysis", analysis).exit_code == 0
    paper = (folder / "paper.qmd").read_text("utf-8")
    paper = re.sub(r"title: .*", "title: >\n  A title folded\n  over two lines", paper, count=1)
    paper = paper.replace("# Results\n", '# Results\n\nInline: `{python} paper.value("survey")` ends.\n')
    (folder / "paper.qmd").write_text(paper, "utf-8")
    (folder / "text").mkdir()
    (folder / "text" / "tables.yml").write_text(json.dumps({"steps.note": NOTE}), "utf-8")
    render(folder, KINDS, request.param, folder / "out")
    found = Outputs(folder / "out")
    found.folder = folder
    return found


def test_long_tables_break_with_repeated_headers_and_no_overprinting(outputs):
    years, index_pages, step_pages = {}, 0, 0
    for page, words in enumerate(outputs.words):
        texts = [word["text"] for word in words]
        first = [w for w in words if re.fullmatch(r"19[5-9]\d|20[01]\d", w["text"]) and 74 < w["x0"] < 80]
        if len(first) > 3:
            assert "Year" in texts
            assert min(np.diff([word["top"] for word in first])) > 9
            assert max(word["bottom"] for word in first) < 730
            index_pages += "LCL" in texts
            years |= {word["text"]: page for word in first}
        steps = [w["top"] for w in words if w["text"] == "a" and 82 < w["x0"] < 86]
        if len(steps) > 3 and "Deviance/DF" in texts:
            assert min(np.diff(steps)) > 9
            step_pages += 1
    assert len(years) == 70
    assert index_pages >= 4
    assert step_pages >= 8
    positive = outputs.source.partition('id="tbl-steps-positive-age-1-')[2].partition("</table>")[0]
    assert positive.count("<tr") >= 120


def test_long_terms_and_notes_stay_inside_the_margins(outputs):
    assert squeezed(NOTE) in squeezed(outputs.text("pdf"))
    assert squeezed(outputs.text("html")).count("+alongnamefor") > 8
    for word in itertools.chain(*outputs.words):
        assert 71 < word["x0"] < word["x1"] < 544, word


def test_similar_index_names_get_distinct_labels_and_every_reference_resolves(outputs):
    ids = re.findall(r'\sid="([^"]+)"', outputs.source)
    assert len(ids) == len(set(ids))
    assert sum(bool(re.fullmatch(r"tbl-index-age-1-\w{6}", name)) for name in ids) == 3
    assert set(re.findall(r'href="#([^"]+)"', outputs.source)) <= set(ids)
    assert len(list((outputs.folder / "_figures").glob("fig-index*.svg"))) == 4
    assert not re.search(r"\?@|@(tbl|fig|eq)-", outputs.text("html"))


@pytest.mark.parametrize("kind", KINDS)
def test_folded_yaml_is_one_clean_line(outputs, kind):
    text = outputs.text(kind)
    assert "A title folded over two lines" in text
    assert "A reason over two lines (kept: year > 2010)" in text
    assert outputs.reader.metadata.title == "A title folded over two lines"


@pytest.mark.parametrize("kind", KINDS)
def test_odd_characters_stay_the_same(outputs, kind):
    text, odd = squeezed(outputs.text(kind)), squeezed(ODD)
    assert f"Inline:{odd}ends." in text
    assert f"inthedatafromthe{odd}wereused" in text
    assert f"Standardizedindexoftestsharkinthe{odd},with" in text
    assert f"{odd}(kept:year>2012)" in text
    if kind != "pdf" or outputs.is_tagged:
        assert sum(ODD in alt for alt in outputs.alts(kind)) >= 3


def test_odd_characters_are_drawn_as_they_are(outputs):
    (figure,) = (outputs.folder / "_figures").glob("fig-steps.*.svg")
    labels = re.findall(r"<text [^>]*>(.*?)</text>", figure.read_text("utf-8"))
    assert "+ " + ODD.replace("&", "&amp;").replace("<", "&lt;") in labels


@pytest.mark.parametrize("kind", KINDS)
def test_the_decimal_point_survives_in_maths(outputs, kind):
    assert re.search(r"(α|𝛼)=0\.001", squeezed(outputs.text(kind)))  # noqa: RUF001


@pytest.mark.parametrize("kind", KINDS)
def test_every_figure_has_alt_text_that_is_not_its_caption(outputs, kind):
    if kind == "pdf" and not outputs.is_tagged:
        pytest.skip("this Quarto's Typst predates tagged PDF")
    alts, text = outputs.alts(kind), squeezed(outputs.text(kind))
    assert len(alts) == sum(name == "Figure" for name, _, _ in outputs.captions("html")) > 10
    for alt in alts:
        assert re.search(r"\d", alt)
        assert squeezed(alt) not in text


def test_word_tables_are_well_formed(outputs):
    tables = list(outputs.body.iter(f"{WORD}tbl"))
    assert len(tables) == outputs.source.count("<table")
    for table in tables:
        assert table.find(f"{WORD}tr/{WORD}trPr/{WORD}tblHeader") is not None
        assert all(cell[-1].tag == f"{WORD}p" for cell in table.iter(f"{WORD}tc"))
    assert all(len(paragraph.findall(f"{WORD}pPr")) <= 1 for paragraph in outputs.body.iter(f"{WORD}p"))


def test_simulated_data_are_marked_on_every_page(outputs):
    assert all("SIMULATED DATA" in page for page in outputs.pages)
    assert "SIMULATED DATA" in outputs.source.partition("</header>")[0]
