"""Each mended fault, against a closed form; and beside it, the fault under --legacy."""

import numpy as np
import pytest
from scipy.optimize import brentq

import simsuite
from tests.models.simfluve.support import case, replayed


def plain(strata=1, **stratum):
    """Unvaccinated, alike people, given as a notebook would give them."""
    visits = {"probability": 0.5}
    usual = {
        "size": 1000,
        **dict.fromkeys(["healthy", "aware_if_healthy", "aware_if_frail", "illness"], 1),
        "coverage": np.zeros(13),
        "contacts": 10,
        "contact_shares": np.full(strata, 1 / strata),
        "latent_days": 1,
        "infectious_days": 4,
        "asymptomatic_infectiousness": 0.5,
        "transmission": np.full(12, 0.04),
        "efficacy": np.full(12, 0.6),
        "nfari_days": 5,
        "nfari_onset": np.zeros(12),
        "fari_visits": visits,
        "nfari_visits": visits,
    }
    data = {"seed": 5, "first_year": 2023, "first_month": 11, "months": 12, "initial_infected": 1}
    return simsuite.load("simfluve", {**data, "strata": [usual | stratum] * strata})


def first_day(scenario):
    return simsuite.run(scenario, tables=["prevalence"])["prevalence"].query("D == 1")


def test_final_size_matches_the_kermack_mckendrick_relation():
    scenario = plain(size=10**8, illness=0.6).replace({"initial_infected": 1000})
    r0 = 10 * 0.04 * 4 * (0.6 + 0.4 * 0.5)
    expected = brentq(lambda z: 1 - z - (1 - 1e-5) * np.exp(-r0 * z), 0.01, 1)
    scenario = scenario.replace({"strata.0.contacts": 1000, "strata.0.transmission*": 0.01})
    assert simsuite.run(scenario).summary["attack_rate"][0] == pytest.approx(expected, abs=1e-3)


def test_infectiousness_is_that_of_the_infectious_contact():
    scenario = plain(2, illness=0, size=100).replace({"initial_infected": 30})
    scenario = scenario.replace({"strata.0.asymptomatic_infectiousness": 0.1})
    for legacy, weights in ((False, [0.1, 0.5]), (True, [0.1, 0.1])):
        day = first_day(scenario.replace({"legacy": legacy}))
        pressure = 0.5 * day["Prevalence(S2)"].to_numpy() @ weights
        expected = 1 - (1 - 0.04 * pressure) ** 10
        assert day["P(INF|V=0;X=1)"][0] == pytest.approx(expected, rel=1e-3 if legacy else 1e-12)


def test_one_case_in_two_million_is_still_a_risk():
    scenario = plain(size=2_000_000)
    assert first_day(scenario)["P(INF|V=0;X=1)"][0] == pytest.approx(10 * 0.04 / 2e6, rel=1e-6)
    assert first_day(scenario.replace({"legacy": True}))["P(INF|V=0;X=1)"][0] == 0


def test_nfari_counts_on_its_day_of_onset():
    scenario = plain(nfari_days=1, nfari_onset=np.full(12, 0.1), illness=0)
    results = simsuite.run(scenario, tables=["daily", "season"])
    total = results["season"]["IncNFARI"].sum()
    assert total == results["daily"]["IncNFARI"].sum()
    assert total == pytest.approx(366 * 100, abs=4 * np.sqrt(366 * 90))  # four standard deviations
    assert simsuite.run(scenario.replace({"legacy": True})).summary["nfari_episodes"][0] == 0


def test_doses_are_rounded_without_bias_and_all_are_counted():
    scenario = plain(size=25, coverage=np.full(13, 0.03))
    results = simsuite.run(scenario.replace({"strata.0.coverage.0": 0.05}), replicates=2000)
    assert results.summary["vaccinated"].mean() == pytest.approx(25 * 0.38, abs=4 * 0.5 / 2000**0.5)
    assert np.allclose(results["season"].groupby("S")["N"].sum(), 25)
    assert simsuite.run(scenario.replace({"legacy": True})).summary["vaccinated"][0] == 0


def test_coverage_that_adds_up_to_one_reaches_everyone():
    scenario = plain(size=37, coverage=[0.1] * 10 + [0] * 3)
    assert set(simsuite.run(scenario, replicates=200).summary["vaccinated"]) == {37}


def test_no_false_events_or_visits_among_the_outcomes():
    changes = {"strata.*.latent_days": 0, "strata.*.infectious_days": 9, "replicates": 60}
    for load, expected in ((case, False), (replayed, True)):
        outcomes = simsuite.run(load("tiny_all_outputs", changes), tables=["outcomes"])["outcomes"]
        assert (len(outcomes.query("INITINF == 1 and Type < 3")) > 0) == expected
        assert (len(outcomes.query("Type == 1 and Visit == 1")) > 0) == expected


@pytest.mark.parametrize("legacy", [False, True])
def test_many_strata_an_empty_one_and_a_long_season_from_november(legacy):
    scenario = plain(7, size=200).replace({"strata.3.size": 0, "initial_infected": 30})
    tables = ["daily", "season", "outcomes"]
    results = simsuite.run(scenario.replace({"legacy": legacy}), tables=tables)
    outcomes = results["outcomes"].query("Type < 3 or (INITINF == 1 and EventCounter == 0)")
    counted = results["season"].groupby("Stratum")["IncT"].sum()
    assert counted[counted > 0].to_dict() == outcomes.groupby("STR").size().to_dict()
    assert counted.drop(4).min() > 20
    assert results["daily"].query("Month == 2")["Day"].max() == 29
