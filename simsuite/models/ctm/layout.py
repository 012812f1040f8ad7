"""Where things stand in the engine's arrays. Importing this loads no numba."""

AGES = ("child", "adult", "senior")

# A run's values are one vector: these five, the death rates by case and then age, and then the
# monthly values by month.
INFECTION = (
    "fraction_symptomatic",
    "exposed_days",
    "infectious_days",
    "recovered_immunity_days",
    "vaccine_immunity_days",
)
CASES = (
    "symptomatic_treated",
    "symptomatic_untreated",
    "asymptomatic_treated",
    "asymptomatic_untreated",
)
MONTHLY = (
    "r0_symptomatic",
    "r0_asymptomatic",
    "symptomatic_treated",
    "asymptomatic_treated",
    "adults_vaccinated",
    "seniors_vaccinated",
)
FRACTION_SYMPTOMATIC, EXPOSED_DAYS, INFECTIOUS_DAYS, IMMUNE_DAYS, VACCINE_DAYS = range(5)
R0_SYMPTOMATIC, R0_ASYMPTOMATIC, SYMPTOMATIC_TREATED, ASYMPTOMATIC_TREATED, ADULTS, SENIORS = range(
    6
)
DEATH_RATES_AT = len(INFECTION)
MONTHS_AT = DEATH_RATES_AT + len(CASES) * len(AGES)
PER_MONTH = len(MONTHLY)

COMPARTMENTS = (
    "susceptible",
    "vaccinated",
    "exposed",
    *CASES,
    "symptomatic_recovered",
    "asymptomatic_recovered",
    "symptomatic_dead",
    "asymptomatic_dead",
)

# Daily curves over all ages. The first three are those that observed data can be set against.
CURVES = ("confirmed", "recovered", "deceased", "infected")
CONFIRMED, RECOVERED, DECEASED, INFECTED = range(4)

# What the engine says of each run.
OUTCOMES = {
    "total_confirmed": "Symptomatic, treated cases: the sum of the daily Confirmed curve",
    "total_recovered": "Recoveries from symptomatic illness: the sum of the daily Recovered curve",
    "total_deceased": "Deaths from symptomatic illness: the sum of the daily Deceased curve",
    "total_infected": "Infections of every kind, reinfections included: the sum over the days",
    "total_asymptomatic_deaths": "Deaths without symptoms during the run",
    "final_vaccinated": "People whom a vaccine protects on the last day",
    "peak_confirmed": "The most confirmed cases in a day",
    "peak_day": "The day of that peak; day 0 is 1 March 2020",
    "peak_deceased": "The most deaths from symptomatic illness in a day",
    "peak_deceased_day": "The day of that peak",
}
(
    ASYMPTOMATIC_DEATHS,
    FINAL_VACCINATED,
    PEAK_CONFIRMED,
    PEAK_DAY,
    PEAK_DECEASED,
    PEAK_DECEASED_DAY,
) = range(len(CURVES), len(OUTCOMES))
