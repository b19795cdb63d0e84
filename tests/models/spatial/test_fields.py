"""The fields' precision and its factorization, against dense algebra."""

import numpy as np
import pytest
from scipy.special import k1

from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.spatial.fields import PARAMETERS, Fields, Space
from cpue_lib.models.spatial.matern import Matern, autoregression
from cpue_lib.survey.spatial.lattice import build_mesh

YEARS = np.array([2000, 2001, 2004, 2006])
VALUES = np.array([np.log(30), np.log(1.3), np.log(0.6), -0.7])


def fields(yearly):
    random = np.random.RandomState(1)
    points = random.uniform(0, 30, (80, 2))
    mesh = build_mesh(points, 20)
    space = Space(Matern(mesh), yearly, YEARS, 20, 40)
    block = Fields(space, space.columns(mesh.locate(points), random.randint(4, size=80)))
    return block, VALUES[: len(block.start)]


def test_a_fine_mesh_gives_the_matern_covariance():
    around = np.random.RandomState(1).uniform(-50, 50, (5000, 2))
    mesh = build_mesh(around, 4)
    distance = np.hypot(*mesh.vertices.T)
    covariance = np.linalg.solve(Matern(mesh).at(np.log(40)).matrix.toarray(), distance == 0)
    near, scaled = (distance > 5) & (distance < 30), np.sqrt(8) / 40 * distance
    assert covariance[distance == 0] == pytest.approx(1, abs=0.05)
    assert covariance[near] == pytest.approx(scaled[near] * k1(scaled[near]), abs=0.025)


@pytest.mark.parametrize("rho", [-0.6, 0, 0.9])
def test_years_are_correlated_by_their_distance_across_gaps(rho):
    correlation = np.linalg.inv(autoregression(YEARS, rho)[0])
    np.testing.assert_allclose(correlation, rho ** np.abs(YEARS - YEARS[:, None]), atol=1e-12)


@pytest.mark.parametrize("yearly", PARAMETERS)
def test_the_determinant_and_the_slopes_are_those_of_the_precision(yearly):
    block, values = fields(yearly)
    prior = block.prior(values)
    assert prior.log_determinant == pytest.approx(np.linalg.slogdet(prior.precision.toarray())[1])
    np.testing.assert_allclose(
        prior.solve(prior.precision @ block.columns.T.toarray()), block.columns.T.toarray(), atol=1e-9
    )
    for number, step in enumerate(1e-5 * np.eye(len(values))):
        up, down = block.prior(values + step), block.prior(values - step)
        difference = (up.precision - down.precision).toarray() / 2e-5
        np.testing.assert_allclose(prior.slopes[number].toarray(), difference, atol=1e-7)
        change = (up.log_determinant - down.log_determinant) / 2e-5
        assert prior.log_determinant_slopes[number] == pytest.approx(change)


@pytest.mark.parametrize("yearly", PARAMETERS)
def test_eliminating_the_years_in_turn_gives_the_dense_answers(yearly):
    block, values = fields(yearly)
    matrix = block.columns.T @ block.columns + block.prior(values).precision
    factor, inverse = block.factor(matrix), np.linalg.inv(matrix.toarray())
    right, (rows, columns) = np.random.RandomState(2).normal(size=(len(inverse), 3)), matrix.nonzero()
    assert factor.log_determinant == pytest.approx(-np.linalg.slogdet(inverse)[1])
    np.testing.assert_allclose(factor.solve(right), inverse @ right, atol=1e-9)
    np.testing.assert_allclose(factor.solve(right[:, 0]), inverse @ right[:, 0], atol=1e-9)
    np.testing.assert_allclose(factor.inverse_at(rows, columns), inverse[rows, columns], atol=1e-9)
    with pytest.raises(FitFailure, match="singular"):
        block.factor(-matrix)
