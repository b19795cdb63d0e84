"""The hours between two columns of moments."""

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.survey.reading.moments import DAY, HOUR, OFFSET, to_the_second
from cpue_lib.survey.reading.table import Table


def _is_timed(moments: Floats) -> bool:
    return bool(np.isfinite(moments[:, HOUR]).any())


def _is_dated(moments: Floats) -> bool:
    """As most of its cells are."""
    dated = np.isfinite(moments[:, DAY])
    return bool(dated.sum() > (np.isfinite(moments[:, HOUR]) & ~dated).sum())


def are_alike(start: Floats, end: Floats) -> bool:
    """Whether both hold times, or dates, or date-times. An empty column is like any other."""
    if _is_timed(start) != _is_timed(end):
        return not (_is_dated(start) or _is_dated(end))
    return not _is_timed(start) or _is_dated(start) == _is_dated(end)


def hours_between(start: Floats, end: Floats, table: Table) -> Floats:
    """Times without dates run over midnight, unless the end is written as more than 24 hours."""
    gap = end - start
    if not (_is_timed(start) or _is_timed(end)):
        return gap[:, DAY] * 24
    if (unknown := np.isnan(gap[:, OFFSET]) & np.isfinite(gap[:, HOUR])).any():
        remedy = "Write the zone as an offset, such as +05:30, or remove it from both times."
        raise table.refuse(unknown, "the name of the time zone is not known", remedy)
    hours = gap[:, HOUR] - gap[:, OFFSET]
    if _is_dated(start):
        return to_the_second(gap[:, DAY] * 24 + hours)
    return to_the_second(np.where((end[:, HOUR] > 24) & (hours > 0), hours, hours % 24))
