"""The fitter's parts against closed forms and other libraries."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from simsuite.core.calibration import Unknown
from simsuite.studies.fit.losses import BACKGROUND, Deviance, LogSquares, Squares
from simsuite.studies.fit.noise import Noise, _Covariance
from simsuite.studies.fit.objective import Objective
from simsuite.studies.fit.space import Space


@given(st.integers(0, 10**6), st.integers(1, 8))
def test_a_descent_finds_the_bounded_least_squares_solution(seed, count):
    random = np.random.default_rng(seed)
    design = random.normal(size=(count, 30)) + random.normal(size=30)
    counts = random.uniform(-2, 2, count) @ design + random.normal(size=30)
    space = Space([Unknown(str(index), (), -1, 1, 0) for index in range(count)])
    no_penalty = np.empty((0, count))
    objective = Objective(lambda x: x @ design, space, slice(None), counts, Squares(1), no_penalty)
    found = objective.minimum_near(random.random(count), 1e-10)
    exact = optimize.lsq_linear(design.T, counts, (-1, 1), "bvls").x
    np.testing.assert_allclose(space.values(found.point), exact, atol=1e-3)


@pytest.mark.parametrize("size", [np.inf, 3.0])
def test_deviance_is_twice_the_loss_in_log_likelihood(size):
    def law(mean):
        return stats.poisson(mean) if size == np.inf else stats.nbinom(size, size / (size + mean))

    counts, curve = np.array([0.0, 1, 7, 300]), np.array([2.0, 0, 7.5, 250])
    expected = 2 * (law(counts).logpmf(counts) - law(curve + BACKGROUND).logpmf(counts))
    np.testing.assert_allclose(Deviance(size).residuals(curve, counts) ** 2, expected)


@pytest.mark.parametrize("loss", [Deviance(), Deviance(3.0), LogSquares(2.0), Squares(0.5)])
def test_slopes_are_the_residuals_derivatives(loss):
    counts, curve = np.array([0.0, 1, 7, 300]), np.array([2.0, 0.1, 7 - BACKGROUND, 250])
    change = (loss.residuals(curve + 1e-3, counts) - loss.residuals(curve - 1e-3, counts)) / 2e-3
    slopes = loss.slopes(curve, counts, loss.residuals(curve, counts))
    np.testing.assert_allclose(slopes, change, rtol=1e-3)


def test_the_banded_covariance_is_the_dense_one_on_days_with_gaps():
    days, heights = np.array([0.0, 1, 2, 5, 6, 20, 21]), np.linspace(0.2, 3, 7)
    powers = heights ** np.arange(3)[:, None]
    logs = np.log([4, 0.1, 0.2, 0.3, 0.4, 0.5])
    covariance = _Covariance(logs, np.diff(days, prepend=-np.inf), powers)
    drift = np.sqrt([0.1, 0.2, 1] @ powers)
    dense = np.outer(drift, drift) * np.exp(-abs(days - days[:, None]) / 4)
    dense += np.diag([0.3, 0.4, 0.5] @ powers)
    root = covariance.colour(np.eye(7))
    np.testing.assert_allclose(root.T @ root, dense)
    np.testing.assert_allclose(covariance.whiten(root), np.eye(7), atol=1e-12)
    assert 2 * covariance.half_log_determinant == pytest.approx(np.linalg.slogdet(dense)[1])


def test_resampled_means_scatter_as_those_of_an_autoregression_do():
    """The variance of a mean is (1 + r) / (1 - r) times that of independent days: here 4."""
    random, days = np.random.default_rng(0), 2000
    residuals = random.normal(size=days)
    for day in range(1, days):
        residuals[day] = 0.6 * residuals[day - 1] + 0.8 * residuals[day]
    curve = np.full(days, 100 + residuals.mean())
    noise = Noise(np.arange(days), curve, 100 + residuals, np.ones((1, days)))
    means = [
        noise.from_shocks(random.choice(noise.shocks, days), random).mean() for _ in range(900)
    ]
    assert np.var(means) * days == pytest.approx(4, rel=0.25)
