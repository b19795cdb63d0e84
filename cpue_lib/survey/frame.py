"""Another table in a survey's own terms: a frame of cells with areas, or a prediction grid."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import CpueError, Problem, Problems, refuse, some, suggest
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.data import DataFile
from cpue_lib.spec.expression import Expression
from cpue_lib.spec.factors import Factor
from cpue_lib.spec.fields import SetColumn
from cpue_lib.survey import binning, screening
from cpue_lib.survey.expressions.scope import Scope
from cpue_lib.survey.labels import Labels, positions_in
from cpue_lib.survey.opening import open_table
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.reading.table import Table, place_of_rows
from cpue_lib.survey.result import Survey, Variable
from cpue_lib.survey.variables import as_covariate, as_factor

_FILL_IN = "Fill in the cells, or delete the rows."


@dataclass(frozen=True)
class Frame:
    """Every array has one entry for each row of the table."""

    file: str
    row: Ints
    variables: dict[str, Variable]  # factors have the survey's levels; covariates their own values
    numbers: dict[str, Floats]
    labels: dict[str, Variable]  # the survey's levels of that name come first, and then any others
    warnings: tuple[Problem, ...]

    def __len__(self) -> int:
        return len(self.row)

    def refuse(self, where: Mask, cause: str, remedy: str) -> CpueError:
        return refuse(place_of_rows(self.file, self.row[where]), cause, remedy)


def read_frame(
    options: DataFile,
    analysis: Analysis,
    survey: Survey,
    files: Files,
    place: str,
    *,
    terms: Collection[str] | None = None,
    optional: Collection[str] = (),
    unsampled: Collection[str] = (),
    columns: Mapping[str, SetColumn] | None = None,
) -> Frame:
    """The table must give the `terms`, by default all but year, unless they are `optional`.

    The factors in `unsampled` may have levels that no set has. Those share one code after the survey's.
    """
    terms = [name for name in survey.variables if name != "year"] if terms is None else terms
    factors = {name: analysis.factors.get(name) or _plain(name, place) for name in (*terms, *optional)}
    columns = columns or {}
    used = [e for factor in factors.values() for e in _expressions(factor)]
    used += [column.expression for column in columns.values()]
    levels = [level for name in factors for level in survey.variables[name].levels]
    levels += [value for factor in factors.values() for group in factor.groups.values() for value in group]
    scope = _scope(open_table(options, used, [], levels, files, place), analysis)
    problems, variables, numbers, labels = Problems(), {}, {}, {}
    for name, factor in factors.items():
        with problems.gather():
            if usable := _usable(name, factor, scope, place, name in optional):
                variables[name] = _variable(name, usable, scope, survey.variables[name], name in unsampled)
    for name, column in columns.items():
        with problems.gather():
            if column.is_label:
                labels[name] = _label(scope.labels(column.expression), survey.labels.get(name))
                blank = labels[name].codes < 0
            else:
                numbers[name] = scope.numbers(column.expression)
                blank = np.isnan(numbers[name])
                _note_merged(scope, column.expression)
            if blank.any() and column.if_missing != "keep":
                raise scope.table.refuse(blank, f"there is no value for '{name}'", _FILL_IN)
    problems.stop_if_any()
    table = scope.table
    screening.note_repeats(table)
    return Frame(options.file, table.row_numbers, variables, numbers, labels, tuple(table.columns.notes))


def _note_merged(scope: Scope, expression: Expression) -> None:
    for name in scope.tree(expression).value_columns():
        if (copied := scope.table.columns.cells(name).copied) is not None:
            cause = f"column '{name}' is merged with the cell above. Each row was given the whole value."
            scope.table.note(copied, cause, "If the rows share it, give each row its own part.")


def _plain(name: str, place: str) -> Factor:
    return Factor.model_validate({"from": Expression(name, place)})


def _expressions(factor: Factor) -> list[Expression]:
    return [factor.source] if factor.source else list(factor.rules.values())


def _scope(table: Table, analysis: Analysis) -> Scope:
    """The analysis's computed columns hold here too, where the table lacks a column of their name."""
    scope, data = Scope(table), analysis.data
    positions = {"latitude": data.latitude, "longitude": data.longitude}
    for name, expression in (*data.columns.items(), *positions.items()):
        if expression:
            defined = scope.define(name, expression)
            if not table.columns.has(name) or _lacks(defined, [Expression(name)]) is None:
                scope = defined
    return scope


def _lacks(scope: Scope, expressions: list[Expression]) -> CpueError | None:
    try:
        for expression in expressions:
            scope.tree(expression)
    except CpueError as error:
        return error
    return None


def _usable(name: str, factor: Factor, scope: Scope, place: str, optional: bool) -> Factor | None:
    """The factor as the analysis defines it, or else a column of its name that holds its values."""
    if (lack := _lacks(scope, _expressions(factor))) is None:
        return factor
    columns = scope.table.columns
    if columns.has(name):
        if factor.continuous or (factor.breaks and columns.is_numeric(name)):
            return factor.model_copy(update={"source": Expression(name, place)})
        return _plain(name, place)
    if optional:
        return None
    remedy = f"Add that column, or one named '{name}'. The table has: {some(columns.grid.names, 20)}."
    raise refuse(place, f"{lack.problems[0].cause}, which the term '{name}' needs", remedy)


def _variable(name: str, factor: Factor, scope: Scope, surveyed: Variable, may_be_new: bool) -> Variable:
    table, values = scope.table, binning.build(name, factor, scope)
    if (blank := binning.is_blank(values)).any():
        raise table.refuse(blank, f"there is no value for '{name}'", _FILL_IN)
    if not isinstance(values, Labels):
        return as_covariate(values, factor)
    if (outside := values.codes == binning.NO_LEVEL).any():
        raise table.refuse(outside, f"falls in no level of '{name}'", "Delete the rows, or widen a level.")
    codes = positions_in(pd.Series(surveyed.levels, dtype="str"), values.names)[values.codes]
    if may_be_new:
        return Variable(np.where(codes < 0, surveyed.size, codes), (*surveyed.levels, ""))
    if (unknown := codes < 0).any():
        names = list(values.names.iloc[np.unique(values.codes[unknown])])
        cause = f"no kept set has the level {some([repr(level) for level in names])} of '{name}'"
        remedy = f"Correct or delete the rows, or merge levels. {suggest(names[0], surveyed.levels[:2000])}"
        raise table.refuse(unknown, cause, remedy)
    return Variable(codes, surveyed.levels)


def _label(labels: Labels, surveyed: Variable | None) -> Variable:
    labels = labels.used().in_order()
    if surveyed is None:
        return as_factor(labels)
    positions = positions_in(pd.Series(surveyed.levels, dtype="str"), labels.names)
    new = positions < 0
    positions[new] = len(surveyed.levels) + np.arange(new.sum())
    return Variable(labels.spread(positions, -1), (*surveyed.levels, *labels.names[new]))
