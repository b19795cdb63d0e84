"""The names that an expression may use: a table's columns, and those computed from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from cpue_lib.arrays import Floats
from cpue_lib.errors import CpueError, Problems
from cpue_lib.spec.expression import Expression, Node
from cpue_lib.survey.expressions.evaluation import Evaluation
from cpue_lib.survey.labels import Labels
from cpue_lib.survey.reading.grid import fold
from cpue_lib.survey.reading.table import Table


@dataclass(frozen=True)
class Scope:
    """A table and the computed columns that expressions over it may use."""

    table: Table
    defined: Mapping[str, Node | CpueError] = field(default_factory=dict)

    def on(self, table: Table) -> "Scope":
        return replace(self, table=table)

    def define(self, name: str, expression: Expression) -> "Scope":
        """A faulty definition is kept as its error, which each use raises again."""
        try:
            meaning: Node | CpueError = self.tree(expression)
        except CpueError as error:
            meaning = error
        return replace(self, defined={**self.defined, fold(name): meaning})

    def tree(self, expression: Expression) -> Node:
        """The expression in terms of the file's own columns, all of which exist."""
        whole = expression.text
        is_name = fold(whole) in self.defined or self.table.columns.has(whole)
        tree = self._expand(Node("column", whole) if is_name else expression.parse(), expression)
        problems = Problems()
        for name in dict.fromkeys(tree.columns()):
            with problems.gather():
                self.table.columns.cells(name, expression.place)
        problems.stop_if_any()
        return tree

    def _expand(self, node: Node, source: Expression) -> Node:
        if node.kind == "column":
            meaning = self.defined.get(fold(node.name), node)
            if isinstance(meaning, CpueError):
                raise meaning
            is_truth = meaning is node and fold(node.name) in ("true", "false")
            return Node("text", node.name) if is_truth and not self.table.columns.has(node.name) else meaning
        return (
            source.apply(node.name, *(self._expand(arg, source) for arg in node.args)) if node.args else node
        )

    def numbers(self, expression: Expression) -> Floats:
        return Evaluation(self.table, expression).finite(self.tree(expression))

    def effort(self, expression: Expression) -> Floats:
        """In an effort, a single hour() can only be that of a duration."""
        tree = self.tree(expression)
        is_soak = tree.calls("hour") == 1 and not _tests_hour(tree)
        return Evaluation(self.table, expression, elapsed=is_soak).finite(tree)

    def condition(self, expression: Expression) -> Floats:
        return Evaluation(self.table, expression).condition(self.tree(expression))

    def labels(self, expression: Expression) -> Labels:
        return Evaluation(self.table, expression).labels(self.tree(expression))

    def hours(self, expression: Expression) -> Floats:
        """The time of day. A computed number counts as hours."""
        tree = self.tree(expression)
        clock = expression.apply("hour", tree) if tree.kind == "column" else tree
        hours = Evaluation(self.table, expression).finite(clock)
        if tree.kind == "column":
            cause = f"column '{tree.name}' is over 24 hours, and was read as a time on a later day."
            self.table.note(hours > 24, cause, "If it is a duration, give the factor 'breaks' on its hour().")
        return hours

    def dates(self, expression: Expression) -> pd.DatetimeIndex:
        return Evaluation(self.table, expression).dates(self.tree(expression), "date")


def _tests_hour(node: Node) -> bool:
    return (node.name == "if" and bool(node.args) and node.args[0].calls("hour") > 0) or any(
        map(_tests_hour, node.args)
    )
