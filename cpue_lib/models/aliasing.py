"""Columns of a design that add no rank, and what can be estimated without them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.models.absorption import factor, independent_columns
from cpue_lib.models.algebra import Matrix, cross_product, dense

ROUNDING = 1e-6


class Aliases:
    """A fit has coefficients for the kept columns only. Adding any N·t to them fits equally well."""

    def __init__(self, x: Matrix) -> None:
        self._cross = cross_product(x, np.ones(x.shape[0]))
        self.kept = independent_columns(self._cross)
        self.is_full = len(self.kept) == x.shape[1]
        self._empty = self._cross.diagonal() == 0
        self._choice: Floats | None = None  # t = choice · β
        self._free: Floats | None = None  # the directions of t that this choice leaves open

    @cached_property
    def _null(self) -> Floats:
        """N, with a column for each dropped column of X that is not all zeros."""
        dropped = np.setdiff1d(np.flatnonzero(~self._empty), self.kept)
        null, of_kept = np.zeros((len(self._empty), len(dropped))), self._cross[self.kept]
        null[dropped, np.arange(len(dropped))] = 1
        if len(dropped):
            null[self.kept] = -factor(of_kept[:, self.kept]).solve(dense(of_kept[:, dropped]))
        return null

    def estimable(self, contrasts: Floats) -> bool:
        if self.is_full:
            return True
        if np.abs(contrasts[:, self._empty]).max(initial=0) > ROUNDING:
            return False
        return bool(np.abs(contrasts @ self._null).max(initial=0) < ROUNDING)

    def identifies(self, columns: Mask) -> bool:
        """Whether each of these columns' coefficients is estimable."""
        if self.is_full:
            return True
        return not self._empty[columns].any() and bool(np.abs(self._null[columns]).max(initial=0) < ROUNDING)

    def centre(self, x: Matrix, weight: Floats, blocks: Sequence[Mask]) -> None:
        """Choose the t under which each block of columns in turn varies least over the sets.

        A nested factor's effects then have a mean of zero within each outer level, whatever the coding.
        """
        null, share = self._null, weight / weight.sum()
        cross, means = cross_product(x, share), x.T @ share
        free, choice = np.eye(null.shape[1]), np.zeros(null.T.shape)
        for block in blocks:
            moves = (null @ free) * block[:, None]
            pull = (cross @ moves - np.outer(means, means @ moves)) * block[:, None]
            spread, directions = np.linalg.eigh(moves.T @ pull)
            moved = spread > 1e-12
            inverse = (directions[:, moved] / spread[moved]) @ directions[:, moved].T
            choice -= free @ inverse @ (pull.T + (pull.T @ null) @ choice)
            free = free @ directions[:, ~moved]
        self._choice, self._free = choice[:, self.kept], free

    def gaps(self, x: Matrix) -> Floats:
        """A linear function of each row that is zero only if the fit determines the row's prediction."""
        null = self._null if self._free is None else self._null @ self._free
        mix = np.random.RandomState(0).uniform(1, 2, len(null))  # so that no two directions cancel
        return np.asarray(x @ (null @ mix[: null.shape[1]] + self._empty * mix))

    def reduced(self, x: Matrix) -> Matrix:
        """Rows of all columns, as rows of the kept ones. Only inestimable rows depend on t."""
        if self.is_full:
            return x
        kept = x[:, self.kept]
        if self._choice is None:
            return kept
        gap = x @ self._null
        gap[np.abs(gap) < ROUNDING] = 0
        if isinstance(x, np.ndarray):
            return kept + gap @ self._choice
        from scipy.sparse import csr_array

        return kept + csr_array(gap) @ csr_array(self._choice)
