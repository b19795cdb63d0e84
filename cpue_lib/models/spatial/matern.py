"""The precision of Matérn fields with smoothness 1, by finite elements (Lindgren et al. 2011).

    Q = τ²(κ⁴C + 2κ²G + G C⁻¹ G) = τ² K C⁻¹ K,   K = κ²C + G
    range = √8/κ,   SD = 1/(τκ√(4π))

C is the lumped mass matrix and G the stiffness matrix. With λ the eigenvalues of C⁻¹G, which are found
once, ln|Q| = m·ln τ² + ln|C| + 2 Σ ln(κ² + λ) costs nothing.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cpue_lib.arrays import Floats, Ints
from cpue_lib.survey.spatial.mesh import Mesh


def mass_and_stiffness(mesh: Mesh) -> tuple[Floats, sparse.csr_array]:
    """A triangle gives a corner a third of its area, and two corners their far sides' product ÷ 4·area."""
    areas, sides, triangles = np.abs(mesh.signed_areas), mesh.sides, mesh.triangles
    mass = np.bincount(triangles.ravel(), np.repeat(areas / 3, 3), len(mesh))
    local = sides @ sides.transpose(0, 2, 1) / (4 * areas[:, None, None])
    pairs = np.repeat(triangles, 3, axis=1).ravel(), np.tile(triangles, 3).ravel()
    return np.asarray(mass, float), sparse.csr_array((local.ravel(), pairs), shape=(len(mesh), len(mesh)))


@dataclass(frozen=True)
class Precision:
    """A precision matrix and its ln|·|, with the slopes of both in ln range."""

    matrix: sparse.csr_array
    slope: sparse.csr_array
    log_determinant: float
    log_determinant_slope: float


class Matern:
    def __init__(self, mesh: Mesh) -> None:
        mass, stiffness = mass_and_stiffness(mesh)
        self.size = len(mesh)
        self.mass, self.stiffness = sparse.diags_array(mass, format="csr"), stiffness
        self.squared = stiffness @ sparse.diags_array(1 / mass) @ stiffness
        scaled = stiffness.toarray() / np.sqrt(np.outer(mass, mass))
        self.eigenvalues = np.maximum(np.linalg.eigvalsh(scaled), 0)
        self.log_mass = float(np.log(mass).sum())

    def at(self, log_range: float) -> Precision:
        """Of a field with an SD of 1, where τ²κ² = 1/4π."""
        kappa2, scale = 8 * math.exp(-2 * log_range), 1 / (4 * math.pi)
        first, last, shifted = kappa2 * self.mass, self.squared / kappa2, kappa2 + self.eigenvalues
        return Precision(
            scale * (first + 2 * self.stiffness + last),
            2 * scale * (last - first),
            float(self.size * math.log(scale / kappa2) + self.log_mass + 2 * np.log(shifted).sum()),
            float(2 * self.size - 4 * (kappa2 / shifted).sum()),
        )


def autoregression(years: Ints, rho: float) -> tuple[Floats, Floats]:
    """The inverse of the correlation ρ^d between years that are d apart, and its slope in ρ.

    A year without sets needs no field: r = ρ^d links the sampled years on either side of it. Each link adds
    r²/(1 − r²) to both of its entries on the diagonal, and has −r/(1 − r²) between them.
    """
    gaps = np.diff(years)
    r, r_slope = rho**gaps, gaps * rho ** (gaps - 1)
    rest = 1 - r**2
    return (
        np.eye(len(years)) + _links(r**2 / rest, -r / rest),
        _links(2 * r * r_slope / rest**2, -(1 + r**2) * r_slope / rest**2),
    )


def _links(own: Floats, between: Floats) -> Floats:
    return np.asarray(np.diag(np.convolve(own, [1, 1])) + np.diag(between, 1) + np.diag(between, -1))
