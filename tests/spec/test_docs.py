"""The reference pages hold what the code accepts."""

import re
from pathlib import Path
from typing import get_args

import pytest

from cpue_lib import limits
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.data import DataFile
from cpue_lib.spec.expression import FUNCTIONS
from cpue_lib.spec.fields import Section
from cpue_lib.spec.load import from_mapping
from cpue_lib.spec.yaml_file import parse_yaml

DOCS = Path(__file__).parents[2] / "docs"
KEYS, DATA = ((DOCS / name).read_text(encoding="utf-8") for name in ("keys.md", "data.md"))
KEY_HEADING = r"`[\w.]+`\n\n(?s:.*)\| Key \|"


def within(annotation):
    """The annotation and all that it is built from."""
    return [annotation, *(part for arg in get_args(annotation) for part in within(arg))]


def own_fields(section):
    inherited = section.__base__.model_fields
    return {f.alias or name: f for name, f in section.model_fields.items() if name not in inherited}


def sections(section, path=""):
    yield path, section
    for name, field in own_fields(section).items():
        for part in within(field.annotation):
            if isinstance(part, type) and issubclass(part, Section):
                yield from sections(part, f"{path}.{name}".lstrip("."))


def test_every_key_is_in_the_reference_with_its_choices_and_default():
    """A section's keys stand in keys.md, or on its method's page under a heading that is the key."""
    tables = {}
    others = (page.read_text(encoding="utf-8") for page in DOCS.glob("*.md") if page.name != "keys.md")
    on_pages = [part for page in others for part in re.split(r"\n##+ ", page) if re.match(KEY_HEADING, part)]
    for part in KEYS.split("\n## ")[1:] + on_pages:
        path = part.splitlines()[0].strip("`").removesuffix(".NAME").replace("Top level", "")
        tables[path] = dict(re.findall(r"^\| `(\w+)` (.*)", part, re.MULTILINE))
    assert tables[""].pop("format") and tables[""].pop("indices") and tables.pop("indices")["replace"]
    found = dict(sections(Analysis))
    del found["surveys.keep"]  # the same as keep
    del found["model.spatial.regions.outline"]  # the same as the grid's
    found = {path: one for path, one in found.items() if one is not DataFile or path == "data.sets"}
    assert {path: set(rows) for path, rows in tables.items()} == {
        p: set(own_fields(s)) for p, s in found.items()
    }
    for path, section in found.items():
        for name, field in own_fields(section).items():
            row = tables[path][name].replace("\\|", "|")
            assert all(f"`{choice}`" in row for choice in within(field.annotation) if isinstance(choice, str))
            if isinstance(default := field.default, str | int | float):
                assert row.lower().startswith(f"| `{str(default).lower().removesuffix('.0')}`"), name


def test_every_limit_and_function_is_stated():
    stated = re.findall(r"\| ([\d,]+)(?: bytes)? \|$", DATA.partition("## Limits")[2], re.MULTILINE)
    assert sorted(stated) == sorted(f"{value:,}" for name, value in vars(limits).items() if name.isupper())
    assert all(re.search(rf"`{name}[`(]", DATA.partition("## Expressions")[2]) for name in FUNCTIONS)


@pytest.mark.parametrize(
    "example", re.findall(r"```yaml\n(.*?)```", KEYS + DATA, re.DOTALL), ids=lambda _: ""
)
def test_the_examples_are_valid(example):
    content = {"format": 1, "survey": "s", "species": "s"} | parse_yaml(example, "docs")
    content["data"] = {"sets": "s.csv", "year": "y", "catch": "n"} | content.get("data", {})
    analysis = from_mapping(content, "docs", DOCS).indices["all"]
    assert all(rule.where.parse().args for rule in analysis.keep)
