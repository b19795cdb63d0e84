"""A first analysis.yml for an unfamiliar file."""
