"""A file saved again in another form gives the same sets as the clean file."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
import xlwt

from cpue_lib.spec.load import from_mapping
from cpue_lib.spec.yaml_file import parse_yaml
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.reading.source import Files
from tests.survey.support import HEAD, levels

SIMULATED = """
data: {sets: sets.csv, year: Year, catch: Sharks, effort: Hooks * Soak, latitude: Lat, longitude: Lon}
factors:
  bay: Bay
  depth: {from: Depth, continuous: linear}
"""


def simulated():
    random, n = np.random.default_rng(3), 60
    frame = pd.DataFrame({"Year": np.repeat([2007, 2008, 2009], n // 3)})
    frame["Bay"] = random.choice(["Bahía Sur", "North, outer"], n)
    frame["Hooks"] = random.integers(800, 2500, n)
    frame["Soak"] = random.uniform(1, 3, n).round(3)
    frame["Lat"], frame["Lon"] = random.uniform(27, 28, n).round(4), random.uniform(-97, -96, n).round(4)
    frame["Depth"] = random.uniform(2, 9, n).round(1)
    frame["Sharks"] = random.poisson(1, n).astype(float)
    frame.loc[7, "Depth"] = np.nan
    frame.loc[[4, 9], "Sharks"] = np.nan
    return frame


def number(value, mark=".", thousands="", missing="", whole=""):
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return missing
    is_year = value % 1 == 0 and 1990 < value < 2030
    spelt = f"{value:{'' if is_year else ','}.12g}" + whole * (value % 1 == 0)
    return spelt.translate({ord(","): thousands, ord("."): mark})


def text(frame, delimiter=",", end="\n", quoting=csv.QUOTE_MINIMAL, pad="", **spelling):
    out = io.StringIO()
    rows = [
        [pad + number(v, **spelling) + pad for v in row] for row in [frame.columns, *frame.to_numpy(object)]
    ]
    csv.writer(out, delimiter=delimiter, lineterminator=end, quoting=quoting).writerows(rows)
    return out.getvalue()


def after_header(frame, line):
    return text(frame).replace("\n", f"\n{line}\n", 1)


TEXTS = {
    "bom": lambda f: text(f).encode("utf-8-sig"),
    "utf-16": lambda f: text(f, "\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda f: text(f).encode("utf-16-be"),
    "windows-1252": lambda f: text(f, end="\r\n").encode("cp1252"),
    "two encodings": lambda f: text(f).encode().replace("í".encode(), b"\xed", 1),
    "old mac line ends": lambda f: text(f, end="\r"),
    "doubled line ends": lambda f: text(f, end="\r\r\n"),
    "pipes": lambda f: text(f, "|"),
    "decimal commas": lambda f: text(f, ";", mark=","),
    "quoted decimal commas": lambda f: text(f, mark=","),
    "excel's sep line": lambda f: "sep=;\n" + text(f, ";"),
    "thousands commas": lambda f: text(f, thousands=","),
    "thousands points": lambda f: text(f, ";", mark=",", thousands="."),
    "thousands spaces": lambda f: text(f, "\t", mark=",", thousands="\u202f"),
    "title rows": lambda f: 'Shark survey, all years\n"Exported 5/6/2020",,\n\n' + text(f),
    "blank rows": lambda f: after_header(f, "\n,,,\n  ") + "\n\n,,,,\n",
    "trailing delimiters": lambda f: text(f, end=",\n"),
    "header case": lambda f: text(f.rename(columns=lambda name: f" {name.upper()}  ")),
    "padded cells": lambda f: text(f, pad="\u00a0 "),
    "all quoted": lambda f: text(f, quoting=csv.QUOTE_ALL).replace('","', '" , "'),
    "years as 2007.0": lambda f: text(f, whole=".0"),
    "NA": lambda f: text(f, missing="NA"),
    "dots": lambda f: text(f, missing="."),
    "units row": lambda f: after_header(f, ",".join(["unit"] * f.shape[1])),
    "repeated header": lambda f: after_header(f, ",".join(f.columns)),
    "totals and a note": lambda f: text(f) + "Total" + ",9" * (f.shape[1] - 1) + "\n\nSource: a survey\n",
    "r row names": lambda f: re.sub(r"\n(?=.)", lambda m: f'\n"{m.start()}"\t', text(f, "\t")),
    "nul padding": lambda f: text(f).rstrip() + "\0\0\n\x1a",
}


def write_xls(frame, path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("sets")
    for i, row in enumerate([frame.columns, *frame.to_numpy(object)]):
        for j, value in enumerate(row):
            if not pd.isna(value):
                sheet.write(i, j, value)
    book.save(path)


def write_sheets(frame, path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Year is the calendar year"]}).to_excel(book, sheet_name="Notes", index=False)
        frame.to_excel(book, sheet_name="Sets", index=False, startrow=3, startcol=1)
        book.sheets["Sets"].write(0, 0, "A title")


def for_r(frame):
    return frame.astype(dict.fromkeys(frame.select_dtypes("str"), object))


TYPED = {
    "sets.xlsx": lambda f, path: f.to_excel(path, index=False),
    "sheets.xlsx": write_sheets,
    "text cells.xlsx": lambda f, path: f.map(number, mark=",").to_excel(path, index=False),
    "sets.xls": write_xls,
    "really text.xls": lambda f, path: path.write_bytes(text(f, "\t").encode()),
    "sets.xpt": lambda f, path: pyreadstat.write_xport(f, str(path)),
    "sets.rds": lambda f, path: rdata.write_rds(path, for_r(f)),
    "sets.RData": lambda f, path: rdata.write_rda(path, {"sets": for_r(f), "x": np.arange(3.0)}),
    "sets.parquet": lambda f, path: f.convert_dtypes().to_parquet(path),
}


class Source:
    def __init__(self, frame, analysis, folder):
        self.frame, self.analysis, self.folder = frame, analysis, folder
        self.clean = self.read("frame")

    def read(self, file, **options):
        content = parse_yaml(self.analysis, "analysis.yml")
        content["data"]["sets"] = {"file": str(file), **options}
        spec = from_mapping(content, "analysis.yml", self.folder)
        return read_surveys(spec, Files(spec.resolve, {"frame": self.frame}))["all"]

    def assert_same(self, file, **options):
        survey, clean = self.read(file, **options), self.clean
        for name in ("catch", "effort", "position"):
            np.testing.assert_allclose(getattr(survey, name), getattr(clean, name), rtol=1e-11)
        for name in clean.variables:
            assert levels(survey, name) == levels(clean, name)
        assert survey.account.removals == clean.account.removals


@pytest.fixture(scope="module")
def source():
    return Source(simulated(), HEAD + SIMULATED, Path())


@pytest.fixture(params=["texas-longline", "alaska-longline"])
def real_source(request):
    request.getfixturevalue("shared")
    real = Path(__file__).parents[1] / "real"
    analysis = (real / f"{request.param}.yml").read_text(encoding="utf-8").partition("stages:")[0]
    frame = pd.read_csv(real / re.search(r"sets: (.*)", analysis)[1])
    if len(frame) > 500:  # for speed: every tenth set, and all with an impossible position or no count
        frame = frame[(frame.index % 10 == 0) | (frame.Lat > 90) | (frame.Long > 0) | frame.dogf_no.isna()]
    return Source(frame.reset_index(drop=True), analysis, real)


def test_a_data_frame_gives_its_own_values():
    frame = simulated()
    survey, kept = Source(frame, HEAD + SIMULATED, Path()).clean, frame.dropna()
    assert len(survey) == 57
    assert survey.cpue.tolist() == (kept.Sharks / (kept.Hooks * kept.Soak)).tolist()
    assert (levels(survey, "bay"), levels(survey, "depth")) == (kept.Bay.tolist(), kept.Depth.tolist())


@pytest.mark.parametrize("form", TEXTS)
def test_text_forms(source, folder, form):
    source.assert_same(folder.write("sets.csv", TEXTS[form](source.frame)))


@pytest.mark.parametrize("name", TYPED)
def test_typed_forms(source, tmp_path, name):
    TYPED[name](source.frame, tmp_path / name)
    source.assert_same(tmp_path / name)


def test_real_surveys_in_other_forms(real_source, folder):
    for form in ("thousands points", "title rows", "dots"):
        real_source.assert_same(folder.write("sets.csv", TEXTS[form](real_source.frame)))
    for name in ("sets.xlsx", "sets.xpt", "sets.rds"):
        TYPED[name](real_source.frame, folder.path / name)
        real_source.assert_same(folder.path / name)


def test_declared_missing_codes(source, folder):
    source.assert_same(folder.write("sets.csv", text(source.frame, missing="-9999.0")), missing="-9999")
