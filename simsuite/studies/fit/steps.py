"""The small sums of each step of a descent.

They are compiled because a model's run can take less time than a dozen calls of numpy.
"""

import math

import numpy as np

from simsuite.core.kernel import kernel

_NUDGE = 1e-6  # of finite differences, as a share of the range


@kernel
def move(
    origin: np.ndarray, real: np.ndarray, way: np.ndarray, point: np.ndarray, free: np.ndarray
) -> int:
    """Go `way` along the real axes to `point`, stopping at the unit cube's faces.

    Returns how many axes were not stopped, and lists them in `free`; or -1 if the way is lost.
    """
    for axis in range(len(origin)):
        point[axis] = origin[axis]
    count = 0
    for index, axis in enumerate(real):
        wanted = origin[axis] + way[index]
        if not math.isfinite(wanted):
            return -1
        point[axis] = min(max(wanted, 0.0), 1.0)
        if point[axis] == wanted:
            free[count] = axis
            count += 1
    return count


@kernel
def nudge(point: np.ndarray, free: np.ndarray, steps: np.ndarray, points: np.ndarray) -> None:
    """A small step inwards along each free axis: its size, and its end."""
    for row, moving in enumerate(free):
        for axis in range(len(point)):
            points[row, axis] = point[axis]
        steps[row] = math.copysign(_NUDGE, 0.5 - point[moving])
        points[row, moving] += steps[row]


@kernel
def factorise(
    point: np.ndarray,
    real: np.ndarray,
    free: np.ndarray,
    steps: np.ndarray,
    cost: float,
    uphill: np.ndarray,
    among: np.ndarray,
    factor: np.ndarray,
) -> None:
    """The upper Cholesky factor of [r J]'[r J], into `factor`, which holds zeros.

    uphill, among: the products of each nudge's change in r with r, and with the other changes.
    An unknown on a bound, whose step inwards leads uphill, is held: it is given no effect.
    """
    factor[0, 0] = cost
    row = 0
    for one, axis in enumerate(free):
        while real[row] != axis:
            row += 1
        if _is_held(point[axis], uphill[one]):
            continue
        factor[0, row + 1] = uphill[one] / steps[one]
        column = row
        for other in range(one, len(free)):
            while real[column] != free[other]:
                column += 1
            if not _is_held(point[free[other]], uphill[other]):
                factor[row + 1, column + 1] = among[one, other] / (steps[one] * steps[other])
    _cholesky(factor, 1e-12 * cost + 1e-300)


@kernel(inline=True)
def _is_held(position: float, uphill: float) -> bool:
    return not (0 < position < 1 or uphill < 0)


@kernel(inline=True)
def _cholesky(upper: np.ndarray, least: float) -> None:
    """In place. The diagonal is raised a little, as an unknown may have no effect of its own."""
    size = len(upper)
    for row in range(size):
        upper[row, row] = upper[row, row] * (1 + 1e-13) + least
    for row in range(size):
        root = upper[row, row] = math.sqrt(max(upper[row, row], least))
        for column in range(row + 1, size):
            upper[row, column] /= root
        for below in range(row + 1, size):
            share = upper[row, below]
            for column in range(below, size):
                upper[below, column] -= share * upper[row, column]
