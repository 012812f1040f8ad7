import math

import numpy as np
import pytest

from tests.models.simcolep.support import (
    MB,
    NEVER,
    PB,
    RISING,
    assert_mean,
    assert_share,
    at,
    by_time,
    run,
    shares,
    still,
    table,
    village,
)

# Infected at 1, in state 4 from 3, ill from 7, and reporting at 9.
FIXED = {"DiseaseHistory2": MB | {"lat": 2, "incmb": 4, "det": 2}, "tStart": 0}
# One person in a hundred is such a case. The others are ill from 6, and never report.
INDEX_CASES = FIXED | {
    "typeDistribution": shares(0, 0.99, 0.01),
    "DiseaseHistory1": PB | {"lat": 5, "sh": NEVER, "det": NEVER},
    **{"popsize": 60_000, "RunTime": 20, "Output": "Cis Lis Qs LGB"},
}
TRACING = INDEX_CASES | {"contacttracing": True, "cStart": 0}
ONE_CAMPAIGN = {"BCGcampaign": True, "BCGcampaign_by_age": 1, "bcgFreq": 1000}


def totals(name, **changes):
    return run(still(**changes))[name].sum()


def test_nobody_reports_before_tstart_and_no_delay_is_drawn_again():
    assert set(run(still(**FIXED))["LGB"]["detected"]) == {9}
    assert set(run(still(**FIXED | {"tStart": 30}))["LGB"]["detected"]) == {30}
    delays = {"DiseaseHistory2.det": by_time({0: 50, 8: 0})}
    assert set(run(still(**FIXED, **delays))["LGB"]["detected"]) == {57}


def test_treatment_lasts_by_state_and_ends_in_the_cure_state():
    results = run(still(**FIXED, treatmentduration=table({0: 1, 6: 2.5}), cure_state=7))
    assert (
        at(results, "Lps", 9)["undetected_mb"] == at(results, "Cps", 11)["on_treatment_mb"] == 4000
    )
    assert at(results, "Lps", 11)["state6"] == at(results, "Lps", 12)["state7"] == 4000
    assert at(results, "Cps", 99)["ever_detected"] == at(results, "Lis", 12)["cured"] == 4000
    assert set(results["LGB"]["ended"]) == {11.5}


def test_relapse_follows_its_chance_period_and_type():
    relapse = {"relapse6": by_time({0: 0.4, 10: 0}), "relapse_period6": 3, "treatmentduration": 2}
    results = run(still(**FIXED, **relapse, relapseUpgraded=0.25, relapseType=1))
    again = results["LGB"].query("source == 'relapse'")
    assert set(again["infected"]) == set(again["onset"]) == {14}
    assert_share(len(again), 4000, 0.4)
    assert_share((again["type"] == 1).sum(), len(again), 0.25)
    assert results["Cis"]["new_mb"].sum() == results["Lis"]["onsets_mb"].sum() == 4000
    assert results["Cis"]["repeat_cases"].sum() == again["detected"].count()


@pytest.mark.parametrize(("state", "relapses"), [(0, False), (7, False), (8, True), (9, True)])
@pytest.mark.parametrize("recovery", ["cure_state", "selfheal_state"])
def test_there_is_no_relapse_from_states_0_and_7(recovery, state, relapses):
    chances = {"relapse3": 1, "relapse_period3": 5, "relapse8": 1, "relapse_period8": 5}
    states = {"cure_state": 7, "selfheal_state": 7, recovery: state}
    count = totals("Lis", **chances, **states, typeDistribution=1, tStart=0, popsize=100)[
        "relapses"
    ]
    assert (count > 0) == relapses


def test_a_visit_examines_by_compliance_and_finds_by_time_in_state():
    chances = {"ccLevel": 0.8, "ccIndividual": 0.5, "Detection3": table({0: 0, 2: 0.6, 4: 0})}
    results = run(still(**TRACING, **chances))
    homes, found = results["LGB"].groupby("household"), results["Cis"].sum()
    lone = homes["route"].agg(lambda routes: "".join(route[:1] for route in sorted(routes)))
    lone = lone[lone.str.count("p") == 1]
    assert_mean(lone.str.count("c") / 3, 0.8 * 0.5 * 0.6)
    assert_mean(lone == "cccp", 0.8 * 0.3**3)
    assert found["new_contact"] == found["new_pb"]
    assert totals("Cis", **TRACING | {"cStart": 9.5})["contacts_examined"] == 0


def test_a_test_for_hidden_infection_finds_no_new_cases():
    found = totals("Cis", **TRACING, Detection1=1, **{"DiseaseHistory1.lat": 50})
    assert found["subclinical"] == pytest.approx(3 * found["new_passive"], rel=0.05)
    assert found["new_contact"] == 0


