"""The CSV files that the example papers read."""

from pathlib import Path

from cpue_lib.files import csv_bytes
from data.designs import DESIGNS, moving_stock

FOLDER = Path(__file__).resolve().parent


def contents() -> dict[Path, bytes]:
    return {
        FOLDER / design.report / name: csv_bytes([list(table.columns), *table.itertuples(index=False)])
        for design in (*DESIGNS.values(), moving_stock.DESIGN)
        for name, table in design.tables().items()
    }
