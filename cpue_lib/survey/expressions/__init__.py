"""The values of the expressions in an analysis, over the columns of a table."""
