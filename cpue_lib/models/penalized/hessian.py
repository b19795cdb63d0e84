"""H = [X Z]′W[X Z] + Q over some parts of a problem, factored around its largest sparse block.

With that block A as the *core* and everything else as the *border*,

    H = [A  B]      T = A⁻¹B      S = D − B′T      H⁻¹ = [A⁻¹ + T S⁻¹ T′   −T S⁻¹]
        [B′ D]                                           [−S⁻¹ T′            S⁻¹ ]

The core is factored as its block sees fit, and only the Schur complement S is dense.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
from scipy.sparse import csr_array, hstack

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.algebra import FitFailure, Matrix
from cpue_lib.models.penalized.blocks import Prior
from cpue_lib.models.penalized.factors import Dense, Diagonal, Factor
from cpue_lib.models.penalized.problem import Problem, consecutive
from cpue_lib.models.penalized.products import (
    Columns,
    chunks,
    cross,
    row_products,
    selected_row_products,
    sparse_cross,
)

DENSE_COUPLING = 10_000_000  # the most entries of a dense B, where the core is diagonal and B can be sparse
LARGEST_BORDER = 6_000  # its dense matrices then take about 1 GB


class Hessian:
    """Vectors hold every coefficient of the problem. Those of parts not `included` count as known."""

    def __init__(
        self, problem: Problem, included: Sequence[int], weight: Floats, priors: Mapping[int, Prior]
    ) -> None:
        """`weight` is minus the second derivative of each row's log likelihood, by pair of predictors."""
        parts = problem.parts
        self.slices, self.predictors = problem.slices, [part.predictor for part in parts]
        sparse_blocks = [part for part in included if part in priors and not parts[part].dense]
        self.core = max(sparse_blocks, key=lambda part: parts[part].size, default=None)
        others = [part for part in included if part != self.core]
        self.border = dict(zip(others, consecutive([parts[part].size for part in others]), strict=True))
        every = np.arange(problem.size)
        self.in_border = np.concatenate([every[:0], *(every[self.slices[part]] for part in others)])
        if len(self.in_border) > LARGEST_BORDER:
            raise FitFailure("too large")
        schur = self._border_matrix(parts, weight, priors)
        self.in_core, self.sweep = slice(0), np.zeros((0, len(schur)))  # T
        self.core_factor: Factor = Diagonal(np.zeros(0))
        if self.core is not None:
            own, block = parts[self.core], problem.blocks[problem.block_parts.index(self.core)]
            matrix = sparse_cross(own, weight[own.predictor, own.predictor], own)
            self.core_factor = block.factor(matrix + priors[self.core].precision)
            self.in_core, self.sweep = self.slices[self.core], np.zeros((own.size, 0))
            if others:
                coupling = self._coupling(own, [parts[part] for part in others], weight)
                self.sweep = self.core_factor.solve(coupling)
                schur = schur - coupling.T @ self.sweep
        self.schur = Dense(schur)
        self.log_determinant = self.core_factor.log_determinant + self.schur.log_determinant

    @property
    def is_costly(self) -> bool:
        """Whether the core needs a real factorization, which then takes nearly all of a fit's time."""
        return not isinstance(self.core_factor, Diagonal)

    def _border_matrix(self, parts: Sequence[Columns], weight: Floats, priors: Mapping[int, Prior]) -> Floats:
        matrix = np.zeros((len(self.in_border),) * 2)
        for a, b in combinations_with_replacement(self.border, 2):
            product = cross(parts[a], weight[parts[a].predictor, parts[b].predictor], parts[b])
            matrix[self.border[a], self.border[b]] = product
            matrix[self.border[b], self.border[a]] = product.T
        for part in self.border.keys() & priors.keys():
            matrix[self.border[part], self.border[part]] += priors[part].precision.toarray()
        return matrix

    def _coupling(self, core: Columns, border: Sequence[Columns], weight: Floats) -> Matrix:
        """B. It is sparse where there is an effect for each trip, say, and another for each vessel."""
        weights = weight[core.predictor]
        if isinstance(self.core_factor, Diagonal) and core.size * len(self.in_border) > DENSE_COUPLING:
            products = [csr_array(sparse_cross(core, weights[part.predictor], part)) for part in border]
            return csr_array(hstack(products))
        return np.hstack([cross(core, weights[part.predictor], part) for part in border])

    def solve(self, right: Floats) -> Floats:
        """H⁻¹ times a vector, or times each column of a matrix."""
        answer, in_core = np.zeros(right.shape), right[self.in_core]
        answer[self.in_border] = border = self.schur.solve(right[self.in_border] - self.sweep.T @ in_core)
        answer[self.in_core] = self.core_factor.solve(in_core) - self.sweep @ border
        return answer

    def trace(self, part: int, matrix: Matrix) -> float:
        """tr(H⁻¹M), where the sparse symmetric M lies in one part's rows and columns."""
        entries = matrix.tocoo()
        rows, columns = entries.row.astype(np.intp), entries.col.astype(np.intp)
        if part == self.core:
            return float(entries.data @ self._core_inverse_at(rows, columns))
        return float(entries.data @ self.schur.inverse[self.border[part], self.border[part]][rows, columns])

    def leverages(self, matrices: Sequence[Matrix | None]) -> Floats:
        """The covariances under H⁻¹ of other rows' predictors, from one matrix or None for each part."""
        pairs = zip(matrices, self.predictors, strict=True)
        return self.row_covariances([None if m is None else Columns(m, k) for m, k in pairs])

    def row_covariances(self, parts: Sequence[Columns | None]) -> Floats:
        """zᵢ′H⁻¹zᵢ for each pair of predictors and each row i."""
        given = {number: part for number, part in enumerate(parts) if part is not None}
        rows, count = next(iter(given.values())).matrix.shape[0], max(self.predictors) + 1
        total = np.zeros((count, count, rows))

        def add(left: Columns, right: Columns, products: Floats) -> None:
            total[left.predictor, right.predictor] += products
            if left is not right:
                total[right.predictor, left.predictor] += products

        border = [(given[part], where) for part, where in self.border.items() if part in given]
        if self.core in given:
            core = given[self.core]
            if isinstance(self.sweep, np.ndarray):
                add(core, core, selected_row_products(core, self._core_inverse_at, core))
                for part, where in border:
                    add(core, part, -row_products(core, self._spread[:, where], part))
            else:  # T S⁻¹ is too large to form, so −ZT joins the border's columns
                add(core, core, selected_row_products(core, self.core_factor.inverse_at, core))
                border.append((Columns(-(core.matrix @ self.sweep), core.predictor), slice(None)))
        for (left, rows_of), (right, columns_of) in combinations_with_replacement(border, 2):
            add(left, right, row_products(left, self.schur.inverse[rows_of, columns_of], right))
        return total

    @cached_property
    def _spread(self) -> Floats:
        """T S⁻¹."""
        return np.asarray(self.sweep @ self.schur.inverse)

    @cached_property
    def _core_diagonal(self) -> Floats:
        every = np.arange(self.sweep.shape[0])
        if isinstance(self.sweep, np.ndarray):
            through_border = np.einsum("ij,ij->i", self._spread, self.sweep)
        else:
            sweep = Columns(self.sweep, 0)
            through_border = row_products(sweep, self.schur.inverse, sweep)
        return np.asarray(self.core_factor.inverse_at(every, every) + through_border)

    def _core_inverse_at(self, rows: Ints, columns: Ints) -> Floats:
        if np.array_equal(rows, columns):
            return self._core_diagonal[rows]
        entries = np.array(self.core_factor.inverse_at(rows, columns))
        if self.border:
            for own in chunks(len(rows), len(self.in_border)):
                entries[own] += np.einsum("ij,ij->i", self._spread[rows[own]], self.sweep[columns[own]])
        return entries
