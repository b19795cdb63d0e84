"""Times whole processes of cpue-lib and of R, with empty caches, and prints the rows of docs/speed.md.

    python -m benchmarks.speed

It needs Linux or macOS, the real surveys in ../shared, and R with glmmTMB, lme4, mgcv and emmeans.
To add rows, add a module to benchmarks/timings/.
"""

import os
import pkgutil
import platform
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import click
from tabulate import tabulate

from benchmarks import timings
from benchmarks.bench import ROOT, Bench

PARTS = [module.name for module in pkgutil.iter_modules(timings.__path__)]


@click.command(help=__doc__)
@click.option("--shared", default=ROOT.parent / "shared", type=click.Path(exists=True, path_type=Path))
@click.option("--only", multiple=True, type=click.Choice(PARTS), help="By default all.")
@click.option("--runs", default=3, type=click.IntRange(1), help="Of cpue, whose median counts. R runs once.")
@click.option("--cpu", is_flag=True, help="Count CPU time, not clock time: for a busy machine.")
def main(shared: Path, only: list[str], runs: int, cpu: bool) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as work:
        bench = Bench(shared.resolve(), Path(work), runs, cpu)
        bench.once(sys.executable, "-m", "compileall", "-q", ROOT / "cpue_lib")
        for part in only or PARTS:
            for *cells, met in import_module(f"benchmarks.timings.{part}").rows(bench):
                click.echo(f"{cells[0]}: {cells[1]}", err=True)
                rows.append([*cells, "yes" if met else "**no**"])
    click.echo(tabulate(rows, ["Work", "cpue-lib", "R", "Target", "Met"], "pipe"))
    machine = f"{os.cpu_count()} cores, {platform.system()} {platform.machine()}"
    click.echo(f"\n{'CPU' if cpu else 'Clock'} time on {machine}, Python {platform.python_version()}.")


if __name__ == "__main__":
    main()
