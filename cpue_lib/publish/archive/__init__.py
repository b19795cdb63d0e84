"""Freezing one revision of a paper, proving it, and comparing it with another."""
