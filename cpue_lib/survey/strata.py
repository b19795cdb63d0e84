"""The stratum of each set, and the area of each stratum."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints
from cpue_lib.errors import Problem, refuse, some, suggest
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.fields import SetColumn
from cpue_lib.spec.strata import AreaFile, Strata
from cpue_lib.survey.frame import read_frame
from cpue_lib.survey.labels import positions_in
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Survey

_UNSAMPLED = "Merge it with a neighbour, or remove its area if the index is not to cover it."


@dataclass(frozen=True)
class Design:
    levels: Ints  # a row for each stratum, with its level of each factor
    names: tuple[str, ...]
    areas: Floats
    of_set: Ints
    warnings: tuple[Problem, ...] = ()


def stratum_name(levels: list[str]) -> str:
    return " × ".join(levels)


def read_design(analysis: Analysis, survey: Survey, files: Files, place: str) -> Design:
    """Every set lies in a stratum with an area, and every stratum has sets."""
    strata, place = analysis.model.strata, f"{place}, model.strata"
    assert strata is not None
    factors = [survey.variables[name] for name in strata.factor]
    warnings: tuple[Problem, ...] = ()
    if isinstance(strata.areas, AreaFile):
        listed, areas, warnings = _from_file(strata, strata.areas, analysis, survey, files, place)
    else:
        listed, areas = _from_mapping(strata.areas, factors[0].levels, place)

    def named(rows: Ints) -> list[str]:
        return [stratum_name([f.levels[code] for f, code in zip(factors, row, strict=True)]) for row in rows]

    def quoted(rows: Ints) -> str:
        return some([f"'{name}'" for name in named(rows)])

    of_sets = np.column_stack([factor.codes for factor in factors])
    levels, position = np.unique(np.vstack([listed, of_sets]), axis=0, return_inverse=True)
    of_area, of_set = np.split(position.ravel(), [len(listed)])
    times, sets = (np.bincount(each, minlength=len(levels)) for each in (of_area, of_set))
    if (times > 1).any():
        raise refuse(place, f"{quoted(levels[times > 1])} has two areas", "Give each stratum once.")
    if (times == 0).any():
        remedy = "Add the area, or remove the stratum's sets with a 'keep' rule."
        raise refuse(place, f"there are sets, but no area, for {quoted(levels[times == 0])}", remedy)
    if (sets == 0).any():
        raise refuse(place, f"no kept set lies in the stratum {quoted(levels[sets == 0])}", _UNSAMPLED)
    return Design(levels, tuple(named(levels)), areas[np.argsort(of_area)], of_set, warnings)


def _from_mapping(areas: dict[str, float], levels: tuple[str, ...], place: str) -> tuple[Ints, Floats]:
    codes = positions_in(pd.Series(levels, dtype="str"), pd.Series(list(areas), dtype="str"))
    if unknown := [name for name, code in zip(areas, codes, strict=True) if code < 0]:
        cause = f"no kept set lies in the stratum {some([repr(name) for name in unknown])}"
        raise refuse(place, cause, f"{_UNSAMPLED} {suggest(unknown[0], levels)}")
    return codes[:, None], np.array(list(areas.values()))


def _from_file(
    strata: Strata, options: AreaFile, analysis: Analysis, survey: Survey, files: Files, place: str
) -> tuple[Ints, Floats, tuple[Problem, ...]]:
    columns = {"area": SetColumn(options.area)}
    frame = read_frame(options, analysis, survey, files, place, terms=strata.factor, columns=columns)
    areas = frame.numbers["area"]
    if (areas <= 0).any():
        raise frame.refuse(areas <= 0, "the area is not above zero", "Correct it, or delete the row.")
    levels = np.column_stack([frame.variables[name].codes for name in strata.factor])
    if (twice := pd.DataFrame(levels).duplicated(keep=False).to_numpy()).any():
        remedy = "Give each stratum once. For rows equal in every cell, add 'repeats: drop' beside 'file'."
        raise frame.refuse(twice, "a stratum has two areas", remedy)
    return levels, areas, frame.warnings
