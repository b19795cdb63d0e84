"""analysis.yml: its keys, its expressions and its validation."""
