import runpy
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from cpue_lib.publish.rerun.scripts import script_files
from tests.publish.rerun.surveys import MODELS, result


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("scripts")
    for name in MODELS:
        (root / name).mkdir()
        for file, content in script_files(result(name)).items():
            (root / name / file).write_bytes(content)
    return root


@pytest.fixture(scope="module")
def run_in_r(folders):
    """All in one process, since loading R's packages takes longer than the fits."""
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    each = "for (script in Sys.glob('*/reproduce.R')) try(source(script, new.env(), chdir = TRUE))"
    return subprocess.run(["Rscript", "-e", each], cwd=folders, capture_output=True, check=True).stderr


def assert_reproduced(path, name, tolerance=1e-5):
    table, expected = pd.read_csv(path), result(name).table
    assert list(table["year"]) == list(expected["year"]) and expected["index"].notna().sum() == 5
    np.testing.assert_allclose(table[["index", "cv"]], expected[["index", "cv"]], rtol=tolerance)


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
@pytest.mark.parametrize("name", MODELS)
def test_the_python_script_reproduces_the_index_and_its_cv(folders, name):
    assert "import cpue_lib" not in (folders / name / "reproduce.py").read_text("ascii")
    runpy.run_path(str(folders / name / "reproduce.py"))
    assert_reproduced(folders / name / "index-from-python.csv", name)


@pytest.mark.parametrize("name", MODELS)
def test_the_r_script_reproduces_the_index_and_its_cv(folders, run_in_r, name):
    if "inflated" in name and b"no package called" in run_in_r:
        pytest.skip("R's glmmTMB is not installed")
    assert (folders / name / "index-from-r.csv").exists(), run_in_r.decode(errors="replace")
    assert_reproduced(folders / name / "index-from-r.csv", name, 1e-3 if "inflated" in name else 1e-5)
