"""Real surveys against an independent implementation in R."""

import json
import runpy

import pytest

CASES = [
    *("sharpnose", "spinner", "blacktip", "blacknose-sas"),
    *("sharpnose-mixed", "sleeper-sas-mixed", "dogfish-negbin", "sharpnose-predictions"),
    *("dogfish-stations", "porgy-smooth", "seabass-zero-inflated"),
    *("lingcod-stratified", "porgy-targeting", "porgy-combined"),
]


@pytest.mark.parametrize("case", CASES)
def test_a_case_matches_within_the_shared_tolerances(shared, cpue, tmp_path, case):
    folder = shared / "cases" / case
    assert cpue("fit", folder / "analysis.yml", "--out", tmp_path).exit_code == 0
    differences = runpy.run_path(str(shared / "check-case"))["differences"]
    assert list(differences(folder / "expected", tmp_path / "all")) == []

    if not (folder / "expected" / "model.json").exists():
        return
    expected, found = (
        json.loads((place / "model.json").read_text(encoding="utf-8"))
        for place in (folder / "expected", tmp_path / "all")
    )
    for name, component in expected.items():
        if component.get("aic"):
            assert found[name]["aic"] == pytest.approx(component["aic"], abs=0.02)
        if "theta" in component:
            assert found[name]["theta"] == pytest.approx(component["theta"], abs=1e-4)
