"""Catches and counts, which are added up over rows, so that none may be taken twice."""

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.spec.expression import Expression
from cpue_lib.survey.expressions.scope import Scope

SINGLE_ANIMALS = 0.9  # where this share of the counts is 1, a row is an animal


def amounts(scope: Scope, expression: Expression, sets: Ints, what: str = "catch") -> Floats:
    """The amount in each row, given the set of each. A cell merged over several rows counts once."""
    table, values = scope.table, scope.numbers(expression)
    if (values < 0).any():
        coded = table.code_remedy(scope.tree(expression).columns(), values < 0)
        remedy = f"Correct it. {coded}" if coded else "Correct it, or list it under 'missing'."
        raise table.refuse(values < 0, f"the {what} is negative in '{expression.text[:80]}'", remedy)
    columns = [table.columns.cells(name).copied for name in scope.tree(expression).value_columns()]
    merged = [copied[table.rows] for copied in columns if copied is not None]
    if not merged or len(merged) < len(columns):
        return values
    again = np.logical_and.reduce(merged) & (values > 0)
    follows_in_set = np.append(False, (np.diff(sets) == 0) & (np.diff(table.rows) == 1))
    if (shared := again & ~follows_in_set).any():
        cause = f"the {what} is in a merged cell, which it shares with another set or species"
        raise table.refuse(shared, cause, "Unmerge the cells, and give each row its own value.")
    return np.where(again, 0, values)


def note_repeated_amounts(scope: Scope, expression: Expression, values: Floats) -> None:
    """Equal rows are normal where each is one animal, and harmless where they add nothing."""
    adds = values > 0
    if not adds.any() or not scope.tree(expression).value_columns():
        return
    if rows_are_animals(values):
        adds &= values != 1
    scope.table.take(adds).note_repeats("Each was added to the catch.")


def rows_are_animals(counts: Floats) -> bool:
    return bool((counts == 1).sum() >= SINGLE_ANIMALS * (counts > 0).sum())
