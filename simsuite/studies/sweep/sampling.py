"""Points in a box of ranges."""

import numpy as np

from simsuite.studies.sweep.plan import Range, Sample, Sensitivity

_DIGITS = 10  # a draw is rounded so that summary.csv shows the very value that ran


def unit_points(part: Sample | Sensitivity, seed: int) -> np.ndarray:
    """A row per scenario and a column per range, in [0, 1); and a last column for own seeds."""
    from scipy.stats import qmc

    random, count = np.random.default_rng(seed % 2**64), len(part.ranges)
    if isinstance(part, Sensitivity):
        return saltelli_points(qmc.Sobol(2 * count, rng=random).random(part.size))
    if part.method == "random":
        points = random.random((part.size, count))
    else:
        engine = qmc.Sobol if part.method == "sobol" else qmc.LatinHypercube
        points = engine(count, rng=random).random(part.size)
    return np.column_stack([points, random.random(part.size)]) if part.own_seeds else points


def saltelli_points(pairs: np.ndarray) -> np.ndarray:
    """For each pair of points A and B: A; A with each coordinate in turn from B; and B."""
    a, b = np.hsplit(pairs, 2)
    count = a.shape[1]
    from_b = np.vstack([np.zeros(count, bool), np.eye(count, dtype=bool), np.ones(count, bool)])
    return np.where(from_b, b[:, None], a[:, None]).reshape(-1, count)


def spread(units: np.ndarray, bounds: Range, whole: bool) -> np.ndarray:
    """Numbers in [0, 1) carried to a range. Whole numbers include both of its ends."""
    low, high = bounds.low, bounds.high + whole
    if bounds.log:
        values = np.exp(np.log(low) + units * (np.log(high) - np.log(low)))
    else:
        values = low + units * (high - low)
    if whole:
        return np.floor(values).clip(bounds.low, bounds.high).astype(np.int64)
    return _rounded(values, bounds).clip(bounds.low, bounds.high)


def _rounded(values: np.ndarray, bounds: Range) -> np.ndarray:
    scale = np.abs(values) if bounds.log else np.full_like(values, bounds.high - bounds.low)
    decimals = _DIGITS - 1 - np.floor(np.log10(scale))
    # Powers of ten are exact up to 10^22, and then so is the nearest double to the decimal.
    power = 10.0 ** np.abs(decimals).clip(max=22)
    fine, coarse = np.round(values * power) / power, np.round(values / power) * power
    return np.where(np.abs(decimals) > 22, values, np.where(decimals >= 0, fine, coarse))
