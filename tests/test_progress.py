import re
import time

import pytest

from cpue_lib import progress
from cpue_lib.publish.render import render
from tests.papers import ENGINES, Outputs, start

SLOW = """
```{python}
#| warning: true
import time
from cpue_lib import progress
progress.SECONDS_BETWEEN_LINES = 0.05
with progress.working("Fitting"):
    for _ in progress.track([0], "Bootstrap"):
        time.sleep(0.5)
```
"""


def test_quick_work_says_nothing(capsys):
    with progress.working("Fitting"):
        assert list(progress.track("abc", "Bootstrap")) == ["a", "b", "c"]
    time.sleep(0.05)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("engine", ENGINES)
def test_long_work_is_reported_to_the_terminal_and_not_in_the_paper(tmp_path, capsys, engine):
    render(start(tmp_path, SLOW), ["html"], engine)
    assert re.search(r"^\.\.\. Fitting: Bootstrap, 0 of 1 \(\d+ s\)$", capsys.readouterr().err, re.MULTILINE)
    assert "Bootstrap" not in Outputs(tmp_path / "_output").text("html")
