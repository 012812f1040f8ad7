"""How much each parameter matters to each outcome."""

from collections.abc import Mapping, Sequence

import numpy as np

from simsuite.core.tables import Table, concatenate, grid, labels
from simsuite.studies.sweep.differences import mean_of, paired
from simsuite.studies.sweep.plan import Range

_Z = 1.959963984540054  # of a 95% interval


def _keys(outcomes: Sequence[str], parameters: Sequence[str]) -> Table:
    return grid(outcome=labels(outcomes), parameter=labels(parameters))


def one_at_a_time(
    results: np.ndarray, outcomes: Sequence[str], ranges: Mapping[str, Range]
) -> Table:
    """`results` is by scenario (the input, then each low and high end), replicate and outcome."""
    by_outcome = results.transpose(2, 0, 1)[:, :, None]
    columns = dict(_keys(outcomes, list(ranges)))
    columns["low"] = np.tile([bounds.low for bounds in ranges.values()], len(outcomes))
    columns["high"] = np.tile([bounds.high for bounds in ranges.values()], len(outcomes))
    columns["baseline_mean"] = np.repeat(mean_of(results[0], 0), len(ranges))
    changes = []
    for end, first in (("low", 1), ("high", 2)):
        figures = paired(by_outcome[:, :1], by_outcome[:, first::2], shared_luck=True)
        changes.append(np.asarray(figures["difference"]))
        for bound in ("", "_low", "_high"):
            columns[f"change_at_{end}{bound}"] = figures[f"difference{bound}"]
    columns["swing"] = np.ptp([*changes, np.zeros_like(changes[0])], axis=0)
    return columns


def sobol(means: np.ndarray, outcomes: Sequence[str], parameters: Sequence[str]) -> Table:
    """`means` is by scenario, in the order of `saltelli_points`, and outcome."""
    indices = [sobol_indices(column.reshape(-1, len(parameters) + 2)) for column in means.T]
    return {**_keys(outcomes, parameters), **concatenate(indices)}


def sobol_indices(values: np.ndarray) -> Table:
    """First-order (Saltelli 2010) and total (Jansen 1999) indices, with 95% intervals.

    A row of `values` holds f(A), f(A with each coordinate from B), and f(B). Each index is a ratio
    of two means over the rows, so the delta method gives its standard error without resampling.
    """
    values = values[np.isfinite(values).all(axis=1)]
    rows, count = len(values), values.shape[1] - 2
    defined = rows > 1 and np.ptp(values[:, [0, -1]]) > 0
    values = values - values[:, [0, -1]].mean() if defined else np.full((2, count + 2), np.nan)
    a, mixed, b = values[:, :1], values[:, 1:-1], values[:, -1:]
    variance = (a**2 + b**2) / 2
    columns = {"points": np.full(count, rows)}
    for name, share in (("first_order", b * (mixed - a)), ("total", (a - mixed) ** 2 / 2)):
        index = share.mean(axis=0) / variance.mean()
        influence = (share - index * variance) / variance.mean()
        half = _Z * influence.std(axis=0, ddof=1) / np.sqrt(len(values))
        columns |= {name: index + 0.0, f"{name}_low": index - half, f"{name}_high": index + half}
    return columns
