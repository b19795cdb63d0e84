"""Studies of interval coverage and of speed. Run them from the project root with `python -m`."""