def test_contacts_are_followed_up_until_lost_detected_or_done():
    followed = TRACING | {"followup": True, "fuFreq": 2, "fuEnd": 6}
    flows = run(still(**followed, cfIndividual=0.7))["Cis"].set_index("time")
    contacts, visits = flows["contacts_examined"].sum(), flows["followup_examined"]
    assert visits[visits > 0].index.tolist() == [12, 14, 16]
    assert visits[16] / contacts == pytest.approx(0.7**3, abs=0.05)  # 4 standard errors
    flows = run(still(**followed, Detection3=table({0: 0, 4: 1})))["Cis"].set_index("time")
    assert flows["followup_examined"].sum() == flows["new_followup"][12] > 1000


def test_homes_are_described_before_the_visit_with_or_without_tracing():
    for changes in (INDEX_CASES, TRACING | {"Detection3": 1}):
        homes = run(still(**changes))["Qs"].groupby("size").sum().loc[4]
        assert homes["contacts"] == homes["others"] == 3 * homes["index_cases"] > 0
        assert homes["contacts_symptomatic"] == pytest.approx(homes["contacts"], rel=0.03)


def test_a_survey_finds_its_share_in_each_round_from_tstart():
    survey = {"survey": True, "sStart": 5, "sFreq": 10, "sEnd": 25, "Detection6": 0.9}
    compliance = {"scLevel": 0.5, "scIndividual": 0.8, "DiseaseHistory2.det": NEVER}
    results = run(still(**FIXED | {"tStart": 6}, **survey, **compliance))
    cases = results["LGB"]
    assert set(cases["detected"].dropna()) == {15, 25}
    by_home = (cases["detected"] == 15).groupby(cases["household"]).sum()
    assert_mean(by_home / 4, 0.5 * 0.8 * 0.9)
    assert_share((by_home == 4).sum(), 1000, 0.5 * 0.72**4)
    assert at(results, "Cis", 6)["survey_examined"] == 0


