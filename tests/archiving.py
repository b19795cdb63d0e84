"""A small simulated paper, and ways to archive it and to damage the archive."""

import json
import shutil
from pathlib import Path
from unittest import mock

import bagit
import numpy as np
import pandas as pd

from cpue_lib.files import project_defaults
from cpue_lib.index.standardize import fit_spec
from cpue_lib.publish.archive import create
from cpue_lib.publish.render import Rendered
from cpue_lib.results.revisions.snapshot import input_checksums, of_view
from cpue_lib.results.view.build import public_views
from cpue_lib.spec.load import load

NUMBER = "SEDAR00-DW-01"
ANALYSIS = """\
format: 1
survey: Example Survey
species: example shark
simulated: true
data:
  sets: ../../data/sets.csv
  year: year
  catch: catch
  effort: hooks / 100
factors:
  area: area
  bait: bait
"""
CONFIDENTIAL = ANALYSIS.replace("  year:", "  vessel: vessel\n  year:")
PAPER = f"""\
---
title: An index from simulated data
author: [{{name: Example Laboratory}}]
sedar:
  submitted: 2020-01-15
  number: {NUMBER}
---

# Introduction

The data are simulated.
"""


def simulate(last_year=2006):
    """Forty sets a year from 2001. Area matters and bait does not. Only two vessels fish in 2003."""
    years = []
    for year in range(2001, last_year + 1):
        random, n = np.random.RandomState(year), np.arange(40)
        hooks, south = random.randint(80, 120, 40), n % 2
        mean = np.exp(0.1 * (year - 2001) + 1.2 * south + random.normal(1, 0.4, 40)) * hooks / 100
        columns = {
            "year": year,
            "area": np.where(south, "south", "north"),
            "bait": np.where(n // 2 % 2, "squid", "mullet"),
            "vessel": [f"hull-{i % (2 if year == 2003 else 5)}" for i in n // 4],
            "hooks": hooks,
            "catch": np.ceil(mean).astype(int) * (random.random_sample(40) < 0.35 + 0.4 * south),
        }
        years.append(pd.DataFrame(columns))
    return pd.concat(years, ignore_index=True)


def write_sets(paper, sets):
    (paper.parents[1] / "data/sets.csv").write_bytes(sets.to_csv(index=False, lineterminator="\n").encode())


def make_paper(root, analysis=ANALYSIS, sets=None, text=PAPER):
    """A project with one paper. Returns the paper's folder."""
    paper = root / "reports/example"
    paper.mkdir(parents=True)
    (root / "data").mkdir()
    shutil.copy(project_defaults() / "_quarto.yml", root)
    (paper / "paper.qmd").write_text(text, encoding="utf-8")
    (paper / "analysis.yml").write_text(analysis, encoding="utf-8")
    write_sets(paper, simulate() if sets is None else sets)
    return paper


def quick_render(folder, formats, engine, out, salt=""):
    """Stands in for the engine, which takes seconds. test_story.py uses the real one."""
    for form in formats:
        (out / f"paper.{form}").write_bytes(f"the paper as {form}".encode())
    return Rendered("stand-in", tuple(out / f"paper.{form}" for form in formats), ())


def freeze(paper, out=None, **options):
    with mock.patch.object(create, "render", quick_render):
        return create.create_archive(paper, out, **options).folder


def fitted(paper):
    spec = load(paper / "analysis.yml")
    return spec, public_views(spec, fit_spec(spec), diagnose=False)


def snapshot(paper):
    spec, views = fitted(paper)
    return of_view(views["all"], spec.indices["all"], input_checksums(spec))


def replace_in(path, old, new):
    raw = path.read_bytes()
    assert old.encode() in raw
    path.write_bytes(raw.replace(old.encode(), new.encode(), 1))


def reseal(archive):
    """New checksums for altered files, as if the archive had been made that way."""
    bagit.Bag(str(archive)).save(manifests=True)


def edit_json(archive, name, edit):
    content = json.loads((archive / name).read_bytes())
    edit(content)
    (archive / name).write_text(json.dumps(content), encoding="utf-8")
    reseal(archive)


def contents(folder: Path):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }
