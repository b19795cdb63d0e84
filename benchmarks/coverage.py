"""How often the 95% limits hold the true index, over seeded replicates of the example designs.

    python -m benchmarks.coverage            run what is missing, then print the tables of docs/coverage.md
    python -m benchmarks.coverage --tables   print the tables from the replicates saved so far

Each replicate is saved as it ends, so a stopped run goes on where it was. After a change to the
statistics or to a design, delete the folder of results.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click
import numpy as np
from tabulate import tabulate
from threadpoolctl import threadpool_limits

from cpue_lib.arrays import Floats
from cpue_lib.errors import CpueError
from cpue_lib.index.estimators.glm import with_bootstrap, with_full_model
from cpue_lib.index.frame import Frame
from cpue_lib.index.result import IndexResult
from cpue_lib.results.record import plain
from cpue_lib.spec.families import BINOMIAL, COUNT, POSITIVE
from data.designs import DESIGNS
from data.population import Law
from data.replicates import Replicates

TRUTHS = ("right", "distribution", "interaction")
RESAMPLES = 50  # of each bootstrap
INTERACTION_SD = 0.5
BOOTSTRAP_EVERY = 4  # it costs more than all other methods together, so only every fourth replicate has one
METHODS = {
    "default": "Default",
    "full": "`cv: full-model`",
    "sas": "`preset: sas`",
    "bootstrap": "Bootstrap",
    "predictions": "Predictions",
    "predictions full": "Predictions, `cv: full-model`",
}
KNOWN_TERMS = "known"  # the default conventions with the true terms given, to show what selection costs


class Study:
    """One design under one truth."""

    def __init__(self, design: str, truth: str, folder: Path) -> None:
        self.design, self.truth, self.file = design, truth, folder / f"{truth}-{design}.jsonl"
        self.delta = POSITIVE in Replicates(design).analysis.model.components
        self.default, self.sas = self._replicates({}), self._replicates({"preset": "sas"})
        population = DESIGNS[design].population
        terms = {BINOMIAL: ["year", *population.binomial], POSITIVE: ["year", *population.positive]}
        terms = terms if self.delta else {COUNT: list(dict.fromkeys(terms[BINOMIAL] + terms[POSITIVE]))}
        given = dict.fromkeys(("year", "alpha", "interactions", "random"))
        self.known = self._replicates(given | {"selection": "none", "terms": terms})

    def _replicates(self, model: dict[str, Any]) -> Replicates:
        wrong: Law = "counts" if self.delta else "lognormal"
        interaction = INTERACTION_SD if self.truth == "interaction" else 0.0
        law = wrong if self.truth == "distribution" else None
        settings = dict.fromkeys(("preset", "average", "cv")) | model
        return Replicates(self.design, law, interaction, settings)

    def _results(self, seed: int) -> Iterator[tuple[str, IndexResult]]:
        """A method that refuses the data gives nothing. Those that select alike share one selection."""
        with suppress(CpueError):
            yield "sas", self.sas.fit(seed)
        with suppress(CpueError):
            if self.truth == "right":
                yield KNOWN_TERMS, self.known.fit(seed)
        with suppress(CpueError):
            yield "default", (result := self.default.fit(seed))
            refitter, survey = result.refitter, result.survey
            assert refitter is not None
            yield "full", with_full_model(result, refitter)
            frame = Frame.of(survey.variables, list(survey.variables)[1:], survey.weight)
            framed = replace(refitter, frame=frame)
            yield "predictions", (averaged := result.with_estimate(framed.estimate(framed.finals)))
            yield "predictions full", with_full_model(averaged, framed)
            if seed % BOOTSTRAP_EVERY == 0:
                reseeded = replace(refitter, model=refitter.model.model_copy(update={"seed": seed}))
                yield "bootstrap", with_bootstrap(result, reseeded, RESAMPLES, self.design)

    def saved(self) -> list[dict[str, Any]]:
        """The replicates so far, in order of seed. A line that was cut off is left out."""
        text = self.file.read_text(encoding="utf-8") if self.file.exists() else ""
        return [json.loads(line) for line in text.split("\n")[:-1]]

    def run(self, replicates: int) -> None:
        done = self.saved()
        self.file.parent.mkdir(parents=True, exist_ok=True)
        with self.file.open("a", encoding="utf-8", newline="\n") as file:
            file.truncate(self.file.read_bytes().rfind(b"\n") + 1)
            for seed in range(len(done), replicates):
                found = {
                    name: result.table[["index", "lcl", "ucl"]].to_numpy().T
                    for name, result in self._results(seed)
                }
                print(json.dumps(plain(found)), file=file, flush=True)

    def _target(self, method: str, seed: int) -> Floats:
        """Each method is judged against the quantity that it estimates."""
        if method.startswith("predictions"):
            return self.default.mean_rate(seed)
        return np.asarray(self.default.truth(observed_margins=method == "sas" and self.delta), np.float64)

    def summary(self, method: str) -> "Summary":
        tried = list(enumerate(self.saved()))[:: BOOTSTRAP_EVERY if method == "bootstrap" else 1]
        ratios = [
            np.array(found[method], float) / self._target(method, seed)
            for seed, found in tried
            if method in found
        ]
        return Summary.of(len(tried), *np.array(ratios).transpose(1, 0, 2))


@dataclass(frozen=True)
class Summary:
    """Percentages over replicates and years."""

    replicates: int
    refused: int
    blank: float  # years without limits
    bias: float  # counting a blank year as zero
    coverage: float
    error: float  # the Monte Carlo SE of the coverage, with replicates as the units
    rescaled: float  # the coverage once one constant, the mean ratio to the truth, is divided out
    spread: float  # the median of UCL / LCL

    @classmethod
    def of(cls, replicates: int, index: np.ndarray, lcl: np.ndarray, ucl: np.ndarray) -> "Summary":
        """Each array has a row for each fitted replicate, and is already divided by the truth."""
        level, limited = float(np.nan_to_num(index).mean()), np.isfinite(lcl).sum(axis=1)
        held, rescaled = (((lcl <= value) & (value <= ucl)).sum(axis=1) for value in (1, level))
        coverage = held.sum() / limited.sum()
        return cls(
            replicates=replicates,
            refused=replicates - len(index),
            blank=100 * (1 - limited.sum() / index.size),
            bias=100 * (level - 1),
            coverage=100 * coverage,
            error=100 * np.linalg.norm(held - coverage * limited) / limited.sum(),
            rescaled=100 * rescaled.sum() / limited.sum(),
            spread=float(np.nanmedian(ucl / lcl)),
        )


def _markdown(rows: list[list[str]], headers: list[str]) -> str:
    align = ["left", *["right"] * (len(headers) - 1)]
    return tabulate(rows, headers, "pipe", disable_numparse=True, colalign=align)


def tables(studies: list[Study]) -> Iterator[str]:
    """The tables of one truth."""
    right, coverages, details, notes = studies[0].truth == "right", [], [], []
    for study in studies:
        found = {method: study.summary(method) for method in METHODS}
        name, default = f"`{study.design}`", found["default"]
        shown = [f"{s.coverage:.1f}" + ("" if right else f" ({s.rescaled:.1f})") for s in found.values()]
        coverages.append([name, *shown])
        biases = (found[method].bias for method in ("default", "sas", "predictions"))
        details.append([name, *(f"{bias:+.1f}" for bias in biases)])
        if right:
            known = study.summary(KNOWN_TERMS)
            details[-1] += [f"{known.bias:+.1f}", f"{known.coverage:.1f}", f"{default.blank:.1f}"]
            details[-1].append(" / ".join(f"{s.spread:.1f}" for s in found.values()))
        refused = ", ".join(f"{method} {s.refused}" for method, s in found.items() if s.refused) or "none"
        errors = ", ".join(f"{s.error:.1f}" for s in found.values())
        notes.append(f"- {name}: {default.replicates} replicates; SEs {errors}; refused: {refused}")
    yield _markdown(coverages, ["Design", *METHODS.values()])
    headers = ["Design", "Bias, default", "Bias, `preset: sas`", "Bias, predictions"]
    if right:
        headers += ["Bias, true terms", "Coverage, true terms", "Blank years", "UCL/LCL"]
    yield _markdown(details, headers)
    yield "\n".join(notes)


@click.command(help=__doc__)
@click.option("--replicates", default=500, show_default=True, type=click.IntRange(1))
@click.option("--out", default="_output/coverage", show_default=True, type=click.Path(path_type=Path))
@click.option("--truth", "truths", multiple=True, type=click.Choice(TRUTHS), help="By default all.")
@click.option("--design", "designs", multiple=True, type=click.Choice(list(DESIGNS)), help="By default all.")
@click.option("--tables", "only_tables", is_flag=True, help="Run no new replicate.")
def main(replicates: int, out: Path, truths: list[str], designs: list[str], only_tables: bool) -> None:
    for truth in truths or TRUTHS:
        studies = [Study(design, truth, out) for design in designs or DESIGNS]
        for study in [] if only_tables else studies:
            click.echo(f"Running {study.file.stem}", err=True)
            with threadpool_limits(1):
                study.run(replicates)
        if studies := [study for study in studies if study.saved()]:
            click.echo("\n\n".join([f"## {truth}", *tables(studies), ""]))


if __name__ == "__main__":
    main()
