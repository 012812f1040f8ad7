"""The rows of the input file, in order, under the labels that such files usually have."""

from typing import Literal, NamedTuple

Kind = Literal["text", "switch", "whole", "real", "heading", "matrix"]


class Item(NamedTuple):
    name: str  # of its parameter; within a stratum, if `per_stratum`
    kind: Kind
    label: str
    per_stratum: bool = True


def _single(name: str, kind: Kind, label: str) -> Item:
    return Item(name, kind, label, per_stratum=False)


def _visits(name: str, illness: str) -> list[Item]:
    return [
        _single(name, "heading", f"Probability of visit for a case of {illness}"),
        Item(f"{name}.probability", "real", "For unvaccinated or unprotected with X=1 and U=1"),
        Item(f"{name}.vaccinated", "real", "Multiplier for vaccinated"),
        Item(f"{name}.frail", "real", "Multiplier for X=0"),
        Item(f"{name}.unaware", "real", "Multiplier for U=0"),
    ]


LAYOUT = (
    _single("title", "text", "Title"),
    _single("replicates", "whole", "Number of simulations"),
    _single("seed", "whole", "Seed"),
    _single("all_or_none", "switch", "All-or-none vaccine"),
    _single("files", "heading", "Output files"),
    _single("files.parameters", "switch", "Input and calculated parameters"),
    _single("files.vaccination", "switch", "Vaccination"),
    _single("files.detailed", "switch", "Detailed"),
    _single("files.contacts", "switch", "Contacts"),
    _single("files.prevalence", "switch", "Prevalence"),
    _single("files.daily", "switch", "Incidence-daily each simulation"),
    _single("files.monthly", "switch", "Incidence-monthly each simulation"),
    _single("files.season", "switch", "Incidence-season each simulation"),
    _single("files.daily_overall", "switch", "Incidence-daily overall"),
    _single("files.monthly_overall", "switch", "Incidence-monthly overall"),
    _single("files.season_overall", "switch", "Incidence-season overall"),
    _single("files.outcomes", "switch", "Outcomes file"),
    _single("timestamp", "switch", "Add timestamp to output file names"),
    _single("first_year", "whole", "Year of beginning of study"),
    _single("first_month", "whole", "Month of beginning of study"),
    _single("months", "whole", "Number of months in the study"),
    _single("strata", "whole", "Number of strata"),
    Item("size", "whole", "Sizes of strata"),
    Item("healthy", "real", "Probability of X=1"),
    Item("aware_if_healthy", "real", "Probability of U=1 given X=1"),
    Item("aware_if_frail", "real", "Probability of U=1 given X=0"),
    Item("coverage", "matrix", "Vaccination incremental coverage"),
    Item("coverage_frail", "real", "Vaccination incremental coverage multiplier for X=0"),
    Item("coverage_unaware", "real", "Vaccination incremental coverage multiplier for U=0"),
    _single("initial_infected", "whole", "Initial number of infected persons"),
    Item("contacts", "whole", "Number of contacts per day for each person"),
    Item("contact_shares", "matrix", "Distribution of contacts"),
    Item("latent_days", "whole", "Length of latent period"),
    Item("infectious_days", "whole", "Length of infectious period"),
    Item("illness", "real", "Probability of illness given infection"),
    Item("asymptomatic_infectiousness", "real", "Relative infectiousness if not ill"),
    Item("transmission", "matrix", "Transmission probabilities to unprotected for X=1"),
    Item("transmission_frail", "real", "Transmission probabilities multipliers for X=0"),
    Item("efficacy", "matrix", "Vaccine efficacy for X=1"),
    Item("efficacy_frail", "real", "Vaccine efficacy multipliers for X=0"),
    Item("nfari_days", "whole", "Length of NFARI episode"),
    Item("nfari_onset", "matrix", "Daily probabilities of onset of NFARI"),
    Item("nfari_vaccinated", "real", "NFARI probabilities multipliers for vaccinated"),
    Item("nfari_frail", "real", "NFARI probabilities multipliers for X=0"),
    *_visits("fari_visits", "FARI"),
    *_visits("nfari_visits", "NFARI"),
)
