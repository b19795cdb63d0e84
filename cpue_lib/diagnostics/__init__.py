"""Evidence on an index: checks, residuals, influence, sensitivity and descriptions."""
