"""Small simulated analyses for the tests of papers, and readers of what a paper is rendered to."""

import html
import re
import shutil
import zipfile
from functools import cached_property
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pypdf
import pypdfium2
import pytest
import yaml

from cpue_lib.files import write_files
from cpue_lib.publish.upgrade import project_files

WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
needs_quarto = pytest.mark.skipif(shutil.which("quarto") is None, reason="Quarto is not on the PATH")
ENGINES = ["builtin", pytest.param("quarto", marks=needs_quarto)]
FRONT = """---
title: Catch of *Squalus acanthias*
author:
  - {name: Survey Team, affiliation: First Laboratory}
  - {name: Data Team, affiliation: Second Laboratory}
date: 2025-03-01
abstract: In short.
keywords: [dogfish, trawl]
sedar:
  number: SEDAR00-DW-07
  revised: [2025-04-02, 2026-01-15]
  draft: Not for citation
---
"""


def simulate(years=6, per_year=80, seed=1):
    random, n = np.random.RandomState(seed), years * per_year
    sets = pd.DataFrame(
        {
            "id": np.arange(n),
            "year": np.repeat(np.arange(2020 - years, 2020), per_year),
            "area": random.choice(["north", "south", "west"], n),
            "depth": random.uniform(5, 50, n).round(1),
            "hooks": random.choice([50, 100], n),
            "boat": random.choice(list("ABCDEFGH"), n),
            "lat": random.uniform(31, 32, n).round(4),
            "lon": random.uniform(-80.8, -79.8, n).round(4),
        }
    )
    south = sets["area"] == "south"
    caught = random.random_sample(n) < np.where(south, 0.8, 0.35)
    size = np.exp(0.8 + 0.9 * south + random.normal(0, 0.5, n))
    return sets.assign(sharks=caught * np.ceil(size).astype(int))


def write_analysis(folder, sets=None, data=None, **keys):
    folder.mkdir(parents=True, exist_ok=True)
    (simulate() if sets is None else sets).to_csv(folder / "sets.csv", index=False)
    analysis = {
        "format": 1,
        "survey": "Test Survey",
        "species": "test shark",
        "data": {"sets": "sets.csv", "year": "year", "catch": "sharks"} | (data or {}),
        "factors": {"area": "area", "depth": {"from": "depth", "breaks": [20, 35], "units": "m"}},
    }
    path = folder / "analysis.yml"
    path.write_text(yaml.safe_dump(analysis | keys, allow_unicode=True, sort_keys=False), encoding="utf-8")
    return path


def start(folder, body, front=FRONT):
    """A project with one paper."""
    write_files(project_files(folder) | {folder / "paper.qmd": (front + body).encode()})
    return folder


def squeezed(text):
    """Without white space, which line breaks move about, or MathML's invisible operator."""
    return re.sub(r"[\s\u2061]+", "", text)


class Outputs:
    """The text, alternative text and captions of paper.pdf, paper.html and paper.docx in a folder."""

    def __init__(self, folder, stem="paper"):
        self.pdf, self.html, self.docx = (folder / f"{stem}.{kind}" for kind in ("pdf", "html", "docx"))

    @cached_property
    def reader(self):
        return pypdf.PdfReader(self.pdf)

    @cached_property
    def _text_pages(self):
        return [page.get_textpage() for page in pypdfium2.PdfDocument(self.pdf.read_bytes())]

    @cached_property
    def pages(self):
        """PDFium gives U+FFFE for a hyphen at the end of a line."""
        texts = [page.get_text_range() for page in self._text_pages]
        return [text.replace("\r\n", "\n").replace("\ufffe", "-\n") for text in texts]

    @cached_property
    def words(self):
        """For each page, its words with their positions."""
        return [list(_words(page)) for page in self._text_pages]

    @cached_property
    def source(self):
        return self.html.read_text(encoding="utf-8")

    @cached_property
    def body(self):
        with zipfile.ZipFile(self.docx) as word:
            return ElementTree.fromstring(word.read("word/document.xml"))

    def text(self, kind):
        if kind == "pdf":
            return "\n".join(self.pages)
        if kind == "html":
            return html.unescape(re.sub(r"<[^>]*>", "", self.source.partition("<body")[2]))
        return "\n".join("".join(paragraph.itertext()) for paragraph in self.body.iter(f"{WORD}p"))

    def alts(self, kind):
        if kind == "html":
            return [html.unescape(alt) for alt in re.findall(r'<img[^>]*?\salt="([^"]*)"', self.source)]
        if kind == "docx":
            return [element.get("descr") for element in self.body.iter() if element.tag.endswith("}docPr")]
        return list(_figure_alts(self.reader.root_object["/StructTreeRoot"]))

    @property
    def is_tagged(self):
        return "/StructTreeRoot" in self.reader.root_object

    def captions(self, kind):
        """Each number with the start of its caption, in order."""
        found = re.findall(r"^\s*(Table|Figure)\s([A-Z]?\d+)[.:]\s+([A-Z]\w+)", self.text(kind), re.MULTILINE)
        return sorted(found)


def _words(page):
    """Positions are in points from the top left."""
    height = page.parent.get_height()
    text = "".join(chr(pypdfium2.raw.FPDFText_GetUnicode(page, n)) for n in range(page.count_chars()))
    for word in re.finditer(r"[^\s\x02]+", text):
        ends = [page.get_charbox(n, loose=True) for n in (word.start(), word.end() - 1)]
        left, bottom, right, top = zip(*ends, strict=True)
        box = {"x0": min(left), "x1": max(right), "top": height - max(top), "bottom": height - min(bottom)}
        yield {"text": word[0], **box}


def _figure_alts(node):
    node = node.get_object()
    if isinstance(node, list):
        for child in node:
            yield from _figure_alts(child)
    elif isinstance(node, dict):
        if node.get("/S") == "/Figure" and "/Alt" in node:
            yield str(node["/Alt"])
        if "/K" in node:
            yield from _figure_alts(node["/K"])
