"""How one series scatters about its fitted curve.

The scatter is a slow drift, whose correlation decays exponentially with the days between, plus
noise that is new each day. The variance of each is a quadratic in the curve's height.

A fitted curve follows part of the drift, so plain residuals understate it, and most of all the
part that matters for the parameters. Restricted maximum likelihood (REML) allows for that.
"""

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpotrf, dtbtrs
from scipy.optimize import minimize

# Logarithms of: the drift's memory in days; its variance's constant and linear terms; the daily
# noise's three terms. All are relative to the drift's quadratic term, which is profiled out.
_GUESS = np.log([5, 0.01, 0.1, 0.01, 0.1, 1])
_BOUNDS = [(np.log(0.3), np.log(60)), *[(-16, 10)] * 5]


class _Covariance:
    """A drift is a first-order recursion, so all that is needed are bidiagonal matrices."""

    def __init__(self, logs: np.ndarray, gaps: np.ndarray, powers: np.ndarray) -> None:
        memory, *terms = np.exp(logs)
        self.drift, self.daily = np.array([[*terms[:2], 1], terms[2:]]) @ powers
        gain = (-np.expm1(-2 * gaps / memory)) ** -0.5
        scale = self.drift**-0.5
        # `_filter` turns the drift into white noise. What it makes of drift and daily noise
        # together has the tridiagonal covariance whose Cholesky factor is `_root`.
        own, next_ = gain * scale, np.zeros_like(gain)
        next_[:-1] = -(gain * np.exp(-gaps / memory))[1:] * scale[:-1]
        bands = np.array([1 + own**2 * self.daily, own * next_ * self.daily])
        bands[0, 1:] += (next_**2 * self.daily)[:-1]
        self._filter, self._root = np.array([own, next_]), dpbtrf(bands, lower=1)[0]
        self.half_log_determinant = np.log(self._root[0] / own).sum()

    def whiten(self, rows: np.ndarray) -> np.ndarray:
        return _divided(self._root, _times(self._filter, rows))

    def colour(self, rows: np.ndarray) -> np.ndarray:
        return _divided(self._filter, _times(self._root, rows))


def _times(bands: np.ndarray, rows: np.ndarray) -> np.ndarray:
    product = rows * bands[0]
    product[:, 1:] += rows[:, :-1] * bands[1, :-1]
    return product


def _divided(bands: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return dtbtrs(bands, rows.T, uplo="L")[0].T


class Noise:
    """`shocks` are the residuals with their correlation and changing size taken out."""

    def __init__(
        self, days: np.ndarray, curve: np.ndarray, counts: np.ndarray, derivatives: np.ndarray
    ) -> None:
        """derivatives: of the curve, [unknown, day]."""
        self._height = float(np.abs(curve).mean()) or 1.0
        gaps, powers = np.diff(days.astype(float), prepend=-np.inf), self._powers(curve)
        rows = np.vstack([_directions(derivatives, powers[1] + 0.01), counts - curve])
        freedom = len(days) - len(rows) + 1

        def restricted_misfit(logs: np.ndarray) -> float:
            covariance = _Covariance(logs, gaps, powers)
            white = covariance.whiten(rows)
            products = white @ white.T
            products.ravel()[:: len(rows) + 1] *= 1 + 1e-12
            pivots = np.log(np.abs(dpotrf(products)[0].diagonal()) + 1e-300)
            return covariance.half_log_determinant + pivots[:-1].sum() + freedom * pivots[-1]

        options = {"ftol": 1e-6, "eps": 1e-5, "maxfun": 400}
        logs = minimize(restricted_misfit, _GUESS, bounds=_BOUNDS, options=options).x
        self._covariance = _Covariance(logs, gaps, powers)
        white = self._covariance.whiten(rows)
        shocks = white[-1] - np.linalg.lstsq(white[:-1].T, white[-1])[0] @ white[:-1]
        self._size = float(np.sqrt(shocks @ shocks / freedom))
        self.shocks = (shocks - shocks.mean()) * np.sqrt(len(days) / freedom)

    def _powers(self, curve: np.ndarray) -> np.ndarray:
        return (np.abs(curve) / self._height) ** np.arange(3)[:, None]

    def from_shocks(self, shocks: np.ndarray) -> np.ndarray:
        """Residuals like the observed ones, for each row of shocks."""
        return self._covariance.colour(shocks)

    def standardised(self, rows: np.ndarray) -> np.ndarray:
        """Changes to the curve, in units of independent noise."""
        return self._covariance.whiten(rows) / max(self._size, 1e-7 * self._height)


def _directions(derivatives: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """The distinct ways in which the unknowns can move the curve; at most half the days."""
    if not derivatives.any():
        return derivatives[:0]
    _, strengths, directions = np.linalg.svd(derivatives / heights, full_matrices=False)
    return (directions[strengths > 1e-4 * strengths[0]] * heights)[: len(heights) // 2]
