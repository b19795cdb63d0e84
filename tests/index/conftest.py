"""The estimators' tests read their papers too."""

from tests.paper.conftest import undrawn

__all__ = ["undrawn"]
