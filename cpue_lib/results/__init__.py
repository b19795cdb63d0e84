"""What may be shown of the results, their stored form, and the comparison of revisions."""
