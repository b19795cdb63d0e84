"""X′WX for a design with hundreds or thousands of levels, without writing it out.

A set lies in one level of a factor, so that factor's block D of X′WX is diagonal, and can be absorbed:

    X′WX = | D   B |      (X′WX)⁻¹ = | D⁻¹  0 | + U S U′,     U = | −D⁻¹B |,     S = (C − B′D⁻¹B)⁻¹
           | B′  C |                 | 0    0 |                   |   I   |

Time and memory then grow with the number of levels, and not with its cube and square.
"""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.models import algebra
from cpue_lib.models.algebra import Cholesky, Covariance, FitFailure, Matrix, cross_product

MANY_LEVELS = 200  # a smaller block is not worth absorbing


@dataclass(frozen=True)
class LowRank:
    """The covariance diag(d) + U S U′."""

    d: Floats
    u: Floats
    s: Floats

    def __matmul__(self, right: Floats) -> Floats:
        return np.asarray((self.d * right.T).T + self.u @ (self.s @ (self.u.T @ right)))

    def __mul__(self, scale: float) -> "LowRank":
        return LowRank(self.d * scale, self.u, self.s * scale)

    def row_variances(self, x: Matrix) -> Floats:
        return np.asarray((x * x) @ self.d + algebra.row_variances(x @ self.u, self.s))

    def around(self, meat: Matrix) -> "LowRank":
        """Σ·meat·Σ, for a meat that is diagonal in the absorbed block too."""
        reach = meat @ self.u
        s = np.block([[self.s @ self.u.T @ reach @ self.s, self.s], [self.s, np.zeros_like(self.s)]])
        return LowRank(self.d**2 * meat.diagonal(), np.hstack([self.u, self.d[:, None] * reach]), s)

    def wald(self, columns: Mask, beta: Floats) -> float:
        """β′Σ⁻¹β over some absorbed columns, by Woodbury's identity."""
        d, u, effects = self.d[columns], self.u[columns], beta[columns]
        pull = u.T @ (effects / d)
        inner = np.eye(len(self.s)) + self.s @ (u.T / d) @ u
        return float(effects @ (effects / d) - pull @ np.linalg.solve(inner, self.s @ pull))


class Absorbed:
    """A factored X′WX, with the same methods as `Cholesky`."""

    def __init__(self, cross: Matrix, block: Mask, ridge: float = 0.0) -> None:
        if not (cross.diagonal()[block] > 0).all():
            raise FitFailure("singular")
        self.block = block
        self.d, self.u, schur = _eliminate(cross, block, ridge)
        self.rest = Cholesky(schur)

    def solve(self, right: Floats) -> Floats:
        return np.asarray((self.d * right.T).T + self.u @ self.rest.solve(self.u.T @ right))

    def inverse(self) -> LowRank:
        return LowRank(self.d, self.u, self.rest.inverse())

    def log_determinant(self) -> float:
        return self.rest.log_determinant() - float(np.log(self.d[self.block]).sum())


def _eliminate(cross: Matrix, block: Mask, ridge: float = 0.0) -> tuple[Floats, Floats, Floats]:
    """The diagonal of D⁻¹ (zero outside the block), U, and S⁻¹."""
    diagonal, rest = cross.diagonal() * (1 + ridge), np.flatnonzero(~block)
    d = np.divide(1, diagonal, out=np.zeros(len(block)), where=block & (diagonal > 0))
    columns = cross[:, rest].toarray()
    columns[rest, np.arange(len(rest))] = diagonal[rest]
    u = -d[:, None] * columns
    u[rest, np.arange(len(rest))] = 1
    return d, u, u.T @ columns


def _diagonal_block(cross: Matrix) -> Mask:
    """The longest run of columns that share no row of X, if it is long enough to absorb."""
    size = cross.shape[0]
    block = np.zeros(size, bool)
    if isinstance(cross, np.ndarray) or size < MANY_LEVELS:
        return block
    entries = cross.tocoo()
    above = entries.row < entries.col
    first_shared = np.full(size, size)
    np.minimum.at(first_shared, entries.row[above], entries.col[above])
    ends = np.minimum.accumulate(first_shared[::-1])[::-1]
    start = int(np.argmax(ends - np.arange(size)))
    block[start : ends[start]] = MANY_LEVELS <= ends[start] - start < size
    return block


def factor(cross: Matrix, ridge: float = 0.0) -> Cholesky | Absorbed:
    if (block := _diagonal_block(cross)).any():
        return Absorbed(cross, block, ridge)
    return Cholesky(algebra.dense(cross), ridge)


def information(x: Matrix, weight: Floats, ridge: float = 0.0) -> Cholesky | Absorbed:
    """X′WX, factored."""
    return factor(cross_product(x, weight), ridge)


def sandwich(bread: Covariance, meat: Matrix) -> Floats | LowRank:
    if isinstance(bread, LowRank):
        return bread.around(meat)
    return bread @ (bread @ algebra.dense(meat)).T


def independent_columns(cross: Matrix) -> Ints:
    """A largest set of linearly independent columns of X, from X′X."""
    diagonal = cross.diagonal()
    if not (block := _diagonal_block(cross)).any():
        return algebra.independent_columns(algebra.dense(cross), diagonal)
    d, _, schur = _eliminate(cross, block)
    others = np.flatnonzero(~block)[algebra.independent_columns(schur, diagonal[~block])]
    return np.union1d(np.flatnonzero(d), others)
