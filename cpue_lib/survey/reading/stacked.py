"""Text files that stack several tables, each row starting with its table's name, as DATRAS writes them."""

import re
from collections.abc import Collection

import numpy as np

from cpue_lib.arrays import Ints
from cpue_lib.errors import refuse
from cpue_lib.spec.data import DataFile
from cpue_lib.survey.reading.grid import choose_table

_HEADER = re.compile(rb'"?Record[ _]?(?:Type|Header)"? *([,;\t|])', re.IGNORECASE)


def is_stacked(raw: bytes) -> bool:
    """Whether the file starts with a column of record types, and has another header further down."""
    first = _HEADER.match(raw)
    if first is None:
        return False
    return len(set(re.findall(b"(?m)^" + re.escape(first[0]) + b".*", raw))) > 1


def unstack(raw: bytes, options: DataFile, wanted: Collection[str], name: str) -> tuple[str, bytes, Ints]:
    """One table's name, its header and rows, and the number in the file of each of those lines."""
    lines, header = raw.split(b"\n"), 0
    delimiter = _HEADER.findall(lines[0])[0]
    tables: dict[str, list[int]] = {}
    asked = options.sheet
    for position, line in enumerate(lines):
        if _HEADER.match(line):
            header = position
        elif table := line.partition(delimiter)[0].strip(b' "').decode():
            rows = tables.setdefault(table, [header])
            if lines[rows[0]] != lines[header]:
                cause = f"this row of the table '{table}' stands under another header than its first row"
                raise refuse(f"{name}, row {position + 1}", cause, "Save each table as a file of its own.")
            rows.append(position)
            if header + 1 == options.header_row:
                asked = asked or table
    if options.header_row and not asked:
        remedy = "Remove 'header_row', and name the table with 'sheet', as in 'sheet: HH'."
        raise refuse(name, f"stacks several tables, and none starts at row {options.header_row}", remedy)
    names = {
        table: lines[rows[0]].decode().replace('"', "").split(delimiter.decode())
        for table, rows in tables.items()
    }
    chosen = choose_table(names, asked, wanted, name)
    return chosen, b"\n".join(lines[row] for row in tables[chosen]), np.array(tables[chosen]) + 1
