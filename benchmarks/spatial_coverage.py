"""The bias and the limits of a spatio-temporal index and of an area factor, when stock and coverage move.

    python -m benchmarks.spatial_coverage

It prints the table of docs/coverage.md for the `moving-stock` example. Each replicate is saved as it ends,
so a stopped run goes on where it was.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd
from tabulate import tabulate

from cpue_lib.arrays import Floats
from cpue_lib.errors import CpueError
from cpue_lib.files import write_files
from cpue_lib.index.standardize import fit_spec
from cpue_lib.spec.load import from_mapping
from cpue_lib.spec.yaml_file import read_yaml
from cpue_lib.survey.reading.source import Files
from data.committed import FOLDER
from data.designs.moving_stock import DESIGN, NIGHT_EFFECT, YEARS

ANALYSIS = FOLDER.parent / "reports" / DESIGN.report / "analysis.yml"
AREAS = {"from": "latitude", "breaks": [26.8, 28.0]}
_BY_AREA = {"spatial": None, "average": "predictions", "frame": {"file": "frame", "area": "size"}}
METHODS: dict[str, dict[str, Any]] = {  # what each changes in the example's model
    "Spatio-temporal, `ar1`": {},
    "Area factor": _BY_AREA | {"terms": {"count": ["year", "light", "area"]}},
    "Year × area": _BY_AREA | {"terms": {"count": ["year", "light", "area", "year:area"]}},
}


def _frame() -> pd.DataFrame:
    """The true index's points by day and by night, so that the areas count by their size."""
    points = pd.DataFrame({"latitude": DESIGN.cells[:, 1], "size": np.cos(np.radians(DESIGN.cells[:, 1]))})
    return points.merge(pd.DataFrame({"light": ["Day", "Night"]}), how="cross")


def replicate(seed: int) -> dict[str, list[list[float]]]:
    """Each method's index and limits, over the truth. A method that refuses the data gives nothing."""
    tows, truth = DESIGN.draw(seed)
    found = {}
    for method, changes in METHODS.items():
        content = dict(read_yaml(ANALYSIS))
        content["factors"] = {**content["factors"], "area": AREAS}
        content["model"] = {**content["model"], **changes}
        spec = from_mapping(content, method, ANALYSIS.parent)
        files = Files(spec.resolve, {content["data"]["sets"]: tows, "frame": _frame()})
        try:
            table = fit_spec(spec, files)["all"].table
        except CpueError:
            continue
        level = np.cosh(NIGHT_EFFECT / 2) if changes else 1  # a frame averages catches, and not effects
        found[method] = (table[["index", "lcl", "ucl"]].to_numpy().T / (level * truth)).tolist()
    return found


def _with_error(percentages: Floats, sign: str = "") -> str:
    """The mean over the replicates, and its Monte Carlo standard error."""
    error = percentages.std(ddof=1) / np.sqrt(len(percentages))
    return f"{percentages.mean():{sign}.1f} ± {error:.1f}"


def rows(saved: list[dict[str, Any]]) -> Iterator[list[object]]:
    for method in METHODS:
        index, lcl, ucl = np.array([each[method] for each in saved if method in each]).transpose(1, 0, 2)
        drift = np.polyfit(YEARS, np.log(index).T, 1)[0] * np.ptp(YEARS)
        yield [
            method,
            len(index),
            _with_error(100 * (index.mean(axis=1) - 1), "+"),
            _with_error(100 * np.expm1(drift), "+"),
            _with_error(100 * np.log(index).std(axis=1, ddof=1)),
            _with_error(100 * ((lcl <= 1) & (ucl >= 1)).mean(axis=1)),
            f"{np.median(ucl / lcl):.2f}",
        ]


@click.command(help=__doc__)
@click.option("--replicates", default=50, show_default=True, type=click.IntRange(2))
@click.option("--out", default="_output/coverage", show_default=True, type=click.Path(path_type=Path))
def main(replicates: int, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    saved = []
    for seed in range(replicates):
        file = out / f"{DESIGN.report}-{seed}.json"
        if not file.exists():
            write_files({file: json.dumps(replicate(seed)).encode()})
        saved.append(json.loads(file.read_bytes()))
    headers = ["Method", "Fitted", "Bias, %", "Drift, %", "Error of shape, %", "Coverage, %", "UCL/LCL"]
    click.echo(tabulate(rows(saved), headers, "pipe", disable_numparse=True))


if __name__ == "__main__":
    main()
