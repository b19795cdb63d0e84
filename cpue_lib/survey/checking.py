"""What `cpue check` does: find every problem in one run, and account for the sets in plain text."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from cpue_lib.errors import Problem, Problems, counted, some
from cpue_lib.files import read_text
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.load import Spec, load_usable
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.drafting.lines import TO_DO
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Survey, Variable
from cpue_lib.survey.spatial.domain import Domain, read_domain


def read_checked(path: Path) -> tuple[Spec, dict[str, Survey]]:
    """The data are checked even when the analysis has faults, as far as those allow."""
    problems = Problems()
    spec, surveys = load_usable(path, problems), {}
    with problems.gather():
        surveys = read_surveys(spec)
    problems.stop_if_any()
    return spec, surveys


def read_domains(spec: Spec, surveys: Mapping[str, Survey]) -> dict[str, Domain]:
    """The mesh and grid of each spatial index."""
    problems, files, domains = Problems(), Files(spec.resolve), {}
    for name, survey in surveys.items():
        if spec.indices[name].model.spatial:
            with problems.gather():
                domains[name] = read_domain(spec.indices[name], survey, files, spec.place(name))
    problems.stop_if_any()
    return domains


def describe(name: str, analysis: Analysis, survey: Survey) -> str:
    account, years = survey.account, survey.years
    ledger = [
        (count, f"read from {data.sets.file if data.sets else source}")
        for (source, data), count in zip(analysis.sources.items(), account.sets_read.values(), strict=True)
    ]
    ledger += [(removal.count, f"removed: {removal.reason}") for removal in account.removals]
    ledger.append((len(survey), f"kept, in {len(years)} years from {years[0]} to {years[-1]}"))
    positive = survey.catch > 0
    ledger.append(
        (int(positive.sum()), f"with catch ({positive.mean():.1%}); total catch {survey.catch.sum():,.10g}")
    )
    lines = [f"Index '{name}': {analysis.species.common}, {analysis.survey}", "  Sets"]
    lines += [f"  {count:>11,}  {what}" for count, what in ledger]
    if account.file_rows > (sets := sum(account.sets_read.values())):
        lines.append(f"  {account.file_rows:,} rows were summed into {counted(sets, 'set')}")
    for file, count in account.dropped_repeats.items():
        lines.append(f"  {counted(count, 'repeated row')} of {file} left out")
    if account.sets_without_rows:
        lines.append(
            f"  {counted(account.sets_without_rows, 'set')} with no row in the catch table, counted as zeros"
        )
    if account.borrowed_shares:
        lines.append(
            f"  {counted(account.borrowed_shares, 'set')} without lengths, apportioned as others were"
        )
    caught = np.bincount(survey.year, positive)
    for what, found in (
        ("without sets", np.setdiff1d(np.arange(years[0], years[-1]), years)),
        ("without catch", years[caught == 0]),
        ("without a zero", years[caught == np.bincount(survey.year)]),
    ):
        if found.size:
            lines.append(f"  Years {what}: {some(found.tolist(), 30)}")
    if lengths := survey.lengths:
        lines.append(
            f"  Lengths: {lengths.count.sum():,.10g} measured, from {lengths.length.min():g} to "
            f"{lengths.length.max():g}; {account.unmeasured:,.10g} unmeasured"
        )
    lines += [f"  {key}: {_levels(variable)}" for key, variable in survey.variables.items() if key != "year"]
    return "\n".join(lines)


def _levels(variable: Variable) -> str:
    if variable.values is not None:
        return f"continuous, from {variable.values[0]:g} to {variable.values[-1]:g}"
    counts = np.bincount(variable.codes)
    return some([f"{level[:45]} ({n:,})" for level, n in zip(variable.levels, counts, strict=True)], 15)


def open_questions(path: Path) -> list[Problem]:
    """The lines on which a draft still asks something."""
    return [
        Problem(f"{path}, line {number}", f"the draft asks: {asked[1]}", "Settle it, and delete the comment.")
        for number, line in enumerate(read_text(path).splitlines(), 1)
        if (asked := re.match(rf"\s*# {TO_DO}: (.*?[?.](?= |$)|.*)", line))
    ]