def test_a_survey_starts_contact_visits():
    survey = {"survey": True, "sStart": 8, "sFreq": 99, "scIndividual": 0.2, "Detection6": 1}
    cases = run(still(**FIXED, **survey, contacttracing=True, cStart=0))["LGB"]
    assert_share((cases["detected"] == 8).sum() // 4, 1000, 1 - 0.8**4)


def test_a_blanket_round_cures_its_share_without_relapse_or_cases():
    blanket = {"blanket": True, "bStart": 2, "bFreq": 3, "bEnd": 4, "bcLevel": 0.5}
    effect = {"bcIndividual": 0.8, "chemocure1": 0.6, "relapse1": 1, "relapse_period1": 1}
    results = run(still(**FIXED, **blanket, **effect))
    cured = (results["LGB"]["outcome"] == "prophylaxis").groupby(results["LGB"]["household"])
    assert_mean(cured.mean(), 0.5 * 0.8 * 0.6)
    assert results.summary["new_cases"].item() == 4000 - cured.sum().sum()
    assert results["Lis"]["relapses"].sum() == 0


def test_prophylaxis_that_fails_delays_onset_and_freezes_infectivity():
    """Infectivity sums to 2 while rising, 0.25 x 10 while frozen, and 2 when ill."""
    blanket = {"blanket": True, "bStart": 4, "bFreq": 999, "chemodelay4": 10, "Output": "LGB"}
    pairs = {"initlevelsize": 2, "popsize": 16_000, "typeDistribution": shares(0, 0.5, 0.5)}
    cases = run(still(**FIXED, **blanket, **pairs, c_dwel=0.1, import_method=2, import_type=2))[
        "LGB"
    ]
    assert set(cases.query("type == 2")["onset"]) == {17}
    homes = cases.groupby("household")["type"].sum()
    assert_share((homes == 3).sum(), (homes < 4).sum(), 1 - math.exp(-0.65))


@pytest.mark.parametrize(
    ("method", "letter", "column"),
    [("prophylactic", "p", "prophylaxis_given"), ("contactvaccination", "v", "vaccinated")],
)
def test_contacts_get_prophylaxis_or_bcg_without_tracing(method, letter, column):
    chances = {
        f"{letter}cLevel": 0.5,
        f"{letter}cIndividual": 0.8,
        f"{letter}Start": 0,
        method: True,
    }
    found = totals("Cis", **INDEX_CASES, **chances)
    assert found[column] / found["new_passive"] == pytest.approx(1.2, abs=0.22)  # 4 standard errors
    assert totals("Cis", **INDEX_CASES, **chances | {f"{letter}Start": 10})[column] == 0


def test_contacts_who_were_just_detected_get_no_prophylaxis():
    found = totals(
        "Cis",
        **TRACING,
        Detection3=1,
        Detection6=1,
        prophylactic=True,
        pStart=0,
        treatmentduration=5,
    )
    assert found["prophylaxis_given"] == 0 < found["new_contact"]


@pytest.mark.parametrize(("protects", "open_share"), [(True, 1 - 0.57 * 0.8), (False, 1)])
def test_infant_bcg_leaves_one_minus_pv_of_a_cohort_open(protects, open_share):
    everyone = {"dFactor": 1, "typeDistribution": 1, "import_method": 1, "import_events": 1}
    changes = {"imports_per_event": 10**6, "time_of_firstImport": 150, "BCGcoverage": 0.8}
    results = run(village(**everyone, **changes, BCGprotection=protects, Output="Lis Lps Cis Dms"))
    people = at(results, "Lps", 150)["population"]
    assert_share(results["Lis"]["imports"].sum(), people, open_share)
    assert_share(results["Cis"]["vaccinated"].sum(), results["Dms"]["births"].sum(), 0.8)


def test_protection_is_all_or_nothing_and_wanes_from_the_latest_vaccination():
    waning = {"BCGprotection": True, "BCGprotection2": table({0: 0.7, 10: 0.2})}
    campaigns = ONE_CAMPAIGN | {"BCGcampaign_start": 0, "bcgFreq": 8, "BCGcampaign_end": 8}
    cases = run(still(**waning, **campaigns, import_events=40, TimeOfImport=1))["LGB"]
    infected = cases["infected"].value_counts()
    assert set(infected.index) == {1, 18}
    assert_share(infected[1], 4000, 0.3)
    assert_share(infected[18], 4000, 0.5)
    assert set(cases["vaccinated"]) == {8}


def test_a_campaign_vaccinates_by_compliance_and_age():
    campaign = ONE_CAMPAIGN | {"BCGcampaign_by_age": table({0: 0.5, 30: 0}), "BCGcampaign_start": 2}
    cases = run(still(**campaign, initagedist_male=40, bcgLevel=0.4, bcgIndividual=0.9))["LGB"]
    assert cases.query("sex == 'M'")["vaccinated"].count() == 0
    assert_mean(
        cases.query("sex == 'F'")
        .groupby("household")["vaccinated"]
        .agg(lambda t: t.notna().mean()),
        0.18,
    )


def test_only_a_first_vaccination_shifts_the_type():
    shifts = {"BCGshift": True, "BCG2to1": 0.3, "BCG2to0": 0.2, "BCG1to0": 1}
    campaigns = ONE_CAMPAIGN | {"BCGcampaign_start": 0, "bcgFreq": 0.25, "RunTime": 2}
    results = run(still(**shifts, **campaigns))
    assert_share(at(results, "Lps", 2)["state7"], 4000, 0.2)
    assert_share((results["LGB"]["type"] == 1).sum(), 4000, 0.3)
    assert len(run(still(**shifts | {"BCGshift": False}, **campaigns))["LGB"]) == 4000


def test_infant_bcg_shifts_the_type_too():
    shifts = {"BCGshift": True, "BCG1to0": 0.5, "typeDistribution": 1, "BCGcoverage": 0.6}
    people = at(run(village(**shifts, import_events=0, Output="Lps")), "Lps", 200)
    assert_share(people["state7"], people["population"], 0.3)


@pytest.mark.parametrize(("time", "state", "healed"), [(4, 4, 4 + 5 + 3), (8, 6, 8 + 3)])
def test_a_shift_during_infection_restarts_or_ends_it(time, state, healed):
    shifts = {"BCGshift": True, "BCG2to1": 0.5, "BCG2to0": 0.5, f"infBCGshift{state}": 0.8}
    course = {"DiseaseHistory1": PB | {"lat": 5, "sh": 3, "det": 9, "kernel": RISING}}
    cases = run(still(**FIXED, **shifts, **course, **ONE_CAMPAIGN, BCGcampaign_start=time))["LGB"]
    ends = cases.groupby("outcome")["ended"]
    assert ends.agg(set).to_dict() == {"shifted": {time}, "self_healed": {healed}, "cured": {9}}
    for count, chance in zip(ends.size()[["shifted", "self_healed"]], [0.4, 0.4], strict=True):
        assert_share(count, 4000, chance)
    assert np.all(cases.query("outcome == 'self_healed'")["type"] == 1)
