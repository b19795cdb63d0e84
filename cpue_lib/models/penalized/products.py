"""The two products of design matrices that the engine needs, for dense and sparse matrices alike."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.algebra import Matrix

Entries = Callable[[Ints, Ints], Floats]  # a matrix of which only some entries are ever read
_ENTRIES_AT_ONCE = 100_000  # of a temporary matrix, which then stays in the processor's cache


def chunks(rows: int, width: int) -> list[slice]:
    step = max(_ENTRIES_AT_ONCE // max(width, 1), 1_000)
    return [slice(first, first + step) for first in range(0, max(rows, 1), step)]


class Columns:
    """Some columns of one linear predictor, with the forms of them that the products use again and again."""

    def __init__(self, matrix: Matrix, predictor: int) -> None:
        self.dense = isinstance(matrix, np.ndarray)
        self.matrix = matrix if self.dense else csr_array(matrix)
        self.predictor, self.size = predictor, int(matrix.shape[1])

    @cached_property
    def transposed(self) -> Matrix:
        return self.matrix.T

    @cached_property
    def slots(self) -> list[tuple[Ints, Floats]]:
        """The column and value of every row's first entry, of its second, and so on.

        A row that has run out of entries repeats its last column with a value of zero.
        """
        matrix = csr_array(self.matrix)
        first, count = matrix.indptr[:-1], np.diff(matrix.indptr)
        slots = []
        for slot in range(count.max(initial=0)):
            place = np.maximum(first + np.minimum(slot, count - 1), 0)
            slots.append((matrix.indices[place].astype(np.intp), matrix.data[place] * (slot < count)))
        return slots

    def weighted(self, weight: Floats) -> Matrix:
        """WX."""
        if self.dense:
            return self.matrix * weight[:, None]
        matrix = self.matrix
        data = matrix.data * np.repeat(weight, np.diff(matrix.indptr))
        return csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def sparse_cross(left: Columns, weight: Floats, right: Columns) -> Matrix:
    """A′WB, which is sparse unless A or B is dense."""
    if left is right and not left.dense and len(left.slots) == 1:
        (column, value), every = left.slots[0], np.arange(left.size + 1)
        return csr_array((np.bincount(column, weight * value**2, left.size), every[:-1], every))
    return left.transposed @ right.weighted(weight)


def cross(left: Columns, weight: Floats, right: Columns) -> Floats:
    """A′WB as a dense matrix."""
    if left.dense and not right.dense:
        return cross(right, weight, left).T
    if right.dense:
        if left.dense:
            pieces = chunks(len(weight), right.size)
            return np.asarray(sum(left.matrix[c].T @ (right.matrix[c] * weight[c, None]) for c in pieces))
        return np.asarray(left.weighted(weight).T @ right.matrix)
    total = np.zeros(left.size * right.size)
    for row, row_value in left.slots:
        first, weighted = row * right.size, weight * row_value
        for column, column_value in right.slots:
            total += np.bincount(first + column, weighted * column_value, len(total))
    return total.reshape(left.size, right.size)


def row_products(left: Columns, middle: Floats, right: Columns) -> Floats:
    """The diagonal of A·M·B′."""
    if left.dense and not right.dense:
        return row_products(right, middle.T, left)
    if not right.dense:
        return selected_row_products(left, lambda rows, columns: middle[rows, columns], right)
    if not left.dense:
        return np.asarray(np.einsum("ij,ij->i", left.matrix @ middle, right.matrix))
    pieces = chunks(len(right.matrix), right.size)
    return np.concatenate([np.einsum("ij,ij->i", left.matrix[c] @ middle, right.matrix[c]) for c in pieces])


def selected_row_products(left: Columns, entries: Entries, right: Columns) -> Floats:
    """The diagonal of A·M·B′, from only the entries of M that meet in a row. If A is B, M is symmetric."""
    total = np.zeros(left.matrix.shape[0])
    for slot, (row, row_value) in enumerate(left.slots):
        for other, (column, column_value) in enumerate(right.slots):
            if left is right and other > slot:
                break
            product = row_value * column_value * entries(row, column)
            total += 2 * product if left is right and other < slot else product
    return total
