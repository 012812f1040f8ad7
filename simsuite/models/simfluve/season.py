"""A Scenario as the engines' arrays, and its calendar."""

from typing import NamedTuple

import numpy as np

from simsuite.models.simfluve.engine.arrays import (
    TRUNCATED_DOUBLE,
    TRUNCATED_SINGLE,
    Faults,
    Season,
)
from simsuite.models.simfluve.rates import by_stratum, calculate_rates
from simsuite.models.simfluve.scenario import SimFluVEScenario


class Calendar(NamedTuple):
    dates: np.ndarray  # of each day
    first_day: np.ndarray  # of each month, counted from 1; and last, the day after the season
    by_month: dict[str, np.ndarray]  # the files' date columns
    by_day: dict[str, np.ndarray]

    @classmethod
    def of(cls, scenario: SimFluVEScenario) -> "Calendar":
        first = 12 * scenario.first_year + scenario.first_month - 1
        months = first + np.arange(scenario.months + 1, dtype=np.int64)
        starts = (months - 12 * 1970).astype("datetime64[M]").astype("datetime64[D]")
        first_day = (starts - starts[0]).astype(np.int64) + 1
        by_month = {"Month": months[:-1] % 12 + 1, "Year": months[:-1] // 12}
        day, lengths = np.arange(1, first_day[-1]), np.diff(first_day)
        by_day = {"D": day, "Day": day + 1 - np.repeat(first_day[:-1], lengths)}
        by_day |= {name: np.repeat(column, lengths) for name, column in by_month.items()}
        return cls(np.arange(starts[0], starts[-1]), first_day, by_month, by_day)


def faults_of(scenario: SimFluVEScenario) -> Faults:
    if not scenario.legacy:
        return Faults()
    doses = TRUNCATED_SINGLE if scenario.legacy_build == "linux" else TRUNCATED_DOUBLE
    return Faults(risks=True, late_nfari=True, doses=doses)


def build_season(scenario: SimFluVEScenario, calendar: Calendar) -> Season:
    def reals(values: np.ndarray) -> np.ndarray:
        return np.array(values, np.float64, order="C")

    def column(name: str) -> np.ndarray:
        values = by_stratum(scenario, name).T
        return reals(values) if values.dtype.kind == "f" else values.astype(np.int64)

    def by_status(table: np.ndarray, axis: int) -> np.ndarray:
        benefits = [0, int(not scenario.all_or_none), 1]
        return reals(np.moveaxis(table.take(benefits, axis), axis, -1))

    rates = calculate_rates(scenario)
    transmission, efficacy = reals(rates.transmission), reals(rates.efficacy)
    to_vaccinated = transmission if scenario.all_or_none else transmission * (1 - efficacy)
    month_of_day = np.repeat(np.arange(scenario.months), np.diff(calendar.first_day))
    return Season(
        days=len(month_of_day),
        month_of_day=np.concatenate([[-1], month_of_day], dtype=np.int64),
        first_person=np.concatenate([[0], np.cumsum(column("size"))], dtype=np.int64),
        healthy=column("healthy"),
        aware=np.stack([column("aware_if_frail"), column("aware_if_healthy")], -1),
        coverage=reals(rates.coverage[:-1]),  # a dose takes effect when the next month starts
        all_or_none=scenario.all_or_none,
        efficacy=efficacy,
        initial_infected=min(scenario.initial_infected, scenario.population),
        contacts=column("contacts"),
        contact_shares=column("contact_shares"),
        latent_days=column("latent_days"),
        infectious_days=column("infectious_days"),
        illness=column("illness"),
        asymptomatic_infectiousness=column("asymptomatic_infectiousness"),
        transmission=np.stack([transmission, to_vaccinated, np.zeros_like(transmission)], -1),
        nfari_days=np.maximum(column("nfari_days"), 1),
        nfari=by_status(rates.nfari, 2),
        fari_visit=by_status(rates.fari_visit, 1),
        nfari_visit=by_status(rates.nfari_visit, 1),
        faults=faults_of(scenario),
    )


def randomised(season: Season) -> Season:
    """The season as a trial: the same doses before it, given at random, and none during it."""
    healthy = np.clip(np.stack([1 - season.healthy, season.healthy], -1), 0, 1)
    aware = np.clip(np.stack([1 - season.aware, season.aware], -1), 0, 1)
    mean = (healthy[..., None] * aware * season.coverage[0]).sum(axis=(1, 2))
    coverage = np.zeros_like(season.coverage)
    coverage[0] = (mean.astype(np.float32) if season.faults.risks else mean)[:, None, None]
    return season._replace(coverage=coverage)
