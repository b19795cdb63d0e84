"""The same selection and index in cpue-lib and in R."""

import csv
import math
import shutil
from collections.abc import Iterator
from pathlib import Path

import click

from benchmarks.bench import ROOT, Bench, Row


def require_agreement(ours: Path, theirs: Path) -> None:
    """A race counts only if both reach the same index."""
    tables = (csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()) for path in (ours, theirs))
    for a, b in zip(*tables, strict=True):
        for column, tolerance in (("index", 2e-3), ("cv", 2e-2)):
            if not math.isclose(float(a[column]), float(b[column]), rel_tol=tolerance):
                raise click.ClickException(
                    f"the {column} of {a['year']} is {a[column]}, but {b[column]} in R"
                )


def require_r() -> None:
    if not shutil.which("Rscript"):
        raise click.ClickException("Rscript is not on PATH. Install R, or choose other parts with --only.")


def rows(bench: Bench) -> Iterator[Row]:
    require_r()
    for copies, needed, work in (
        (1, 2.5, "`cpue fit`, sharpnose-mixed"),
        (10, 8, "The same, 10 times the rows"),
    ):
        folder = bench.analysis("sharpnose-mixed", copies)
        ours = bench.fit(folder)
        r = bench.once("Rscript", ROOT / "benchmarks" / "baseline.R", folder / "tows.csv", folder / "r.csv")
        require_agreement(folder / "all" / "index.csv", folder / "r.csv")
        ratio, target = (
            r.seconds / ours.seconds,
            f"{needed} times as fast" + ", in less memory" * (copies > 1),
        )
        met = ratio >= needed and (copies == 1 or ours.megabytes < r.megabytes)
        yield work, f"{ours} ({ratio:.1f} times as fast)", str(r), target, met
