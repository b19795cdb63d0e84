"""Times whole processes of cpue-lib and of R, with empty caches, and prints the table of docs/speed.md.

    python -m benchmarks.speed

It needs Linux or macOS, the real surveys in ../shared, and R with glmmTMB, lme4 and emmeans.
"""

import csv
import math
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import click
import yaml
from tabulate import tabulate

ROOT = Path(__file__).resolve().parents[1]
CPUE = [sys.executable, "-m", "cpue_lib"]
LARGEST_EXAMPLE = "bay-gillnet"
MANY_SETS = 2_000_000
Row = tuple[str, str, str, str, bool]  # the work, our figures, R's, the target, and whether it is met


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float  # the peak of the largest process

    def __str__(self) -> str:
        return f"{self.seconds:.{2 if self.seconds < 1 else 1}f} s, {self.megabytes:,.0f} MB"


@dataclass(frozen=True)
class Bench:
    shared: Path
    work: Path
    runs: int
    cpu: bool

    def once(self, *command: str | Path, cache: Path | None = None) -> Cost:
        """A child's peak memory starts from this process's, which is why no data are loaded here."""
        environment = os.environ | {"CPUE_CACHE": str(cache or tempfile.mkdtemp(dir=self.work))}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        with tempfile.TemporaryFile() as log:
            start = time.perf_counter()
            child = subprocess.Popen(command, stdout=log, stderr=log, env=environment, cwd=ROOT)
            _, status, usage = os.wait4(child.pid, 0)
            seconds, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
            if child.returncode:
                log.seek(0)
                raise click.ClickException(f"{command} failed:\n{log.read().decode(errors='replace')}")
        megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        return Cost(usage.ru_utime + usage.ru_stime if self.cpu else seconds, megabytes)

    def median(self, run: Callable[[], Cost]) -> Cost:
        return sorted(run() for _ in range(self.runs))[self.runs // 2]

    def analysis(self, case: str, copies: int, **model: object) -> Path:
        """A folder with the case's analysis, and its tows repeated."""
        source, folder = self.shared / "cases" / case, self.work / f"{case}-{copies}"
        content = yaml.safe_load((source / "analysis.yml").read_text(encoding="utf-8"))
        header, tows = (source / content["data"]["sets"]).read_bytes().rstrip().split(b"\n", 1)
        folder.mkdir()
        with (folder / "tows.csv").open("wb") as file:
            file.writelines([header + b"\n", *[tows + b"\n"] * copies])
        content["data"]["sets"], content["model"] = "tows.csv", content["model"] | model
        (folder / "analysis.yml").write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
        return folder

    def fit(self, folder: Path) -> Cost:
        return self.median(lambda: self.once(*CPUE, "fit", folder / "analysis.yml", "--out", folder))


def _require_agreement(ours: Path, theirs: Path) -> None:
    """A race counts only if both reach the same index."""
    tables = (csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()) for path in (ours, theirs))
    for a, b in zip(*tables, strict=True):
        for column, tolerance in (("index", 2e-3), ("cv", 2e-2)):
            if not math.isclose(float(a[column]), float(b[column]), rel_tol=tolerance):
                raise click.ClickException(
                    f"the {column} of {a['year']} is {a[column]}, but {b[column]} in R"
                )


def against_r(bench: Bench) -> Iterator[Row]:
    for copies, needed, work in (
        (1, 2.5, "`cpue fit`, sharpnose-mixed"),
        (10, 8, "The same, 10 times the rows"),
    ):
        folder = bench.analysis("sharpnose-mixed", copies)
        ours = bench.fit(folder)
        r = bench.once("Rscript", ROOT / "benchmarks" / "baseline.R", folder / "tows.csv", folder / "r.csv")
        _require_agreement(folder / "all" / "index.csv", folder / "r.csv")
        ratio, target = (
            r.seconds / ours.seconds,
            f"{needed} times as fast" + ", in less memory" * (copies > 1),
        )
        met = ratio >= needed and (copies == 1 or ours.megabytes < r.megabytes)
        yield work, f"{ours} ({ratio:.1f} times as fast)", str(r), target, met


