"""The study of the logbook measures its index against the trips that were kept."""

import pytest

from benchmarks.reef_coverage import replicate
from data.designs import reef_logbook


def test_the_truth_is_that_of_the_selected_trips():
    over_truth, _, _ = replicate(reef_logbook.DESIGN, {}, seed=0)
    assert over_truth.mean() == pytest.approx(1, abs=0.1)
