"""Moved to `survey.drafting.draft`."""

from cpue_lib.survey.drafting.draft import draft_analysis

__all__ = ["draft_analysis"]