def large(bench: Bench) -> Iterator[Row]:
    tows = (bench.shared / "data" / "seamap-trawl" / "tows.csv").read_bytes().rstrip().count(b"\n")
    copies = math.ceil(MANY_SETS / tows / 4)
    quarter, whole = (bench.fit(bench.analysis("sharpnose-mixed", n)) for n in (copies, 4 * copies))
    growth = whole.seconds / quarter.seconds, whole.megabytes / quarter.megabytes
    met = whole.seconds < 20 and whole.megabytes < 2000
    yield f"The same, {4 * copies * tows:,} sets", str(whole), "", "under 20 s and 2 GB", met
    shown = "{:.1f} times the time, {:.1f} times the memory".format(*growth)
    yield f"Growth from {copies * tows:,} sets to those", shown, "", "4 times at most", max(growth) <= 4


def bootstrap(bench: Bench) -> Iterator[Row]:
    cost = bench.fit(bench.analysis("sharpnose", 1, bootstrap={"replicates": 1000}))
    yield "1,000 bootstrap replicates, sharpnose", str(cost), "", "under 30 s", cost.seconds < 30


def render(bench: Bench) -> Iterator[Row]:
    costs = []
    for run in range(bench.runs):
        project = bench.work / f"project-{run}"
        for part in ("templates", f"data/{LARGEST_EXAMPLE}", f"reports/{LARGEST_EXAMPLE}"):
            shutil.copytree(ROOT / part, project / part, ignore=shutil.ignore_patterns("_figures", "_output"))
        shutil.copy(ROOT / "_quarto.yml", project)
        paper = project / "reports" / LARGEST_EXAMPLE
        command = [*CPUE, "render", str(paper), "--engine", "builtin"]
        cold = bench.once(*command, cache=project / "cache")
        with (paper / "paper.qmd").open("a", encoding="utf-8") as file:
            file.write("\nOne more sentence.\n")
        costs.append((cold, bench.once(*command, cache=project / "cache")))
    cold, edited = (sorted(column)[bench.runs // 2] for column in zip(*costs, strict=True))
    yield f"`cpue render`, {LARGEST_EXAMPLE}, PDF and HTML", str(cold), "", "under 20 s", cold.seconds < 20
    yield "The same, after an edit to the prose", str(edited), "", "under 7 s", edited.seconds < 7


def show_help(bench: Bench) -> Iterator[Row]:
    seconds = bench.median(lambda: bench.once(*CPUE, "--help")).seconds
    yield "`cpue --help`", f"{seconds:.2f} s", "", "under 0.3 s", seconds < 0.3


PARTS = {"r": against_r, "large": large, "bootstrap": bootstrap, "render": render, "help": show_help}


@click.command(help=__doc__)
@click.option("--shared", default=ROOT.parent / "shared", type=click.Path(exists=True, path_type=Path))
@click.option("--only", multiple=True, type=click.Choice(list(PARTS)), help="By default all.")
@click.option("--runs", default=3, type=click.IntRange(1), help="Of cpue, whose median counts. R runs once.")
@click.option("--cpu", is_flag=True, help="Count CPU time, not clock time: for a busy machine.")
def main(shared: Path, only: list[str], runs: int, cpu: bool) -> None:
    if "r" in (only or PARTS) and not shutil.which("Rscript"):
        raise click.ClickException("Rscript is not on PATH. Install R, or choose other parts with --only.")
    rows = []
    with tempfile.TemporaryDirectory() as work:
        bench = Bench(shared.resolve(), Path(work), runs, cpu)
        bench.once(sys.executable, "-m", "compileall", "-q", ROOT / "cpue_lib")
        for part in only or PARTS:
            for *cells, met in PARTS[part](bench):
                click.echo(f"{cells[0]}: {cells[1]}", err=True)
                rows.append([*cells, "yes" if met else "**no**"])
    click.echo(tabulate(rows, ["Work", "cpue-lib", "R", "Target", "Met"], "pipe"))
    machine = f"{os.cpu_count()} cores, {platform.system()} {platform.machine()}"
    click.echo(f"\n{'CPU' if cpu else 'Clock'} time on {machine}, Python {platform.python_version()}.")


if __name__ == "__main__":
    main()
