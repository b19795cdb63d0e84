"""Fixtures for the tests of a paper's words."""

import pytest

from cpue_lib.paper.figures import figure


@pytest.fixture
def undrawn(tmp_path, monkeypatch):
    """Figures get their labels and captions, and empty files in a scratch folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(figure, "drawn", lambda _figure, kinds, _font: [b""] * len(kinds))
