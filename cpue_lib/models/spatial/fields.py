"""A component's fields as one block of the Laplace engine: each year's, and then the spatial one.

With Q the Matérn precision at an SD of 1 and R the correlation between years, the block's precision is

    [ R⁻¹/σ_ε²     0    ]
    [    0      1/σ_ω²  ]  ⊗  Q
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.algebra import Matrix
from cpue_lib.models.penalized.blocks import Prior
from cpue_lib.models.spatial.chain import Chain
from cpue_lib.models.spatial.matern import Matern, autoregression
from cpue_lib.survey.spatial.mesh import Located

RANGE, SPATIAL_SD, YEARLY_SD, RHO = "range", "spatial_sd", "yearly_sd", "rho"
PARAMETERS = {  # the engine searches their logarithms, and artanh ρ
    "none": (RANGE, SPATIAL_SD),
    "independent": (RANGE, SPATIAL_SD, YEARLY_SD),
    "ar1": (RANGE, SPATIAL_SD, YEARLY_SD, RHO),
}
_SDS, _LARGEST_RHO = (1e-4, 1e3), 0.999
_BEYOND = 20  # how many times below the mesh's spacing, or above the survey's extent, a range may go


@dataclass(frozen=True)
class Space:
    """What the fields of every component share."""

    matern: Matern
    yearly: str
    years: Ints
    spacing: float  # of the mesh, in km
    extent: float  # of the sets

    @property
    def yearly_fields(self) -> int:
        return 0 if self.yearly == "none" else len(self.years)

    def columns(self, points: Located, year: Ints) -> Matrix:
        """The matrix that interpolates the sum of the fields to the points, each in its year."""
        size, vertices, weights = self.matern.size, points.vertices, points.weights
        places = vertices + size * self.yearly_fields
        if self.yearly_fields:
            places, weights = np.hstack([vertices + size * year[:, None], places]), np.tile(weights, 2)
        starts = places.shape[1] * np.arange(len(places) + 1)
        shape = len(places), size * (self.yearly_fields + 1)
        return sparse.csr_array((weights.ravel(), places.ravel(), starts), shape=shape)


@dataclass(frozen=True)
class Fields:
    space: Space
    columns: Matrix
    predictor: int = 0

    @property
    def names(self) -> tuple[str, ...]:
        return PARAMETERS[self.space.yearly]

    @property
    def start(self) -> Floats:
        reach = max(self.space.extent / 8, 2 * self.space.spacing)
        return np.append(np.log([reach, 0.8, 0.5]), 0.3)[: len(self.names)]

    @property
    def bounds(self) -> Floats:
        ranges = self.space.spacing / _BEYOND, self.space.extent * _BEYOND
        rhos = np.arctanh([-_LARGEST_RHO, _LARGEST_RHO])
        return np.vstack([np.log([ranges, _SDS, _SDS]), rhos])[: len(self.names)]

    def prior(self, parameters: Floats) -> Prior:
        """|A ⊗ Q| = |A|^m·|Q|^k, for m vertices and k fields."""
        within, size = self.space.matern.at(parameters[0]), self.space.matern.size
        between, slopes = self._between_fields(parameters)
        inverse = np.asarray(np.linalg.inv(between), float)
        return Prior(
            _kronecker(between, within.matrix),
            [_kronecker(between, within.slope), *(_kronecker(slope, within.matrix) for slope in slopes)],
            size * float(np.linalg.slogdet(between)[1]) + len(between) * within.log_determinant,
            np.array(
                [len(between) * within.log_determinant_slope, *(size * np.vdot(inverse, s) for s in slopes)]
            ),
            partial(_solve, inverse, within.matrix),
        )

    def _between_fields(self, parameters: Floats) -> tuple[Floats, list[Floats]]:
        """The small matrix A, and its slope in each parameter but the range."""
        count = self.space.yearly_fields
        spatial, yearly, in_rho = np.zeros((3, count + 1, count + 1))
        spatial[-1, -1] = np.exp(-2 * parameters[1])
        if count:
            rho = np.tanh(parameters[3]) if RHO in self.names else 0.0
            inverse, slope = np.exp(-2 * parameters[2]) * np.array(autoregression(self.space.years, rho))
            yearly[:-1, :-1], in_rho[:-1, :-1] = inverse, slope * (1 - rho**2)
        return spatial + yearly, [-2 * spatial, -2 * yearly, in_rho][: len(self.names) - 1]

    def factor(self, matrix: Matrix) -> Chain:
        return Chain(matrix.tocsr(), self.space.matern.size, RHO in self.names)


def _solve(inverse: Floats, within: Matrix, right: Floats) -> Floats:
    """(A ⊗ Q)⁻¹ = A⁻¹ ⊗ Q⁻¹."""
    by_field = np.linalg.inv(within.toarray()) @ right.reshape(len(inverse), within.shape[0], -1)
    return np.tensordot(inverse, by_field, 1).reshape(right.shape)


def _kronecker(between: Floats, within: Matrix) -> Matrix:
    return sparse.kron(sparse.coo_array(between), within, format="csr")
