"""Rendering, archiving and exporting papers."""
