from cpue_lib.results.stored import covariance_csv

__all__ = ["covariance_csv"]
