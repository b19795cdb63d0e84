"""The file of cells over which predictions are averaged."""

from collections.abc import Collection

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.fields import SetColumn
from cpue_lib.survey.frame import Frame, read_frame
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Survey


def read_cells(
    analysis: Analysis,
    survey: Survey,
    files: Files,
    place: str,
    fixed: Collection[str],
    random: Collection[str] = (),
    crossed: Collection[str] = (),
) -> tuple[Frame, Floats]:
    """The cells and their areas, which are 1 where none is given.

    The file may hold levels of a `random` factor that no set has, and may lack it unless it is `crossed`
    with year.
    """
    options = analysis.model.frame
    assert options is not None
    cells = read_frame(
        options,
        analysis,
        survey,
        files,
        place,
        terms=[*fixed, *(name for name in random if name in crossed)],
        optional=[name for name in random if name not in crossed],
        unsampled=random,
        columns={"cell area": SetColumn(options.area)} if options.area else {},
    )
    area = cells.numbers.get("cell area", np.ones(len(cells)))
    if (wrong := ~(np.isfinite(area) & (area >= 0))).any():
        raise cells.refuse(wrong, "the area is negative or infinite", "Correct it, or delete the rows.")
    if not area.any():
        raise refuse(options.file, "the frame has no cell with an area above zero", "Check 'frame.area'.")
    return cells, area


def check_cells(analysis: Analysis, survey: Survey, files: Files, place: str) -> tuple[Floats, list[Problem]]:
    """The areas, before any fit. A fault in a candidate that may go unused is only a warning."""
    model = analysis.model
    effects = [term for component in model.components for term in model.random_effects.of(component)]
    given = [term for component in model.components for term in model.terms.of(component)]
    variables = {name: each for name, each in survey.variables.items() if name != "year"}
    candidates = [name for name, each in variables.items() if each.size > 1 and name not in model.random_only]
    fixed = [name for name in candidates if model.cv == "full-model" or any(name in term for term in given)]
    random = [name for name in variables if name not in fixed and any(name in term for term in effects)]
    crossed = {name for term in effects if "year" in term for name in term}
    cells, area = read_cells(analysis, survey, files, place, fixed, random, crossed)
    warnings = list(cells.warnings)
    if model.selection == "none" or model.cv == "full-model":
        return area, warnings
    for name in candidates:
        try:
            warnings += read_cells(analysis, survey, files, place, [name])[0].warnings
        except CpueError as error:
            risk = f"The fit will stop if '{name}' enters a model."
            warnings += [Problem(one.place, f"{one.cause}. {risk}", one.remedy) for one in error.problems]
    return area, warnings
