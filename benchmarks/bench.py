"""Timing whole processes, for the modules in timings/."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import click
import yaml

ROOT = Path(__file__).resolve().parents[1]
CPUE = [sys.executable, "-m", "cpue_lib"]
LARGEST_EXAMPLE = "bay-gillnet"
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

    def environment(self, cache: Path | None = None) -> dict[str, str]:
        environment = os.environ | {"CPUE_CACHE": str(cache or tempfile.mkdtemp(dir=self.work))}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        return environment

    def once(self, *command: str | Path, cache: Path | None = None) -> Cost:
        """A child's peak memory starts from this process's, which is why no data are loaded here."""
        environment = self.environment(cache)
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

    def case(self, name: str) -> Cost:
        """`cpue fit` on one of the shared cases, as it is."""
        analysis = self.shared / "cases" / name / "analysis.yml"
        return self.median(lambda: self.once(*CPUE, "fit", analysis, "--out", self.work / name))

    def example(self, name: str = LARGEST_EXAMPLE) -> Path:
        """The folder of an example's paper, in a new copy of the project."""
        project = Path(tempfile.mkdtemp(dir=self.work))
        for part in ("templates", f"data/{name}", f"reports/{name}"):
            shutil.copytree(ROOT / part, project / part, ignore=shutil.ignore_patterns("_figures", "_output"))
        shutil.copy(ROOT / "_quarto.yml", project)
        return project / "reports" / name


def add_prose(paper: Path, sentence: str) -> None:
    with (paper / "paper.qmd").open("a", encoding="utf-8") as file:
        file.write(f"\n{sentence}\n")
