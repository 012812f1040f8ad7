"""An adaptive Taylor-series solver.

The equations are linear but for one product, so each term of the solution's series follows from
the earlier ones at the cost of about one derivative. The last term says how far the series can be
trusted, and the series itself gives the state on every day within that step.
"""

import numpy as np

from simsuite.core.kernel import kernel
from simsuite.models.ctm.engine.equations import Rates, State, derivative, force_of_infection
from simsuite.models.ctm.engine.lanes import (
    Block,
    lane,
    lanes,
    larger,
    load,
    load_block,
    magnitude,
    plus,
    scaled,
    store,
    store_block,
    zero_within,
)

ORDER = 12
TERMS = ORDER + 1
# Of a step's last term, relative to each compartment however small: the few who are infected in
# a trough decide when the next wave comes.
TOLERANCE = 1e-7
NOBODY = 1e-60  # people; far below this, rounding noise could start an epidemic of its own

_MOST_STEPS = 100_000_000  # in a month: well above what the fastest valid scenario takes
_SHORTEST_STEP = 1e-18  # days
_LIVING = 9  # compartments; the dead only add up flows from these
_RECIPROCAL = 1 / np.arange(1, TERMS)


@kernel(inline=True)
def expand(rates: Rates, start: State, series: np.ndarray, force: np.ndarray) -> None:
    """Fill `series` with the Taylor coefficients of the state, and `force` with the force's."""
    term = start
    store_block(series, 0, term)
    for k in range(ORDER):
        newest = force_of_infection(rates, term)
        store(force, k, lanes(newest, newest, newest, newest))
        # Term k of force x susceptible. What is needed last is added last, to shorten the wait.
        infections = lanes(0.0, 0.0, 0.0, 0.0)
        for j in range(1, k):
            infections = infections + load(force, j) * State(*load_block(series, k - j)).susceptible
        if k:
            infections = infections + load(force, 0) * term.susceptible
        infections = infections + newest * start.susceptible
        term = scaled(derivative(rates, term, infections), _RECIPROCAL[k])
        store_block(series, k + 1, term)


@kernel(inline=True)
def trusted_days(series: np.ndarray) -> float:
    """The step at which the last term reaches the tolerance."""
    first, last = series[0], series[ORDER]
    worst = lanes(0.0, 0.0, 0.0, 0.0)
    for row in range(_LIVING):
        worst = larger(worst, magnitude(load(last, row)) / (magnitude(load(first, row)) + NOBODY))
    return (TOLERANCE / max(lane(worst, 0), lane(worst, 1), lane(worst, 2))) ** (1 / ORDER)


@kernel(inline=True)
def evaluate(series: np.ndarray, days: float) -> Block:
    total = load_block(series, ORDER)
    for k in range(ORDER - 1, -1, -1):
        total = plus(scaled(total, days), load_block(series, k))
    return total


@kernel
def solve_month(
    rates: Rates, days: int, daily: np.ndarray, series: np.ndarray, force: np.ndarray
) -> bool:
    """From daily[0], fill daily[1] to daily[days]. False if the solution runs away."""
    state, now, day = load_block(daily, 0), 0.0, 1
    for _ in range(_MOST_STEPS):
        expand(rates, State(*state), series, force)
        reach = trusted_days(series)
        if not reach > _SHORTEST_STEP:
            break
        while day <= days and day - now <= reach:
            store_block(daily, day, evaluate(series, day - now))
            day += 1
        if day > days:
            return True
        state = zero_within(evaluate(series, reach), NOBODY)
        now += reach
    return False
