"""Whether two indices rest on some of the same sets, and so are not independent."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from cpue_lib.arrays import Ints
from cpue_lib.index.result import IndexResult

Locate = Callable[[str], Path]  # from a path as the analysis spells it


def shares_sets(first: IndexResult, second: IndexResult, locate: Locate) -> bool:
    ours, theirs = _rows(first, locate), _rows(second, locate)
    return any(
        table == other and np.isin(rows, others).any() for table, rows in ours for other, others in theirs
    )


def _rows(result: IndexResult, locate: Locate) -> list[tuple[object, Ints]]:
    """Each table that the index reads, with the rows that it keeps."""
    return [
        (
            (locate(data.sets.file).resolve(), data.sets.sheet),
            result.survey.row[result.survey.source == number],
        )
        for number, data in enumerate(result.analysis.sources.values())
        if data.sets
    ]
