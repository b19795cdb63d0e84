"""The Hessian of the fields, factorized one year at a time.

A year's field touches only the fields of the years beside it, and the spatial field s that all years share.
With D the year's own block, E its link to the year before and B its link to s, eliminating the years in
turn gives

    Y = B − E·G₋,   P = (D − E·P₋·E′)⁻¹,   G = P·Y,   and for the spatial field S = H_ss − Σ Y′G

where ₋ marks the year before. ln|H| = ln|S| − Σ ln|P|. Going back through the years, with F = P·E₊′, the
blocks of V = H⁻¹ that lie on H's pattern are (Takahashi's equations)

    V_ts = −F·V_₊s − G·V_ss,    V_t₊ = −F·V_₊₊ − G·V_₊s′,    V_tt = P − V_t₊·F′ − V_ts·G′

Independent years have no E. Time and memory are linear in the years.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.algebra import FitFailure


def _inverse(matrix: Floats) -> tuple[Floats, float]:
    """The inverse and ln|·| of a symmetric matrix, which is overwritten."""
    root, failed = lapack.dpotrf(matrix.T, lower=True, clean=True, overwrite_a=True)
    log_determinant = np.nan if failed else 2 * float(np.log(root.diagonal()).sum())
    if not np.isfinite(log_determinant):
        raise FitFailure("singular")
    half = lapack.dpotri(root, lower=True, overwrite_c=True)[0]
    whole = np.add(half, half.T, order="C")
    np.fill_diagonal(whole, half.diagonal())
    return whole, log_determinant


class Chain:
    """The factors of a matrix whose rows are the vertices of each year's field, then of the spatial one."""

    def __init__(self, matrix: sparse.csr_array, vertices: int, linked: bool) -> None:
        self.vertices, self.years = vertices, matrix.shape[0] // vertices - 1
        self.p = np.empty((self.years, vertices, vertices))
        self.g = np.empty((self.years, vertices, vertices))
        self.links = {t: self._block(matrix, t, t - 1) for t in range(1, self.years) if linked}
        self.log_determinant = 0.0
        schur = self._block(matrix, self.years, self.years).toarray()
        for t in range(self.years):
            d, y = self._block(matrix, t, t).toarray(), self._block(matrix, t, self.years)
            if (e := self.links.get(t)) is not None:
                d -= e @ (e @ self.p[t - 1]).T
                y = y.toarray() - e @ self.g[t - 1]
            self.p[t], log_determinant = _inverse(d)
            self.g[t] = self.p[t] @ y
            schur -= y.T @ self.g[t]
            self.log_determinant += log_determinant
        self.shared, log_determinant = _inverse(schur)
        self.log_determinant += log_determinant

    def _block(self, matrix: sparse.csr_array, down: int, across: int) -> sparse.csr_array:
        size = self.vertices
        return matrix[down * size : (down + 1) * size, across * size : (across + 1) * size]

    def solve(self, right: Floats) -> Floats:
        solution = np.array(right, float).reshape(self.years + 1, self.vertices, -1)
        for t in range(self.years):
            if t in self.links:
                solution[t] -= self.links[t] @ solution[t - 1]
            solution[-1] -= self.g[t].T @ solution[t]
            solution[t] = self.p[t] @ solution[t]
        solution[-1] = self.shared @ solution[-1]
        for t in reversed(range(self.years)):
            solution[t] -= self.g[t] @ solution[-1]
            if t + 1 in self.links:
                solution[t] -= self.p[t] @ (self.links[t + 1].T @ solution[t + 1])
        return solution.reshape(right.shape)

    @cached_property
    def _blocks(self) -> Floats:
        """For each field, the blocks of the inverse with itself, with the spatial field and with the next."""
        blocks = np.empty((2 + bool(self.links), self.years + 1, self.vertices, self.vertices))
        own, with_shared, minus_shared = blocks[0], blocks[1], -self.shared
        own[-1] = self.shared
        for t in reversed(range(self.years)):
            p, g = self.p[t], self.g[t]
            np.matmul(g, minus_shared, out=with_shared[t])
            if t + 1 in self.links:
                minus_f = -(self.links[t + 1] @ p).T
                with_shared[t] += minus_f @ with_shared[t + 1]
                blocks[2, t] = minus_f @ own[t + 1] - g @ with_shared[t + 1].T
                p = p + blocks[2, t] @ minus_f.T
            np.subtract(p, with_shared[t] @ g.T, out=own[t])
        return blocks

    def inverse_at(self, rows: Ints, columns: Ints) -> Floats:
        """Entries of the inverse, which must lie in blocks where the matrix has entries."""
        low, high, size = np.minimum(rows, columns), np.maximum(rows, columns), self.vertices
        first, second = low // size, high // size
        kind = np.where(second == self.years, first < second, 2 * (second - first))
        return np.asarray(
            self._blocks.take((kind * self._blocks[0].size) + low * size + high - second * size)
        )
