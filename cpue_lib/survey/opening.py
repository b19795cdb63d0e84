"""Opening one survey's files, and checking every name that the analysis uses in them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from cpue_lib.errors import CpueError, Problems
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.data import Data, DataFile, Member, Rule
from cpue_lib.spec.expression import Expression, Node
from cpue_lib.survey.columns import Columns
from cpue_lib.survey.evaluate import Scope
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.table import Table


@dataclass(frozen=True)
class Opened:
    scope: Scope  # over the sets, one row each
    animals: Table | None


def own_rules(data: Data) -> list[Rule]:
    return data.keep if isinstance(data, Member) else []


def open_survey(analysis: Analysis, data: Data, files: Files, place: str, problems: Problems) -> Opened:
    """Misspelt names go into `problems`, so that the other columns can still be checked."""
    assert data.sets is not None
    on_sets, on_animals = list(_set_expressions(analysis, data)), list(_animal_expressions(analysis, data))
    link = (data.animals.set_key or data.animals.key) if data.animals else []
    levels = [value for f in analysis.factors.values() for group in f.groups.values() for value in group]
    sets = animals = None
    unreadable = Problems()
    with unreadable.gather():
        sets = _open(data.sets, [*data.columns.values(), *on_sets], data.key + link, levels, files, place)
    with unreadable.gather():
        animals = data.animals and _open(data.animals, on_animals, data.animals.key, [], files, place)
    unreadable.stop_if_any()
    assert sets is not None
    scope = Scope(sets)
    for name, expression in data.columns.items():
        scope = scope.define(name, expression)
    for name in ("year", "effort", "latitude", "longitude"):
        if (named := getattr(data, name)) and not sets.columns.has(name) and name not in scope.defined:
            with suppress(CpueError):  # reported below
                scope = scope.define(name, named)
    for within, expressions in ((scope, on_sets), (Scope(animals or sets), on_animals)):
        for expression in expressions:
            with problems.gather():
                within.tree(expression)
    if data.key:
        scope = scope.on(sets.one_row_per_set(data.key, data.several_rows is not None))
    return Opened(scope, animals)


def _open(
    options: DataFile, used: list[Expression], keys: list[str], levels: list[str], files: Files, place: str
) -> Table:
    wanted, levels = [*keys], [*levels]
    for expression in used:
        wanted.append(expression.text)
        with suppress(CpueError):  # it may be a column's name; if not, it is reported once the file is open
            tree = expression.parse()
            wanted += tree.columns()
            levels += _texts(tree)
    columns = Columns(files.open(options, wanted, place), options, levels)
    problems = Problems()
    for name in keys:
        with problems.gather():
            columns.cells(name, f"{place} (key)")
    problems.stop_if_any()
    return Table.whole(columns)


def _texts(node: Node) -> list[str]:
    return [node.name] if node.kind == "text" else [text for arg in node.args for text in _texts(arg)]


def _set_expressions(analysis: Analysis, data: Data) -> Iterator[Expression]:
    bootstrap = analysis.model.bootstrap
    named = [data.year, data.catch, data.effort, data.latitude, data.longitude, data.vessel]
    named += [rule.where for rule in own_rules(data) + analysis.keep] + [bootstrap and bootstrap.cluster]
    for factor in analysis.factors.values():
        named += [factor.source, *factor.rules.values()]
    for test in analysis.paired_tests.values():
        named += [test.where, *(test.types.values() if test.source == "sets" else ())]
    return filter(None, named)


def _animal_expressions(analysis: Analysis, data: Data) -> Iterator[Expression]:
    if animals := data.animals:
        yield from filter(None, (animals.where, animals.count, animals.length))
        for test in analysis.paired_tests.values():
            yield from test.types.values() if test.source == "animals" else ()
