"""What separates the columns of a text file, and where they start."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection
from itertools import islice

from cpue_lib.survey.reading.grid import ROWS_SEARCHED, fold

FARTHEST_HEADER = 20_000


def first_rows(sample: str, delimiter: str, count: int) -> list[list[str]]:
    try:
        return list(
            islice(csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True), count)
        )
    except csv.Error:
        return [line.split(delimiter) for line in sample.split("\n")[:count]]


def find_delimiter(sample: str) -> str:
    """The delimiter that splits the most rows to one width. A comma loses ties: it may be a decimal mark."""
    best = max("\t;|,", key=lambda delimiter: _agreement(sample, delimiter))
    top = "\n".join(line.strip() for line in sample.split("\n", ROWS_SEARCHED)[:ROWS_SEARCHED])
    spaced, others = _agreement(top, " "), _agreement(sample, best)
    only_in_numbers = best == "," and not re.search(r"\D,|,\D|,\d*,", top)
    if spaced > max(2 * others, 1) or (spaced > others and only_in_numbers):
        return " "
    return best if others else ","


def distant_header(raw: bytes, wanted: Collection[str]) -> int | None:
    """The first row with two of the wanted names, if no row that is searched for the header has any."""
    names = set(map(fold, wanted))
    for number, line in enumerate(islice(io.BytesIO(raw), FARTHEST_HEADER if names else 0), 1):
        text = line.decode().replace('"', "")
        found = names.intersection(map(fold, re.split("[,;|\t]", text)))
        if number <= ROWS_SEARCHED and (found or names.intersection(map(fold, text.split()))):
            return None
        if len(found) > 1:
            return number
    return None


def _agreement(sample: str, delimiter: str) -> int:
    widths = Counter(len(row) for row in first_rows(sample, delimiter, ROWS_SEARCHED) if len(row) > 1)
    return max(widths.values(), default=0)
