"""From sets or fits to a series by year with its covariance."""
