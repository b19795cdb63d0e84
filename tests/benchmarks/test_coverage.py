"""The coverage study counts rightly, and goes on where it stopped."""

import numpy as np
import pytest

from benchmarks.coverage import KNOWN_TERMS, METHODS, Study, Summary


def test_a_summary_counts_only_years_with_limits():
    index = np.array([[1.0, 3.0], [0.8, np.nan]])
    summary = Summary.of(3, index, index / 1.3, index * 1.3)
    assert (summary.refused, summary.blank) == (1, 25)
    assert summary.bias == pytest.approx(20)
    assert (summary.coverage, summary.rescaled) == pytest.approx((200 / 3, 100 / 3))


def test_a_stopped_study_goes_on_with_the_same_results(tmp_path):
    study = Study("rare-fixed", "right", tmp_path)
    study.run(2)
    whole = study.file.read_bytes()
    study.file.write_bytes(whole[:-40])
    assert [set(replicate) for replicate in study.saved()] == [{*METHODS, KNOWN_TERMS}]
    study.run(2)
    assert study.file.read_bytes() == whole
