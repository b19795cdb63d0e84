"""pyproject.toml declares what the package imports, and 'run.py oldest' can pin all of it."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import openpyxl
import python_calamine
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
DECLARED = [Requirement(line) for line in PROJECT["dependencies"]]


def imported():
    for path in (ROOT / "cpue_lib").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.partition(".")[0]


def test_every_library_that_is_imported_is_declared():
    names, providers = {canonicalize_name(one.name) for one in DECLARED}, packages_distributions()
    libraries = set(imported()) - sys.stdlib_module_names - {"cpue_lib"}
    assert "numpy" in libraries
    assert [one for one in libraries if names.isdisjoint(map(canonicalize_name, providers[one]))] == []


def test_every_dependency_is_pinned_to_a_release_that_it_allows():
    for declared, pin in zip(DECLARED, run.lower_bounds(), strict=True):
        name, version = re.fullmatch(r"([\w-]+)==([\d.]+(?:post\d+)?)", pin).groups()
        assert name == declared.name and f">={version}" in str(declared.specifier)


def test_the_workbook_reader_takes_the_error_values_of_current_excel(tmp_path):
    book = openpyxl.Workbook()
    for row in (["catch", "note"], [3, "#SPILL!"]):
        book.active.append(row)
    book.active["B2"].data_type = "e"
    book.save(tmp_path / "sets.xlsx")
    assert python_calamine.load_workbook(tmp_path / "sets.xlsx").get_sheet_by_index(0).to_python()[1][0] == 3
