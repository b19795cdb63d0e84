"""Moved to `survey.reading.columns`."""

from cpue_lib.survey.reading.columns import Columns

__all__ = ["Columns"]
