import numpy as np
import pytest
from scipy import stats

from simsuite.core.streams import new_stream
from simsuite.models.flumetapop.engine.binomials import SCRATCH_SIZE, draw_binomials

CASES = [
    (1, 0.3),
    (2.9, 0.5),
    (7, 0.9),
    (80, 0.5),
    (81, 0.5),
    (900, 0.002),
    (1e12, 3e-11),
    (1e12, 1e-13),
]


@pytest.fixture(scope="module")
def draws():
    """All cases side by side, so that they share the lanes."""
    trials, chances = (np.tile(column, (200_001, 1)) for column in np.transpose(CASES))
    draw_binomials(new_stream(1, 0, 0), trials, chances, np.zeros(SCRATCH_SIZE))
    return chances


@pytest.mark.parametrize("case", range(len(CASES)), ids=map(str, CASES))
def test_draws_follow_the_binomial_distribution(draws, case):
    law = stats.binom(int(CASES[case][0]), CASES[case][1])
    low, high = law.ppf([1e-4, 1 - 1e-4]).astype(int)
    observed = np.bincount(draws[:, case].astype(int).clip(low, high) - low)
    expected = len(draws) * np.diff([0, *law.cdf(range(low, high)), 1])
    assert stats.chisquare(observed, expected).pvalue > 1e-3


def test_neighbouring_draws_are_independent(draws):
    correlations = np.corrcoef(draws.T)[np.triu_indices(len(CASES), 1)]
    assert np.abs(correlations).max() < 4 / np.sqrt(len(draws))
