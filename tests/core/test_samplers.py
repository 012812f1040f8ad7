"""Seeded chi-square tests against scipy's exact distributions; each must reach p > 1e-4."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from simsuite.core import samplers
from simsuite.core.kernel import kernel
from simsuite.core.streams import below, new_stream, next_bits, uniform

DRAWS = 400_000
BINOMIAL, POISSON, HYPERGEOMETRIC, GEOMETRIC, BELOW, UNIFORM, EXPONENTIAL, NORMAL, GAMMA = range(9)


@kernel
def fill(out, stream, law, a, b, c):
    for i in range(len(out)):
        if law == BINOMIAL:
            out[i] = samplers.binomial(stream, int(a), b)
        elif law == POISSON:
            out[i] = samplers.poisson(stream, a)
        elif law == HYPERGEOMETRIC:
            out[i] = samplers.hypergeometric(stream, int(a), int(b), int(c))
        elif law == GEOMETRIC:
            out[i] = samplers.geometric(stream, a)
        elif law == BELOW:
            out[i] = below(stream, int(a))
        elif law == UNIFORM:
            out[i] = uniform(stream)
        elif law == EXPONENTIAL:
            out[i] = samplers.exponential(stream)
        elif law == NORMAL:
            out[i] = samplers.normal(stream)
        else:
            out[i] = samplers.gamma(stream, a)


def assert_follows(exact, law, a=0, b=0, c=0):
    draws = np.empty(DRAWS)
    fill(draws, new_stream(2024, 0, law), law, float(a), float(b), float(c))
    edges = np.unique(exact.ppf([1e-4, 1e-3, *np.linspace(0.01, 0.99, 50), 0.999, 0.9999]))
    edges = edges[exact.sf(edges) * DRAWS > 5]
    expected = np.diff([0, *exact.cdf(edges), 1]) * DRAWS
    observed = np.bincount(np.searchsorted(edges, draws), minlength=len(expected))
    assert stats.chisquare(observed, expected).pvalue > 1e-4


@pytest.mark.parametrize(
    ("n", "p"),
    [(1, 0.3), (5, 0.9), (27, 0.5), (28, 0.5), (900, 0.001), (900, 0.02), (10**5, 0.67),
     (10**10, 1e-9), (10**10, 0.2)],
)  # fmt: skip
def test_binomial(n, p):
    assert_follows(stats.binom(n, p), BINOMIAL, n, p)


@pytest.mark.parametrize("mean", [0.01, 3, 13.9, 14, 200, 1e7])
def test_poisson(mean):
    assert_follows(stats.poisson(mean), POISSON, mean)


@pytest.mark.parametrize(
    ("marked", "others", "sample"),
    [(3, 4, 2), (30, 5, 33), (5, 900, 400), (60, 70, 50), (900, 200, 1000), (3000, 90_000, 700)],
)
def test_hypergeometric(marked, others, sample):
    exact = stats.hypergeom(marked + others, marked, sample)
    assert_follows(exact, HYPERGEOMETRIC, marked, others, sample)


def test_waiting_times_and_continuous_laws():
    assert_follows(stats.geom(0.1, loc=-1), GEOMETRIC, -np.log1p(-0.1))
    assert_follows(stats.randint(0, 7), BELOW, 7)
    assert_follows(stats.uniform(), UNIFORM)
    assert_follows(stats.expon(), EXPONENTIAL)
    assert_follows(stats.norm(), NORMAL)
    for shape in (0.4, 1, 7.5):
        assert_follows(stats.gamma(shape), GAMMA, shape)


def test_a_certain_outcome_uses_no_draw():
    stream = new_stream(1, 0, 0)
    assert [samplers.binomial(stream, 9, p) for p in (-1.0, 0.0, 1.0, 1.5)] == [0, 0, 9, 9]
    assert samplers.hypergeometric(stream, 4, 0, 3) == 3
    assert samplers.geometric(stream, 0.0) == samplers.NEVER
    assert (stream == new_stream(1, 0, 0)).all()


@given(st.integers(-(2**63), 2**63 - 1), st.integers(0, 2**32 - 1), st.integers(0, 2**32 - 1))
def test_streams_start_as_numpy_seed_sequences(seed, replicate, purpose):
    sequence = np.random.SeedSequence(seed % 2**64, spawn_key=(replicate, purpose))
    assert (new_stream(seed, replicate, purpose) == sequence.generate_state(4, np.uint64)).all()


def test_the_generator_gives_the_published_xoshiro256_plus_plus_sequence():
    stream = np.array([1, 2, 3, 4], np.uint64)
    expected = [41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205]
    assert [next_bits(stream) for _ in expected] == expected
