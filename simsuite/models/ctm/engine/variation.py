"""The Monte Carlo draw."""

import numpy as np

from simsuite.core.kernel import kernel
from simsuite.core.streams import Stream, seed_stream, uniform

_VARIATION = 0  # the stream's purpose


@kernel
def draw_values(
    stream: Stream, seed: int, first: int, centre: np.ndarray, width: float, values: np.ndarray
) -> None:
    """For each run from `first` on, every value times its own factor, uniform on 1 +- width/2."""
    for run in range(len(values)):
        seed_stream(stream, seed, first + run, _VARIATION)
        for position in range(len(centre)):
            values[run, position] = centre[position] * (1 + width * (uniform(stream) - 0.5))
