"""Opening one survey's files, and checking every name that the analysis uses in them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from cpue_lib.errors import CpueError, Problems
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.data import Data, DataFile, Member, Rule
from cpue_lib.spec.expression import Expression, Node
from cpue_lib.spec.fields import SetColumn
from cpue_lib.survey.expressions.scope import Scope
from cpue_lib.survey.reading.columns import Columns
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.reading.table import Table


@dataclass(frozen=True)
class Opened:
    scope: Scope  # over the sets, one row each
    animals: Table | None


def own_rules(data: Data) -> list[Rule]:
    return data.keep if isinstance(data, Member) else []


def set_columns(analysis: Analysis) -> dict[str, SetColumn]:
    """The further values that the analysis's methods need for each set."""
    return {name: column for section in analysis.sections() for name, column in section.set_columns().items()}


def open_survey(analysis: Analysis, data: Data, files: Files, place: str, problems: Problems) -> Opened:
    """Misspelt names go into `problems`, so that the other columns can still be checked."""
    assert data.sets is not None
    on_sets, on_animals = list(_set_expressions(analysis, data)), list(_animal_expressions(analysis, data))
    link = (data.animals.set_key or data.animals.key) if data.animals else []
    levels = [value for f in analysis.factors.values() for group in f.groups.values() for value in group]
    sets = animals = None
    with problems.gather():
        sets = open_table(
            data.sets, [*data.columns.values(), *on_sets], data.key + link, levels, files, place
        )
    if data.animals:
        with problems.gather():
            animals = open_table(data.animals, on_animals, data.animals.key, [], files, place)
    if sets is None:
        raise CpueError(*problems.found)
    scope = Scope(sets)
    for name, expression in data.columns.items():
        with problems.gather():
            scope.tree(expression)
        scope = scope.define(name, expression)
    for name in ("year", "effort", "latitude", "longitude"):
        if (named := getattr(data, name)) and not sets.columns.has(name) and name not in scope.defined:
            scope = scope.define(name, named)
    for expression in on_sets:
        with problems.gather():
            scope.tree(expression)
    linked = _has_keys(sets, link, place, problems)
    if animals is not None and data.animals:
        for expression in on_animals:
            with problems.gather():
                Scope(animals).tree(expression)
        if not (_has_keys(animals, data.animals.key, place, problems) and linked):
            animals = None
    if data.key and _has_keys(sets, data.key, place, problems):
        with problems.gather():
            scope = scope.on(sets.one_row_per_set(data.key, data.several_rows is not None))
    return Opened(scope, animals)


def open_table(
    options: DataFile, used: list[Expression], keys: list[str], levels: list[str], files: Files, place: str
) -> Table:
    wanted, levels = [*keys], [*levels]
    for expression in used:
        wanted.append(expression.text)
        with suppress(CpueError):  # it may be a column's name; if not, it is reported once the file is open
            tree = expression.parse()
            wanted += tree.columns()
            levels += _texts(tree)
    return Table.whole(Columns(files.open(options, wanted, place), options, levels))


def _has_keys(table: Table, keys: list[str], place: str, problems: Problems) -> bool:
    before = len(problems.found)
    for name in keys:
        with problems.gather():
            table.columns.cells(name, f"{place} (key)")
    return len(problems.found) == before


def _texts(node: Node) -> list[str]:
    return [node.name] if node.kind == "text" else [text for arg in node.args for text in _texts(arg)]


def _set_expressions(analysis: Analysis, data: Data) -> Iterator[Expression]:
    bootstrap = analysis.model.bootstrap
    named = [data.year, data.catch, data.effort, data.latitude, data.longitude, data.vessel]
    named += [rule.where for rule in own_rules(data) + analysis.keep]
    named.append(bootstrap.cluster if bootstrap else None)
    for factor in analysis.factors.values():
        named += [factor.source, *factor.rules.values()]
    for test in analysis.paired_tests.values():
        named += [test.where, *(test.types.values() if test.source == "sets" else ())]
    named += [column.expression for column in set_columns(analysis).values() if column.kind != "animals"]
    return filter(None, named)


def _animal_expressions(analysis: Analysis, data: Data) -> Iterator[Expression]:
    if animals := data.animals:
        yield from filter(None, (animals.where, animals.count, animals.length))
        yield from (c.expression for c in set_columns(analysis).values() if c.kind == "animals")
        for test in analysis.paired_tests.values():
            yield from test.types.values() if test.source == "animals" else ()
