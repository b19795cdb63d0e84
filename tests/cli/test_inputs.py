import json
from pathlib import Path

import jsonschema
import pytest
import yaml

from cpue_lib.survey.drafting.draft import draft_analysis

SETS = "id,year,n,hooks,area\n1,2001,2,10,a\n2,2001,0,20,A\n3,2003,0,10,b\n4,2003,1,10,\n5,2003,1,5,b\n"
ANALYSIS = """format: 1
survey: test survey
species: test shark
data: {sets: sets.csv, key: id, year: year, catch: n, effort: hooks}
keep: [{where: hooks >= 10, because: the gear was incomplete}]
factors: {area: area}
"""


@pytest.fixture
def check(cpue, tmp_path):
    def run(analysis, sets):
        (tmp_path / "analysis.yml").write_text(analysis, encoding="utf-8")
        (tmp_path / "sets.csv").write_text(sets, encoding="utf-8")
        return cpue("check", tmp_path)

    return run


def test_check_accounts_for_every_set(check):
    result = check(ANALYSIS, SETS)
    assert result.exit_code == 0
    assert [" ".join(line.split()) for line in result.stdout.splitlines()[2:10]] == [
        "5 read from sets.csv",
        "1 removed: the gear was incomplete (rule: hooks >= 10)",
        "1 removed: no value for area",
        "3 kept, in 2 years from 2001 to 2003",
        "1 with catch (33.3%); total catch 2",
        "Years without sets: 2002",
        "Years without catch: 2003",
        "area: A (2), b (1)",
    ]
    assert "Warning: sets.csv, column 'area': merged 'a' into 'A'." in result.stderr


def test_check_reports_every_problem_in_one_run(check):
    analysis = ANALYSIS.replace("area: area", "area: aera, d: {from: n, breaks: [2, 1]}").replace(
        ">= 10", ">= 0"
    )
    result = check(analysis + "model: {selction: aic}\n", SETS + "5,2003,x,10,b\n6,2003,1,0,b\n")
    assert result.exit_code == 1
    for message in (
        *("Did you mean 'selection'?", "the breaks do not increase", "Did you mean 'area'?"),
        *(
            "rows 6, 7: the set key (id) is repeated",
            "row 7: column 'n' holds 'x'",
            "row 8: the effort is zero",
        ),
    ):
        assert message in result.stderr
    assert result.stderr.count("Error:") == 6


def test_check_of_a_missing_analysis(cpue, tmp_path):
    result = cpue("check", tmp_path / "none.yml")
    assert result.exit_code == 1 and "none.yml: cannot be read" in result.stderr


def test_the_schema_accepts_analyses_and_flags_mistakes(cpue, tmp_path):
    assert cpue("schema", "--out", tmp_path / "schema.json").exit_code == 0
    schema = json.loads(cpue("schema").stdout)
    assert schema == json.loads((tmp_path / "schema.json").read_bytes())
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    root = Path(__file__).parents[2]
    files = [*root.glob("tests/survey/real/*.yml"), *root.glob("reports/*/analysis.yml")]
    (tmp_path / "sets.csv").write_text(SETS, encoding="utf-8")
    texts = [
        draft_analysis(tmp_path / "sets.csv", tmp_path),
        ANALYSIS + "indices: {b: {factors: {area: null}}}",
    ]
    for text in texts + [file.read_text(encoding="utf-8") for file in files]:
        validator.validate(json.loads(json.dumps(yaml.safe_load(text))))
    for mistake in ("modle: {}", "model: {family: normal}", "indices: {b: {data: {yaer: y}}}"):
        assert not validator.is_valid(yaml.safe_load(ANALYSIS + mistake))


def test_the_schema_replaces_only_an_earlier_schema(tmp_path, cpue):
    own = tmp_path / "analysis.yml"
    own.write_text("format: 1", "utf-8")
    assert cpue("schema", "--out", own).exit_code == 1
    assert own.read_text("utf-8") == "format: 1"
    assert [cpue("schema", "--out", tmp_path / "schema.json").exit_code for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    ("cells", "terms", "code", "message"),
    [
        ("area,km2\nA,2\nb,5\n", "", 0, "a frame of 2 cells, with a total area of 7"),
        ("area,km2\nA,2\nb,-5\n", "", 1, "row 3: the area is negative"),
        ("area,km2\nA,2\nc,5\n", "", 0, "The fit will stop if 'area' enters a model."),
        ("area,km2\nA,2\nc,5\n", "selection: none, terms: {count: [area]}", 1, "no kept set has the level"),
        ("area,km2\nA,2\nc,5\n", "cv: full-model", 1, "no kept set has the level"),
    ],
)
def test_check_reads_the_frame(check, tmp_path, cells, terms, code, message):
    (tmp_path / "cells.csv").write_text(cells, encoding="utf-8")
    model = f"family: poisson, average: predictions, frame: {{file: cells.csv, area: km2}}, {terms}"
    result = check(f"{ANALYSIS}model: {{{model}}}\n", SETS)
    assert result.exit_code == code
    assert message in result.output
