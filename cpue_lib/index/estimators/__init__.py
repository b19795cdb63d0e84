"""One module for each way of making an index, named by `Analysis.method`.

Each has `run(task: Task) -> IndexResult`. It gives a series with its covariance, and in `parts` whatever
else it has to show. It need have no model components, and no sets.
"""
