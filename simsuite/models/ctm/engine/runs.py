"""Many runs of the model, month by month, and what is kept of them."""

from typing import NamedTuple

import numpy as np

from simsuite.core.kernel import kernel
from simsuite.models.ctm import layout as at
from simsuite.models.ctm.engine.equations import (
    ByCase,
    Flows,
    Rates,
    State,
    after_month_end,
    flows,
    force_of_infection,
)
from simsuite.models.ctm.engine.lanes import (
    ROWS,
    Lanes,
    all_ages,
    lane,
    lanes,
    load,
    load_block,
    plus,
    rounded,
    scratch,
    store,
    store_block,
)
from simsuite.models.ctm.engine.taylor import TERMS, solve_month

_ROWS_OF_A_MONTH = 32


class Setting(NamedTuple):
    """What the runs have in common."""

    month_starts: np.ndarray  # days, with the end of the last month
    population: float
    vaccination_per_month: bool  # report it as the original does, without dividing by the days


class Record(NamedTuple):
    """Where results go. Those after `outcomes` are left out by giving them no rows."""

    states: np.ndarray  # [run, compartment, age]: the first on entry, and the last on return
    curves: np.ndarray  # [run, day, curve]
    outcomes: np.ndarray  # [run, outcome], zeros on entry
    stocks: np.ndarray  # [day, compartment, age], added up over the runs
    flows: np.ndarray  # [day, column, age] of the last run, unrounded
    centre: np.ndarray  # [day, column, age], from which the next two are measured
    deviations: np.ndarray  # of the rounded flows, added up over the runs
    squares: np.ndarray  # of those deviations, added up


@kernel(inline=True)
def _everyone(value: float) -> Lanes:
    return lanes(value, value, value, value)


@kernel(inline=True)
def _death_rates(values: np.ndarray, case: int) -> Lanes:
    first = at.DEATH_RATES_AT + 3 * case
    return lanes(values[first], values[first + 1], values[first + 2], 0.0)


@kernel(inline=True)
def rates_of(values: np.ndarray, month: int, days: int, population: float) -> Rates:
    own = values[at.MONTHS_AT + at.PER_MONTH * month :]
    onset, recovery = 1 / values[at.EXPOSED_DAYS], 1 / values[at.INFECTIOUS_DAYS]
    with_symptoms = onset * values[at.FRACTION_SYMPTOMATIC]
    without = onset * (1 - values[at.FRACTION_SYMPTOMATIC])
    return Rates(
        _everyone(own[at.R0_SYMPTOMATIC] * recovery / population),
        _everyone(own[at.R0_ASYMPTOMATIC] * recovery / population),
        _everyone(onset),
        ByCase(
            _everyone(with_symptoms * own[at.SYMPTOMATIC_TREATED]),
            _everyone(with_symptoms * (1 - own[at.SYMPTOMATIC_TREATED])),
            _everyone(without * own[at.ASYMPTOMATIC_TREATED]),
            _everyone(without * (1 - own[at.ASYMPTOMATIC_TREATED])),
        ),
        _everyone(recovery),
        ByCase(
            _death_rates(values, 0),
            _death_rates(values, 1),
            _death_rates(values, 2),
            _death_rates(values, 3),
        ),
        _everyone(1 / values[at.IMMUNE_DAYS]),
        _everyone(1 / values[at.VACCINE_DAYS]),
        lanes(0.0, own[at.ADULTS], own[at.SENIORS], 0.0) / float(days),
    )


@kernel(inline=True)
def _add_deviations(record: Record, day: int, today: Flows) -> None:
    centre, deviations, squares = record.centre[day], record.deviations[day], record.squares[day]
    for column in range(ROWS):
        deviation = rounded(today[column]) - load(centre, column)
        store(deviations, column, load(deviations, column) + deviation)
        store(squares, column, load(squares, column) + deviation * deviation)


@kernel(inline=True)
def _record_day(record: Record, run: int, day: int, y: State, today: Flows) -> None:
    curves = lanes(
        all_ages(today.symptomatic_treated),
        all_ages(today.symptomatic_recovered),
        all_ages(today.symptomatic_dead),
        all_ages(today.exposed),
    )
    store(record.curves[run], day, curves)
    if len(record.stocks):
        store_block(record.stocks, day, plus(load_block(record.stocks, day), y))
    if len(record.flows):
        store_block(record.flows, day, today)
    if len(record.centre):
        _add_deviations(record, day, today)


@kernel(inline=True)
def _sum_up(curves: np.ndarray, last: State, outcomes: np.ndarray) -> None:
    totals = _everyone(0.0)
    confirmed, confirmed_day, deceased, deceased_day = 0.0, 0, 0.0, 0
    for day in range(len(curves)):
        totals = totals + load(curves, day)
        if curves[day, at.CONFIRMED] > confirmed:
            confirmed, confirmed_day = curves[day, at.CONFIRMED], day
        if curves[day, at.DECEASED] > deceased:
            deceased, deceased_day = curves[day, at.DECEASED], day
    for curve in range(curves.shape[1]):
        outcomes[curve] = lane(totals, curve)
    outcomes[at.FINAL_VACCINATED] = all_ages(last.vaccinated)
    outcomes[at.PEAK_CONFIRMED], outcomes[at.PEAK_DAY] = confirmed, confirmed_day
    outcomes[at.PEAK_DECEASED], outcomes[at.PEAK_DECEASED_DAY] = deceased, deceased_day


@kernel
def solve_runs(setting: Setting, values: np.ndarray, record: Record) -> bool:
    """Solve a run for each row of `values`. False if one of them runs away.

    Months are the outer loop, so that a month's sums over the runs stay in the fastest cache.
    """
    series, force = scratch(TERMS, ROWS), scratch(TERMS, 1)
    daily = scratch(_ROWS_OF_A_MONTH, ROWS)
    months = len(setting.month_starts) - 1
    for month in range(months):
        first = setting.month_starts[month]
        days = setting.month_starts[month + 1] - first
        for run in range(len(values)):
            rates = rates_of(values[run], month, days, setting.population)
            store_block(daily, 0, load_block(record.states, run))
            if not solve_month(rates, days, daily, series, force):
                return False
            end = after_month_end(State(*load_block(daily, days)))
            store_block(daily, days, end)
            store_block(record.states, run, end)

            shown = rates.vaccination * (float(days) if setting.vaccination_per_month else 1.0)
            unseen_deaths = _everyone(0.0)
            # A month's end is the next one's first row; the last month has no successor.
            for day in range(days + 1 if month == months - 1 else days):
                y = State(*load_block(daily, day))
                today = flows(rates, y, force_of_infection(rates, y) * y.susceptible, shown)
                _record_day(record, run, first + day, y, today)
                unseen_deaths = unseen_deaths + today.asymptomatic_dead
            record.outcomes[run, at.ASYMPTOMATIC_DEATHS] += all_ages(unseen_deaths)
    for run in range(len(values)):
        _sum_up(record.curves[run], State(*load_block(record.states, run)), record.outcomes[run])
    return True
