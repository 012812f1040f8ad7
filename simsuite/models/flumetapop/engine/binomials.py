"""Many exact binomial draws at once.

Most flows of a step have a small mean. Inverting their distributions one by one is slow, as the
processor cannot foresee where each search ends. Searched side by side, they vectorise.
"""

import math

import numpy as np

from simsuite.core.kernel import kernel
from simsuite.core.samplers import binomial
from simsuite.core.streams import Stream, uniform

_LANES = 16
# The scratch array has one run of _LANES numbers for each of these.
_LEFT, _MASS, _ODDS, _TRIALS, _DRAWN, _TARGET = range(0, 6 * _LANES, _LANES)
SCRATCH_SIZE = 6 * _LANES

_LARGEST_MEAN = 40.0  # above it, rejection is faster
_MOST_TERMS = 160  # the mass beyond them is far below a double's precision
_RECIPROCALS = 1.0 / np.arange(1.0, _MOST_TERMS + 1)


@kernel
def _invert(lanes: np.ndarray, used: int, results: np.ndarray) -> None:
    """Take each mass in turn from each lane's uniform number, and count until it is spent."""
    for lane in range(used, _LANES):
        lanes[_LEFT + lane], lanes[_MASS + lane] = -1.0, 0.0
    for k in range(_MOST_TERMS):
        searching, reciprocal = 0, _RECIPROCALS[k]
        for lane in range(_LANES):
            mass = lanes[_MASS + lane]
            left = lanes[_LEFT + lane] - mass
            goes_on = (left >= 0.0) & (mass > 0.0)
            ratio = lanes[_ODDS + lane] * (lanes[_TRIALS + lane] - k) * reciprocal
            lanes[_LEFT + lane] = left
            lanes[_MASS + lane] = mass * ratio if goes_on else 0.0
            lanes[_DRAWN + lane] += 1.0 if goes_on else 0.0
            searching += goes_on
        if not searching:
            break
    flat = results.flat
    for lane in range(used):  # rounding can leave a sliver of 1e-16 beyond the last mass
        flat[int(lanes[_TARGET + lane])] = min(lanes[_DRAWN + lane], lanes[_TRIALS + lane])


@kernel
def draw_binomials(
    stream: Stream, trials: np.ndarray, chances: np.ndarray, lanes: np.ndarray
) -> None:
    """Replace each chance with the successes in the whole part of its number of trials."""
    counts, values, used = trials.flat, chances.flat, 0
    for at in range(chances.size):
        n, p = np.trunc(counts[at]), values[at]
        mean, values[at] = n * p, 0.0
        if not mean > 0.0:
            continue
        if mean > _LARGEST_MEAN or p > 0.5:
            values[at] = binomial(stream, int(n), p)
            continue
        u = uniform(stream)
        if u < 1.0 - mean:  # the chance of none is at least this
            continue
        q = 1.0 - p
        over_q = 1.0 / q
        log_q = math.log(q) + ((1.0 - q) - p) * over_q  # as exact as log1p(-p), and faster
        lanes[_LEFT + used], lanes[_MASS + used] = u, math.exp(n * log_q)
        lanes[_ODDS + used], lanes[_TRIALS + used] = p * over_q, n
        lanes[_DRAWN + used], lanes[_TARGET + used] = 0.0, at
        used += 1
        if used == _LANES:
            _invert(lanes, used, chances)
            used = 0
    if used:
        _invert(lanes, used, chances)
