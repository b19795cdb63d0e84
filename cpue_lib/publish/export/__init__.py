"""Handing an index on: to an assessment model, to a spreadsheet, and to a reviewer."""
