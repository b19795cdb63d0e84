"""An archive of simulated data from the first release. Never make it again: mend the code that fails it."""

from pathlib import Path

import bagit

from cpue_lib.publish.archive.verify import verify

FIXTURE = Path(__file__).parents[2] / "fixtures" / "archive-format-1"


def test_it_still_verifies():
    found = verify(FIXTURE)
    assert not found.differs and not found.lacking, "\n".join(found.lines())
    assert len(found.values) == 4 * 6  # the result files of four indices
    assert bagit.Bag(str(FIXTURE)).validate()


def test_the_other_commands_still_read_it(cpue, tmp_path):
    assert cpue("diff", FIXTURE, FIXTURE / "data/source/reports/example").stdout.count("no differences") == 4
    assert cpue("export", FIXTURE, "--out", tmp_path / "export").exit_code == 0
    assert "1 paper and 1 revision" in cpue("site", FIXTURE, "--out", tmp_path / "site").stdout
