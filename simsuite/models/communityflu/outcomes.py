"""What each simulation came to, and the interventions' effect as a paired difference."""

import math
from statistics import NormalDist
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from simsuite.models.communityflu.economics import Economics
from simsuite.models.communityflu.engine.layout import DEAD, HOSPITALISED
from simsuite.models.communityflu.groups import INTERVENTION, STRATA, by_report_group

# The 97.5th percentile of Student's t, where the expansion below is off by more than 1e-5.
_T_BY_DEGREES = MappingProxyType(
    dict(enumerate((12.706205, 4.302653, 3.182446, 2.776445, 2.570582, 2.446912, 2.364624), 1))
    | {8: 2.306004, 9: 2.262157}
)


class Totals(NamedTuple):
    counts: np.ndarray  # by run, simulation and the engine's counts
    closures: np.ndarray  # by simulation

    @property
    def ill(self) -> np.ndarray:
        """By run, simulation and report group."""
        return by_report_group(self.counts[..., : len(STRATA)])


def in_town(totals: Totals) -> dict[str, np.ndarray]:
    """As simulated, each by run and simulation."""
    return {
        "ill": totals.ill.sum(axis=-1),
        "hospitalised": totals.counts[..., HOSPITALISED],
        "deaths": totals.counts[..., DEAD],
    }


def in_locale(totals: Totals, economics: Economics) -> dict[str, np.ndarray]:
    """The economics of each simulation taken by itself, by run and simulation."""
    ill = totals.ill
    cases, illness = economics.in_locale(ill), economics.illness_days(ill).sum(axis=-1)
    closure, quarantine = np.zeros((2, *illness.shape))
    closure[INTERVENTION] = economics.closure_days(totals.closures > 0)
    quarantine[INTERVENTION] = economics.quarantined(ill[INTERVENTION].sum(axis=-1)).days_lost
    return {
        "ill": cases.ill.sum(axis=-1),
        "hospitalised": cases.hospitalised.sum(axis=-1),
        "deaths": cases.deaths.sum(axis=-1),
        "workdays_illness": illness,
        "workdays_closure": closure,
        "workdays_quarantine": quarantine,
        "workdays_lost": illness + closure + quarantine,
    }


class Effect(NamedTuple):
    """Means over simulations. One simulation gives no interval, so NaN."""

    baseline: float
    intervention: float
    averted: float
    averted_low: float
    averted_high: float


def paired_effect(by_run: np.ndarray) -> Effect:
    baseline, intervention = by_run.astype(float)
    averted, count = baseline - intervention, len(baseline)
    mean, margin = averted.mean(), math.nan
    if count > 1:
        margin = student_t_975(count - 1) * averted.std(ddof=1) / math.sqrt(count)
    return Effect(baseline.mean(), intervention.mean(), mean, mean - margin, mean + margin)


def student_t_975(degrees: int) -> float:
    """Fisher's expansion in 1 / degrees, since importing scipy takes longer than a run."""
    if degrees in _T_BY_DEGREES:
        return _T_BY_DEGREES[degrees]
    z = NormalDist().inv_cdf(0.975)
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return z + sum(term / degrees**power for power, term in enumerate(terms, 1))
