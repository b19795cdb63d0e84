"""How often the 95% limits hold the truth in the trap survey and in the logbook.

    python -m benchmarks.reef_coverage

It prints a table of docs/coverage.md.
"""

from typing import Any

import click
import numpy as np
from numpy.random import RandomState
from tabulate import tabulate

from benchmarks.coverage import Summary
from cpue_lib.arrays import Floats
from cpue_lib.errors import CpueError
from cpue_lib.index.standardize import fit_spec
from cpue_lib.spec.load import from_mapping
from cpue_lib.spec.yaml_file import read_yaml
from cpue_lib.survey.reading.source import Files
from data.committed import FOLDER
from data.designs import reef_logbook, reef_traps
from data.simulation import Simulation

FIRST_ROW = 1  # the number of a data frame's first row
_PLAIN_COUNTS = {"family": "negative-binomial", "terms": {"count": ["year", "region", "depth", "bottom"]}}
STUDIES: list[tuple[Simulation, str, dict[str, Any]]] = [  # each with what it changes in the example's model
    (reef_traps.DESIGN, "Zero-inflated, as in the example", {}),
    (reef_traps.DESIGN, "Negative binomial", _PLAIN_COUNTS),
    (reef_logbook.DESIGN, "Random effects, as in the example", {}),
    (reef_logbook.DESIGN, "No random effects", {"random_effects": None}),
]


def replicate(design: Simulation, changes: dict[str, Any], seed: int) -> Floats | None:
    """The index and its limits, over the truth for the sets that were kept. None if the data are refused."""
    folder, drawn = FOLDER.parent / "reports" / design.report, design.draw(RandomState(seed))
    content = {**(read_yaml(folder / "analysis.yml") or {}), "indices": None}
    spec = from_mapping(content | {"model": {**content["model"], **changes}}, design.report, folder)
    frames = {path: drawn.tables[path.rpartition("/")[2]] for path in spec.data_files()}
    try:
        result = fit_spec(spec, Files(spec.resolve, frames))["all"]
    except CpueError:
        return None
    truth = drawn.truth(result.survey.row - FIRST_ROW)
    return np.asarray(result.table[["index", "lcl", "ucl"]].to_numpy().T / truth)


@click.command(help=__doc__)
@click.option("--replicates", default=100, show_default=True, type=click.IntRange(2))
def main(replicates: int) -> None:
    rows = []
    for design, method, changes in STUDIES:
        tried = [replicate(design, changes, seed) for seed in range(replicates)]
        found = Summary.of(
            replicates, *np.array([one for one in tried if one is not None]).transpose(1, 0, 2)
        )
        coverage = f"{found.coverage:.1f} ± {found.error:.1f}"
        figures = [f"{found.bias:+.1f}", coverage, f"{found.rescaled:.1f}", f"{found.spread:.2f}"]
        rows.append([f"`{design.report}`", method, found.refused, *figures])
    headers = ["Design", "Model", "Refused", "Bias", "Coverage", "Without the bias", "UCL/LCL"]
    click.echo(tabulate(rows, headers, "pipe", disable_numparse=True))


if __name__ == "__main__":
    main()
