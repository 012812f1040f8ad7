"""Paired differences from the baseline."""

import numpy as np

from simsuite.core.tables import Table

COLUMNS = (
    *("outcome", "pairs", "baseline_mean", "scenario_mean"),
    *("difference", "difference_low", "difference_high"),
    *("averted", "averted_low", "averted_high", "averted_percent"),
    *("spread_low", "spread_high"),
)


def mean_of(values: np.ndarray, axis: int | tuple[int, ...]) -> np.ndarray:
    """The mean of the values that are defined; NaN, without a warning, where none is."""
    defined = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.where(defined, values, 0).sum(axis) / defined.sum(axis)


def variance_of_mean(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Along the last axis: the variance of the mean, and its degrees of freedom."""
    count = np.isfinite(values).sum(-1)
    with np.errstate(invalid="ignore", divide="ignore"):
        squares = mean_of((values - mean_of(values, -1)[..., None]) ** 2, -1)
        return squares / (count - 1), count - 1


def half_width(variance: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """Of Student's 95% interval."""
    from scipy.special import stdtrit

    distinct, inverse = np.unique(freedom, return_inverse=True)
    return stdtrit(distinct, 0.975)[inverse].reshape(np.shape(freedom)) * np.sqrt(variance)


def paired(baseline: np.ndarray, others: np.ndarray, shared_luck: bool) -> Table:
    """Compare along the last two axes, which are the sample's draws and the replicates.

    `shared_luck` says that all draws use the same random streams. A pair counts where the outcome
    is defined on both sides.
    """
    with np.errstate(invalid="ignore"):
        change = others - baseline
    defined = np.isfinite(change)
    change[~defined] = np.nan
    both = (-2, -1)
    difference, half = mean_of(change, both), _uncertainty(change, shared_luck)
    before = mean_of(np.where(defined, baseline, np.nan), both)
    with np.errstate(invalid="ignore", divide="ignore"):
        percent = np.where(before != 0, (0 - difference) / before * 100, np.nan)
    ordered, count = np.sort(change.reshape(*change.shape[:-2], -1)), defined.sum(both)
    figures = [
        *(count, before, mean_of(np.where(defined, others, np.nan), both)),
        *(difference, difference - half, difference + half),
        *(0 - difference, 0 - difference - half, half - difference, percent),
        *(_quantile(ordered, count, 0.025), _quantile(ordered, count, 0.975)),
    ]
    return {name: figure.ravel() for name, figure in zip(COLUMNS[1:], figures, strict=True)}


def _uncertainty(change: np.ndarray, shared_luck: bool) -> np.ndarray:
    draws, replicates = change.shape[-2:]
    if draws == 1:
        return half_width(*variance_of_mean(change[..., 0, :]))
    variance, freedom = variance_of_mean(mean_of(change, -1))
    if shared_luck and replicates > 1:
        # A lucky replicate is lucky in every draw, so more draws do not average it out.
        luck, luck_freedom = variance_of_mean(mean_of(change, -2))
        with np.errstate(invalid="ignore", divide="ignore"):  # Welch and Satterthwaite
            joint = (variance + luck) ** 2 / (variance**2 / freedom + luck**2 / luck_freedom)
        variance, freedom = variance + luck, np.where(variance + luck > 0, joint, freedom)
    return half_width(variance, freedom)


def _quantile(ordered: np.ndarray, count: np.ndarray, share: float) -> np.ndarray:
    """As numpy's, of the first `count` values of each row; its nanquantile loops in Python."""
    position = share * (count - 1).clip(min=0)
    below, above = (
        np.take_along_axis(ordered, end.astype(np.intp)[..., None], -1)[..., 0]
        for end in (np.floor(position), np.ceil(position))
    )
    return np.where(count > 1, below + (above - below) * (position % 1), np.nan)
