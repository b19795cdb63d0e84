"""The engine against dense matrix algebra and numerical derivatives."""

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import multivariate_normal

from cpue_lib.models import families
from cpue_lib.models.families.inflated import ZeroInflated
from cpue_lib.models.penalized import hessian
from cpue_lib.models.penalized.blocks import Independent, Intercepts, indicators
from cpue_lib.models.penalized.fit import fit_penalized
from cpue_lib.models.penalized.marginal import Point, outer_coefficients
from cpue_lib.models.penalized.problem import Problem
from cpue_lib.models.penalized.search import FULL, curvature, free_values, minimize
from cpue_lib.models.rows import Rows

SETS = 400
FAMILIES = {
    "binomial": families.Binomial(),
    "normal": families.Normal(),
    "gamma": families.Gamma(),
    "poisson": families.Poisson(),
    "negative binomial": families.NegativeBinomial(2.0),
    "tweedie": families.Tweedie(1.4, False, 1.2),
    "inflated poisson": families.Poisson(),
    "inflated negative binomial": families.NegativeBinomial(2.0),
}


def simulated(name, restricted=False, area_sd=0.5, with_blocks=True):
    random = np.random.RandomState(3)
    x = np.column_stack([np.ones(SETS), random.normal(size=SETS), 100 * random.uniform(size=SETS)])
    vessel, area, wiggle = random.randint(30, size=SETS), np.arange(SETS) % 8, random.normal(size=(SETS, 4))
    eta = x @ [0.6, 0.4, 0.003] + random.normal(0, 0.7, 30)[vessel] + random.normal(0, area_sd, 8)[area]
    mu = np.exp(eta := eta + wiggle @ [0.3, -0.2, 0.1, 0.2])
    counts = random.poisson(mu * (random.gamma(2, 0.5, SETS) if "negative" in name else 1))
    y = {
        "binomial": random.uniform(size=SETS) < expit(eta),
        "normal": random.normal(eta),
        "gamma": random.gamma(2, mu / 2),
        "tweedie": random.gamma(1.5 * counts, 0.7),
    }.get(name, counts * (random.uniform(size=SETS) > 0.3 * ("inflated" in name)))
    zeros = np.zeros(SETS)
    likelihood = FAMILIES[name].likelihood(Rows({}, y.astype(float), zeros, zeros + 1, zeros + 1, zeros))
    blocks = [Intercepts(indicators(vessel, 30)), Intercepts(indicators(area, 8)), Independent(wiggle)]
    fixed = [x]
    if "inflated" in name:
        likelihood, fixed = ZeroInflated(likelihood), [x, x[:, :2]]
        blocks.append(Intercepts(indicators(area, 8), predictor=1))
    return Problem(likelihood, fixed, [zeros] * len(fixed), blocks if with_blocks else [], restricted)


def differences(function, at, size=1e-4):
    steps = size * np.eye(len(at))
    return np.array([(function(at + step) - function(at - step)) / (2 * size) for step in steps])


