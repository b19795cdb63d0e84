"""Where an analysis reads the column of vessels, and which vessels it names there."""

from collections.abc import Iterator

from cpue_lib.errors import CpueError
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.expression import Expression, Node
from cpue_lib.spec.factors import Factor


def _tree(expression: Expression) -> Node:
    """What cannot be parsed was read as the name of a column."""
    try:
        return expression.parse()
    except CpueError:
        return Node("column", expression.text)


def columns_of(expression: Expression) -> set[str]:
    """The whole text may be one column's name, as 'Boat-ID' is."""
    return {name.casefold() for name in (*_tree(expression).columns(), expression.text)}


def vessel_columns(analysis: Analysis) -> set[str]:
    """The columns that hold the vessels, and plain copies of these under 'data.columns'."""
    found: set[str] = set()
    for data in analysis.sources.values():
        own = columns_of(data.vessel) if data.vessel else set()
        for name, meaning in reversed(data.columns.items()):
            if name.casefold() in own:
                own |= columns_of(meaning)
        for name, meaning in data.columns.items():
            if meaning.text.strip("`").casefold() in own:
                own.add(name.casefold())
        found |= own
    return found


def named_in(analysis: Analysis, columns: set[str]) -> set[str]:
    """The values that a column of vessels is compared with, or grouped by."""
    names: set[str] = set()
    for section in analysis.sections():
        for _, value in section:
            for item in value.values() if isinstance(value, dict) else [value]:
                if isinstance(item, Expression):
                    names.update(_compared(_tree(item), columns))
        if isinstance(section, Factor) and section.source and columns_of(section.source) & columns:
            names.update(name for group in section.groups.values() for name in group)
    return names


def _compared(node: Node, columns: set[str]) -> Iterator[str]:
    on_vessels = any(arg.kind == "column" and arg.name.casefold() in columns for arg in node.args)
    if on_vessels and node.name in ("==", "!=", "in"):
        yield from (arg.name for arg in node.args if arg.kind in ("text", "number"))
    for arg in node.args:
        yield from _compared(arg, columns)
