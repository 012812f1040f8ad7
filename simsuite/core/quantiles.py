"""Quantiles over many replicates, for the bands of daily curves."""

from collections.abc import Iterable

import numpy as np


def quantiles_in_place(values: np.ndarray, levels: Iterable[float]) -> np.ndarray:
    """np.quantile over the last axis, which is left sorted; the levels take that axis's place.

    Sorting is several times faster than numpy's selection, and needs no copy.
    """
    values.sort()
    position = np.fromiter(levels, float) * (values.shape[-1] - 1)
    below, above = (
        values[..., end(position).astype(int)].astype(float, copy=False)
        for end in (np.floor, np.ceil)
    )
    return below + (above - below) * (position % 1)