@pytest.mark.parametrize("restricted", [False, True])
@pytest.mark.parametrize("name", FAMILIES)
def test_the_gradient_is_that_of_the_loss(name, restricted):
    problem = simulated(name, restricted)
    beta = np.array([0.5, 0.3, 0.002, -1.0, 0.1])[: problem.fixed_size]
    outer = np.concatenate([beta[: outer_coefficients(problem)], problem.start])
    point = Point(problem, outer, np.concatenate([beta, np.zeros(problem.size - len(beta))]))
    numerical = differences(lambda at: Point(problem, at, point.coefficients).loss, outer, 1e-5)
    assert point.gradient == pytest.approx(numerical, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("name", ["normal", "tweedie"])
def test_the_average_information_is_near_the_curvature_at_the_minimum(name):
    point = minimize(problem := simulated(name), np.zeros(problem.size), FULL.settled)
    exact = curvature(point, free_values(point), FULL)
    scale = np.sqrt(np.outer(exact.diagonal(), exact.diagonal()))
    assert np.abs((point.average_information() - exact) / scale).max() < 0.1


@pytest.mark.parametrize("name", ["negative binomial", "inflated poisson"])
def test_the_joint_covariance_adds_the_uncertainty_of_the_outer_values(name):
    problem = simulated(name)
    fit = fit_penalized(problem)
    size, free = problem.fixed_size, np.diag(fit.covariance.outer) > 0
    outer = np.concatenate([fit.coefficients[:size], *fit.parameters, fit.family_parameters])
    point = Point(problem, outer, fit.coefficients)
    assert np.abs(point.gradient[free]).max() < 1e-2
    second = differences(lambda at: Point(problem, at, fit.coefficients).gradient, outer, 1e-5)[free][:, free]
    jacobian = differences(lambda at: Point(problem, at, fit.coefficients).coefficients, outer, 1e-5)[free].T
    whole = np.zeros((len(problem.offsets), SETS, problem.size))
    for part, where in zip(problem.parts, problem.slices, strict=True):
        whole[part.predictor][:, where] = part.matrix @ np.eye(part.size)
    inner = -np.einsum("aij,abi,bik->jk", whole, point.position.kernel.second, whole, optimize=True)[
        size:, size:
    ]
    sds = [
        np.full(b.columns.shape[1], np.exp(p)) for b, p in zip(problem.blocks, fit.parameters, strict=True)
    ]
    expected = jacobian @ np.linalg.inv(second) @ jacobian.T
    expected[size:, size:] += np.linalg.inv(inner + np.diag(np.concatenate(sds) ** -2))
    assert fit.covariance.of(np.eye(problem.size)) == pytest.approx(expected, rel=2e-3, abs=2e-5)
    rows = whole.sum(axis=0)
    variances = fit.covariance.variances([part.matrix for part in problem.parts])
    assert variances == pytest.approx(np.diag(rows @ expected @ rows.T), rel=1e-3)


def test_the_approximation_is_exact_for_a_normal_response():
    problem = simulated("normal")
    fit = fit_penalized(problem)
    covariance = np.exp(fit.family_parameters[0]) * np.eye(SETS)
    for block, (log_sd,) in zip(problem.blocks, fit.parameters, strict=True):
        covariance += np.exp(2 * log_sd) * (block.columns @ block.columns.T)
    mean = problem.parts[0].matrix @ fit.coefficients[:3]
    assert fit.neg2ll == pytest.approx(
        -2 * multivariate_normal(mean, covariance).logpdf(problem.likelihood.y)
    )


@pytest.mark.parametrize("name", ["gamma", "inflated poisson"])
def test_a_sparse_coupling_gives_the_same_fit(name, monkeypatch):
    dense = fit_penalized(simulated(name, restricted=True))
    monkeypatch.setattr(hessian, "DENSE_COUPLING", 0)
    sparse = fit_penalized(simulated(name, restricted=True))
    assert sparse.coefficients == pytest.approx(dense.coefficients, abs=1e-5)
    every = np.eye(len(dense.coefficients))
    assert sparse.covariance.of(every) == pytest.approx(dense.covariance.of(every), abs=1e-4)


def test_a_variance_at_zero_ends_at_its_bound():
    fit = fit_penalized(simulated("poisson", area_sd=0))
    assert [bool(mask.any()) for mask in fit.at_bound] == [False, True, False, False]
    assert np.abs(fit.coefficients[fit.slices[2]]).max() < 1e-6


@pytest.mark.parametrize("with_blocks", [False, True])
@pytest.mark.parametrize("name", FAMILIES)
def test_every_family_converges_from_zero(name, with_blocks):
    fit = fit_penalized(simulated(name, with_blocks=with_blocks))
    assert fit.gradient < 0.05
    assert fit.coefficients[1] == pytest.approx(0.4, abs=0.25)
