"""Fitting a final model again with software that is not cpue-lib's: statsmodels, or R."""
