"""What `cpue check` does: find every problem in one run, and account for the sets in plain text."""

import re
from pathlib import Path

import numpy as np

from cpue_lib.errors import Problem, Problems, counted, some
from cpue_lib.files import read_text
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.load import Spec, load_usable
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.cells import check_cells
from cpue_lib.survey.drafting.lines import TO_DO
from cpue_lib.survey.members import outside_members, require_overlap
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Survey, Variable
from cpue_lib.survey.spatial.domain import read_domain
from cpue_lib.survey.strata import read_design


def read_checked(path: Path) -> tuple[Spec, dict[str, Survey]]:
    """The data are checked even when the analysis has faults, as far as those allow."""
    problems = Problems()
    spec, surveys = load_usable(path, problems), {}
    with problems.gather():
        surveys = read_surveys(spec)
    problems.stop_if_any()
    return spec, surveys


def check_methods(
    spec: Spec, surveys: dict[str, Survey], files: Files | None = None
) -> tuple[list[str], list[Problem]]:
    """Reads the other files that a method needs, and gives an account of each, and their warnings."""
    files, lines, warnings = files or Files(spec.resolve), [], list[Problem]()
    for name, analysis in spec.indices.items():
        if analysis.targeting:
            lines.append(f"Index '{name}': trip selection is part of the fit, and will remove more sets")
        if analysis.model.strata:
            design = read_design(analysis, surveys[name], files, spec.place(name))
            areas = design.areas
            warnings += design.warnings
            lines.append(f"Index '{name}': {len(areas)} strata, with a total area of {areas.sum():,.10g}")
        if frame := analysis.model.frame:
            areas, doubts = check_cells(analysis, surveys[name], files, spec.place(name))
            total = f", with a total area of {areas.sum():,.10g}" if frame.area else ""
            lines.append(f"Index '{name}': a frame of {counted(len(areas), 'cell')}{total}")
            warnings += doubts
        if analysis.model.spatial:
            domain = read_domain(analysis, surveys[name], files, spec.place(name))
            lines += [f"Index '{name}': spatial", *domain.describe()]
            warnings += domain.warnings
        if analysis.combine:
            members = outside_members(spec, name, files)
            if len(members) == len(analysis.combine.indices):
                require_overlap(members, spec.place(name))
            lines.append(f"Index '{name}': combines {some(list(analysis.combine.indices), 20)}")
            for key, member in members.items():
                years = member.table["year"]
                lines.append(f"  {key}: {len(years)} years from {years.min()} to {years.max()}")
                warnings += member.notes
    return lines, warnings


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
