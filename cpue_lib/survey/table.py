"""Moved to `survey.reading.table`."""

from cpue_lib.survey.reading.table import Table

__all__ = ["Table"]
