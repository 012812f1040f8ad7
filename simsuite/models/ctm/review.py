"""Checks across CTM's parameters."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from simsuite.core.reading import Location
from simsuite.core.scenario import Finding
from simsuite.models.ctm.layout import AGES, MONTHLY

if TYPE_CHECKING:
    from simsuite.models.ctm.scenario import CtmScenario, Observed

# The solver's steps are in proportion to the fastest rate times the days. The original's screen
# allows up to 7 million; this limit is a few seconds' work.
MAX_RATE_DAYS = 5e7
SLACK = 1e-12  # shares that sum to 1 on paper may miss it in binary


def review(scenario: "CtmScenario") -> Iterator[Finding]:
    region, months = scenario.region, scenario.months
    for name in MONTHLY:
        if (count := len(getattr(scenario, name))) != months:
            message = f"this has {count} months and r0_symptomatic has {months}; they must agree."
            yield Finding("error", message, (name,))
    if (grown := region.adult_fraction + region.senior_fraction) > 1 + SLACK:
        message = f"adults and seniors make up {grown:.12g} of the people; the most is 1."
        changed = "region.adult_fraction" in scenario.origin.changes
        culprit = "adult_fraction" if changed else "senior_fraction"
        yield Finding("error", message, ("region", culprit))
    if (seeded := sum(vars(scenario.initial).values())) > region.population * (1 + SLACK):
        message = (
            f"the initial counts sum to {seeded:,.12g}; they may not exceed the population "
            f"of {region.population:,.12g}."
        )
        largest = max(vars(scenario.initial), key=vars(scenario.initial).__getitem__)
        yield Finding("error", message, ("initial", largest))
    if scenario.fastest_rate * scenario.days > MAX_RATE_DAYS:
        yield _too_fast(scenario)
    if "variation" in scenario.origin.options and not scenario.monte_carlo:
        yield Finding("warning", "this has no effect without --monte-carlo.", ("variation",))
    if scenario.observed is not None:
        yield from _observed(scenario.observed, scenario.days)


def _too_fast(scenario: "CtmScenario") -> Finding:
    rates: dict[Location, float] = {
        (name,): 1 / getattr(scenario, name) for name in vars(scenario) if name.endswith("_days")
    }
    for name in ("r0_symptomatic", "r0_asymptomatic"):
        for month, r0 in enumerate(getattr(scenario, name)):
            if r0 * scenario.infectious_days > 1:  # the more extreme of the two
                rates[name, month] = r0 / scenario.infectious_days
    for age in AGES:
        for case, rate in getattr(scenario.death_rate, age):
            rates["death_rate", age, case] = rate
    message = (
        f"this gives a rate of up to {scenario.fastest_rate:.3g} per day; over {scenario.days} "
        f"days the most that can be solved is {MAX_RATE_DAYS / scenario.days:.3g}."
    )
    return Finding("error", message, max(rates, key=rates.__getitem__))


def _observed(observed: "Observed", last: int) -> Iterator[Finding]:
    days = observed.num_days
    for name in ("confirmed", "recovered", "deceased"):
        if (count := len(getattr(observed, name))) not in (0, len(days)):
            message = f"there are {count} counts for {len(days)} days; they must agree."
            yield Finding("error", message, ("observed", name))
    if min(days) < 1 or max(days) > last:
        message = (
            f"{sum(not 1 <= day <= last for day in days)} of the {len(days)} observed days "
            f"lie outside the run (NumDays 1 to {last}) and are left out."
        )
        yield Finding("warning", message, ("observed",))
    if not any(observed.confirmed):
        message = "there is no confirmed case, so the relative error is undefined."
        yield Finding("warning", message, ("observed",))
