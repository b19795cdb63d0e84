"""Deciding what a paper on confidential data may not show."""
