"""Whether two samples of an outcome come from one distribution, whatever its shape.

Two tests share the error rate. The rank-sum test sees a shift. Fisher's exact test, on the share
of replicates below each of a few quantiles, sees a change of spread or of how often an epidemic
dies out. Both are conditional on the pooled values, so ties and counts need no special case.
"""

import math

import numpy as np
from scipy import optimize, special, stats

POWER = 0.9  # with which the reported shift is seen
_QUANTILES = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])


def p_value(one: np.ndarray, other: np.ndarray) -> float:
    """NaN counts as a value below all others."""
    pooled = np.concatenate([one, other])
    _, level, ties = np.unique(
        np.where(np.isnan(pooled), -np.inf, pooled), return_inverse=True, return_counts=True
    )
    if len(ties) == 1:
        return 1.0
    in_one = np.bincount(level[: len(one)], minlength=len(ties))
    return min(1.0, 2 * _rank_sum(in_one, ties), 2 * _shares_below(in_one, ties))


def _rank_sum(in_one: np.ndarray, ties: np.ndarray) -> float:
    """Wilcoxon's test, from the first three moments of the sum over all permutations.

    The usual normal tail is far too light for a rare event in samples of unequal size. A gamma
    distribution of the same skewness (Pearson's type III) is not.
    """
    n, total = float(in_one.sum()), float(ties.sum())
    ranks = np.cumsum(ties) - ties / 2 - total / 2  # mid-ranks about their mean
    observed, pairs = float(in_one @ ranks), n * (total - n)
    variance = pairs / (total * (total - 1)) * (ties @ ranks**2)
    third = pairs * (total - 2 * n) / (total * (total - 1) * (total - 2)) * (ties @ ranks**3)
    z = max(0.0, abs(observed) - np.diff(ranks).min() / 2) / math.sqrt(variance)
    skewness = math.copysign(1, observed) * third / variance**1.5
    tail = special.ndtr(-z)
    if skewness > 1e-3:
        shape = 4 / skewness**2
        tail = max(tail, special.gammaincc(shape, shape + z * math.sqrt(shape)))
    return 2 * float(tail)


def _shares_below(in_one: np.ndarray, ties: np.ndarray) -> float:
    n, total = int(in_one.sum()), int(ties.sum())
    below, own_below = np.cumsum(ties)[:-1], np.cumsum(in_one)[:-1]
    cuts = np.unique(np.abs(below[:, None] - _QUANTILES * total).argmin(axis=0))
    below, own_below = below[cuts], own_below[cuts]
    # Too many below a cut, or too many above it.
    counts, pools = np.append(own_below, n - own_below), np.append(below, total - below)
    return 2 * len(cuts) * float(stats.hypergeom.sf(counts - 1, total, pools, n).min())


def visible_shift(n: int, m: int, level: float) -> float:
    """The shift, in standard deviations, that the rank-sum test sees with probability POWER.

    It is worked out for a normal outcome, from the mean and variance of Mann and Whitney's U.
    `level` is the bound on `p_value`, of which that test has half, on two sides.
    """
    critical = -special.ndtri(level / 4) * math.sqrt((n + m + 1) / (12 * n * m)) + 0.5 / (n * m)

    def margin(shift: float) -> float:
        h = shift / math.sqrt(2)
        above = special.ndtr(h)  # the chance that one shifted value is above an unshifted one
        both = above - 2 * special.owens_t(h, 1 / math.sqrt(3))  # and that two are
        variance = (above * (1 - above) + (n + m - 2) * (both - above**2)) / (n * m)
        return above - 0.5 - critical - special.ndtri(POWER) * math.sqrt(max(variance, 0))

    return optimize.brentq(margin, 0, 10) if margin(10) > 0 else math.inf
