"""Fitting and selecting models. This layer knows no files and writes no prose.

The fits are written here, not taken from statsmodels, because they run on rows of sufficient statistics,
take the deviance at its limit under separation, and are repeated thousands of times in a bootstrap.
"""
