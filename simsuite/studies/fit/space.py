"""The unknowns' ranges as a unit cube, in which every search takes place."""

from collections.abc import Sequence

import numpy as np

from simsuite.core.calibration import Unknown

_LOGARITHMIC_FROM = 20  # a positive range whose ends are this far apart is searched by ratios


class Space:
    def __init__(self, unknowns: Sequence[Unknown]) -> None:
        self.unknowns = list(unknowns)
        self.low, self.high = np.array([(each.low, each.high) for each in unknowns], float).T
        whole = np.array([each.kind != "real" for each in unknowns])
        self.whole, self.real = np.flatnonzero(whole), np.flatnonzero(~whole)
        self.logarithmic = ~whole & (self.low > 0) & (self.high >= _LOGARITHMIC_FROM * self.low)
        self.axes = np.eye(len(whole))
        self._logs = np.flatnonzero(self.logarithmic)
        self._origin = self._scaled(self.low)
        self._extent = self._scaled(self.high) - self._origin
        self._plain = not len(self._logs) and not len(self.whole)

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        return np.log(values, out=values.copy(), where=self.logarithmic)

    def point(self, values: Sequence[float] | np.ndarray) -> np.ndarray:
        inside = np.clip(np.asarray(values, float), self.low, self.high)
        return ((self._scaled(inside) - self._origin) / self._extent).clip(0, 1)

    def values(self, points: np.ndarray) -> np.ndarray:
        """Of one point, or of each row."""
        values = self._origin + points * self._extent
        if self._plain:
            return np.minimum(values, self.high)
        values[..., self._logs] = np.exp(values[..., self._logs])
        values[..., self.whole] = np.rint(values[..., self.whole])
        return np.minimum(np.maximum(values, self.low), self.high)

    def scattered(self, count: int, random: np.random.Generator) -> np.ndarray:
        """A Latin hypercube over the likely ranges, or the whole ones where those are not in."""
        ranges = np.array([each.likely or (each.low, each.high) for each in self.unknowns])
        low, high = self.point(ranges[:, 0]), self.point(ranges[:, 1])
        low, high = np.where(low < high, low, 0), np.where(low < high, high, 1)
        shape = count, len(low)
        shares = (random.random(shape).argsort(axis=0) + random.random(shape)) / count
        return low + shares * (high - low)
