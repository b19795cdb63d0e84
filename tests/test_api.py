import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import cpue_lib
from tests.papers import simulate, write_analysis

KEYS = {"survey": "Test", "species": "<b>shark", "data": {"year": "year", "catch": "sharks"}}


def test_the_public_names():
    assert dir(cpue_lib) == ["CpueError", "Index", "Paper", "Results", "__version__", "check", "fit"]
    assert all(getattr(cpue_lib, name) for name in dir(cpue_lib))


def test_a_dataframe_gives_what_the_command_gives_from_a_file(tmp_path, cpue):
    analysis = write_analysis(tmp_path)
    printed = cpue("fit", analysis, "--out", tmp_path / "command").output
    (tmp_path / "sets.csv").unlink()
    results = cpue_lib.fit(analysis, simulate())
    results.save(tmp_path / "python")
    for name in ("index.csv", "steps.csv", "model.json"):
        assert (tmp_path / "python/all" / name).read_bytes() == (tmp_path / "command/all" / name).read_bytes()
    assert results["all"].terms == {"binomial": ["year", "area"], "positive": ["year", "area"]}
    assert "binomial: year + area" in printed
    assert f"{results['all'].table['index'][0]:#.4g}" in printed


def test_results_show_themselves_in_a_notebook():
    results = cpue_lib.fit(KEYS, simulate())
    assert "&lt;b&gt;shark" in results._repr_html_()
    assert "2019" in repr(results)
    assert results["all"].plot("residuals", 1).data.startswith("<svg")
    assert results["all"].checks.loc["years_without_catch"].tolist() == [0, 0, False]
    with pytest.raises(KeyError, match="Did you mean 'all'"):
        results["al"]


def test_the_statsmodels_fit_is_handed_over():
    sets = simulate()
    index = cpue_lib.fit(KEYS, sets)["all"]
    fitted, caught = index.statsmodels("positive"), sets[sets["sharks"] > 0]
    assert fitted.nobs == len(caught) and "year[T.2019]" in str(fitted.summary())
    means = np.log(caught["sharks"]).groupby(caught["year"]).mean()
    np.testing.assert_allclose(fitted.predict(pd.DataFrame({"year": means.index.astype(str)})), means)
    with pytest.raises(cpue_lib.CpueError, match="binomial, positive"):
        index.statsmodels()


def test_statsmodels_is_loaded_only_when_used():
    code = "import sys, cpue_lib.api, cpue_lib.publish.export.write; print('statsmodels' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "False"
    )


def test_check_accounts_for_the_sets_and_warns():
    sets = simulate()
    sets.loc[0, "sharks"] = 5000
    with pytest.warns(UserWarning, match="extreme catch"):
        account = cpue_lib.check(KEYS | {"keep": [{"where": "year < 2019", "because": "late"}]}, sets)
    assert account["sets"].tolist() == [480, 80, 400]


def test_mistakes_raise_one_kind_of_error():
    with pytest.raises(cpue_lib.CpueError, match="sharks"):
        cpue_lib.fit(KEYS, pd.DataFrame({"year": [2001, 2002], "shark": [1, 2]}))
    with pytest.raises(cpue_lib.CpueError, match="names no file 'b'"):
        cpue_lib.fit(KEYS | {"data": KEYS["data"] | {"sets": "a"}}, {"b": simulate()})


def test_help_loads_no_heavy_library():
    code = "import sys, cpue_lib.cli; print(sorted({'numpy', 'pandas', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"
