"""A confidential archive of the first release still verifies, with every value that it holds.

The folder first_rules has the result files that the first release wrote for this simulated paper.
"""

import shutil
from pathlib import Path

from cpue_lib.publish.archive.verify import verify
from tests.archiving import CONFIDENTIAL, freeze, make_paper, replace_in, reseal


def test_values_that_today_would_cover_a_thin_year_are_still_checked(tmp_path):
    archive, data = freeze(make_paper(tmp_path, CONFIDENTIAL)), [tmp_path / "data"]
    results = archive / "data/results/all"
    assert b"\n2001,," in (results / "index.csv").read_bytes()
    shutil.copytree(Path(__file__).with_name("first_rules"), results, dirs_exist_ok=True)
    reseal(archive)
    assert not verify(archive, data).differs
    replace_in(results / "index.csv", "2001,40", "2001,41")
    reseal(archive)
    assert list(verify(archive, data).changed) == ["data/results/all/index.csv"]
