"""The CSV files that the example papers read."""

from pathlib import Path

from cpue_lib.files import csv_bytes
from data.design import Design
from data.designs import DESIGNS, moving_stock, reef_logbook, reef_traps, working_group
from data.simulation import Simulation

FOLDER = Path(__file__).resolve().parent
EXAMPLES: list[Design | Simulation | moving_stock.MovingStock] = [
    *DESIGNS.values(),
    reef_traps.DESIGN,
    reef_logbook.DESIGN,
    working_group.DESIGN,
    moving_stock.DESIGN,
]


def contents() -> dict[Path, bytes]:
    return {
        FOLDER / design.report / name: csv_bytes([list(table.columns), *table.itertuples(index=False)])
        for design in EXAMPLES
        for name, table in design.tables().items()
    }
