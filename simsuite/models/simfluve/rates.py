"""Each probability with its multipliers applied, for every kind of person."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from simsuite.models.simfluve.scenario import SimFluVEScenario


class Rates(NamedTuple):
    """`benefits` is 1 for the vaccinated, or under an all-or-none vaccine for the protected."""

    coverage: np.ndarray  # month (0 is before the season), stratum, healthy, aware
    transmission: np.ndarray  # month, stratum, healthy
    efficacy: np.ndarray  # month, stratum, healthy
    nfari: np.ndarray  # month, stratum, benefits, healthy
    fari_visit: np.ndarray  # stratum, benefits, healthy, aware
    nfari_visit: np.ndarray


def by_stratum(scenario: SimFluVEScenario, name: str) -> np.ndarray:
    """A parameter, with strata on the last axis. The original held it in single precision."""
    values = np.array([attrgetter(name)(stratum) for stratum in scenario.strata]).T
    return values.astype(np.float32) if scenario.legacy and values.dtype.kind == "f" else values


def calculate_rates(scenario: SimFluVEScenario) -> Rates:
    """The order of the multiplications is the original's, which its last bits depend on."""

    def split(base: np.ndarray, multiplier: str, applies_to: int) -> np.ndarray:
        factors = by_stratum(scenario, multiplier).reshape(-1, *[1] * (base.ndim - 2))
        return np.stack([base * factors, base] if applies_to == 0 else [base, base * factors], -1)

    def visits(kind: str) -> np.ndarray:
        chance = split(by_stratum(scenario, f"{kind}.probability")[None], f"{kind}.vaccinated", 1)
        return split(split(chance, f"{kind}.frail", 0), f"{kind}.unaware", 0)[0]

    coverage = split(by_stratum(scenario, "coverage"), "coverage_frail", 0)
    nfari = split(by_stratum(scenario, "nfari_onset"), "nfari_vaccinated", 1)
    return Rates(
        coverage=split(coverage, "coverage_unaware", 0),
        transmission=split(by_stratum(scenario, "transmission"), "transmission_frail", 0),
        efficacy=split(by_stratum(scenario, "efficacy"), "efficacy_frail", 0),
        nfari=split(nfari, "nfari_frail", 0),
        fari_visit=visits("fari_visits"),
        nfari_visit=visits("nfari_visits"),
    )
