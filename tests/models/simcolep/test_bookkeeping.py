import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.models.simcolep.support import (
    by_time,
    erlang,
    exponential,
    history_of,
    run,
    sample,
    shares,
    table,
    village,
)

STATES = [f"state{state}" for state in range(10)]
ROUTES = ["passive", "contact", "followup", "survey"]
POOLED = "Lpis Cpis Dghms Apims Qs LGB"
BUSY = {
    **{"survey": True, "sStart": 160, "sFreq": 10, "scLevel": 0.5, "Detection4": 0.2},
    **{"prophylactic": True, "pStart": 170, "contactvaccination": True, "vStart": 170},
    **{"blanket": True, "bStart": 180, "bcLevel": 0.3, "chemodelay1": 1, "relapse_period6": 5},
    **{"BCGcampaign": True, "BCGcampaign_start": 140, "BCGshift": True, "BCG2to1": 0.3},
    **{"BCG1to0": 0.2, "infBCGshift1": 1, "infBCGshift6": 0.5, "infBCGshift8": 1},
}


@pytest.fixture(scope="module")
def busy():
    return run(village(**BUSY, replicates=2, layers=3, Output=f"{POOLED} Lpa Cia Dga Li Dm"))


def assert_books_balance(results):
    people, cases, episodes = results["Lps"], results["Cis"], results["LGB"]
    assert (people[STATES].sum(axis=1) == people["population"]).all()
    for name in ["Lps", "Lis", "Cps", "Cis", "Dgs", "Dhs", "Dms", "Aps", "Ais", "Ams", "Qs"]:
        assert (results[name].drop(columns="ncdr_per_100000", errors="ignore") >= 0).all().all()
    new = cases["new_pb"] + cases["new_mb"]
    assert (cases[[f"new_{route}" for route in ROUTES]].sum(axis=1) == new).all()
    by_age = results["Ais"].groupby("time")[["new_pb", "new_mb"]].sum()
    assert by_age.sum(axis=1).tolist() == new.tolist()
    assert new.sum() == results.summary["new_cases"].sum()
    assert (
        results["Qs"].groupby("time")["index_cases"].sum().values
        == cases["new_passive"] + cases["new_survey"]
    ).all()
    for time, infected in zip(people["time"], people[STATES[1:7]].sum(axis=1), strict=True):
        over = (episodes["ended"] < time) | (episodes["death"] <= time)
        assert ((episodes["infected"] < time) & ~over).sum() == infected


def test_the_books_balance(busy):
    assert_books_balance(busy)
    assert busy["Cis"].drop(columns="ncdr_per_100000").sum().min() > 0


def test_the_database_holds_the_same_new_cases(busy):
    first = busy["LGB"].dropna(subset="detected").groupby(["repeat", "layer", "person"]).head(1)
    new, counted = first[first["detected_state"].isin([3, 5, 6])], busy["Cis"].sum()
    assert new["route"].value_counts().to_dict() == {r: counted[f"new_{r}"] for r in ROUTES}
    assert (new["detected_state"] == 3).sum() == counted["new_pb"]
    assert (new["detected"] - new["birth"] < 15).sum() == counted["new_child"]
    assert len(first) - len(new) == counted["subclinical"]
    by_age = ((new["detected"] - new["birth"]) // 5 * 5).value_counts()
    ages = busy["Ais"].groupby("age_from")[["new_pb", "new_mb"]].sum().sum(axis=1)
    assert by_age.to_dict() == ages[ages > 0].to_dict()


def test_tables_by_age_and_by_run_add_up_to_the_pooled_ones(busy):
    for parts, whole in (("Aps", "Lps"), ("Li", "Lis"), ("Dm", "Dms")):
        columns = list(busy[whole])[2:]
        np.testing.assert_allclose(busy[parts].groupby("time")[columns].sum(), busy[whole][columns])
    ages = busy["Dgs"]
    assert (3 * (ages["males"] + ages["females"]) == busy["Aps"]["population"]).all()


def test_the_average_times_the_runs_is_the_sum(busy):
    for code, runs in (("Lp", 6), ("Ci", 6), ("Dg", 2)):
        average, total = busy[code + "a"], busy[code + "s"]
        assert set(average["runs"]) == set(total["runs"]) == {runs}
        same = ["time", "runs", "age_from", "ncdr_per_100000"]
        for column in total:
            np.testing.assert_allclose(
                average[column] * (1 if column in same else runs), total[column]
            )


def test_the_ties_within_homes_are_those_of_the_history():
    scenario = village(Output="Qs LGB", cure_state=7, contacttracing=False)
    results, history = run(scenario), history_of(scenario)
    parents, spells = history.people["parent"], pd.DataFrame(history.spells)
    ties = dict.fromkeys(["spouses", "children", "parents", "siblings", "others"], 0)
    for case in results["LGB"].dropna(subset="detected").itertuples():
        patient, present = case.person - 1, spells.query("start <= @case.detected < end")
        home = present.set_index("person")["household"]
        wed = history.marriages["partner"][history.marriages["time"] <= case.detected]
        for other in home.index[(home == home[patient]) & (home.index != patient)]:
            holds = [
                np.isin(wed, [patient, other]).all(axis=1).any(),
                patient in parents[other],
                other in parents[patient],
                bool(set(parents[patient]) & set(parents[other]) - {-1}),
                True,
            ]
            ties[list(ties)[holds.index(True)]] += 1
    assert results["Qs"][list(ties)].sum().to_dict() == ties
    assert min(ties.values()) > 0


@pytest.mark.parametrize("change", [{"dis": 1}, {"intro": 1}, {"layers": 3}, {"c_pop": 1}, BUSY])
def test_disease_never_changes_demography(change):
    before, after = (run(village(Output="Dghms Ams Lis", **each)) for each in ({}, change))
    for name in ("Dgs", "Dhs", "Dms", "Ams"):
        assert before[name].equals(after[name])
    assert not before["Lis"].equals(after["Lis"])


@pytest.mark.parametrize(
    "change",
    [
        {"RunTime": 170.3},
        {"popsize": table({0: 1500, 170: 1900})},
        {"w_birth": by_time({0: sample().w_birth, 170: 5})},
        {"levelweight": by_time({0: sample().levelweight, 170: 5})},
        {"BCGcoverage": table({0: 0.2, 170: 1})},
        {"typeDistribution": by_time({0: sample().typeDistribution, 170: 2})},
        {"DiseaseHistory2.det": by_time({0: erlang(2, 8), 170: 0})},
        {
            name: 170 if name.lower().endswith("start") else value
            for name, value in BUSY.items()
            if name not in ("Detection4", "relapse_period6", "BCG2to1", "BCG1to0")
        },
    ],
    ids=lambda change: next(iter(change)),
)
@pytest.mark.parametrize("code", [999, 777])
def test_inputs_that_differ_from_some_time_on_agree_before_it(change, code):
    common = {"Output": POOLED, "layers": 2, "random_mixing_code": code}
    before, after = run(village(**common)), run(village(**common, **change))
    for name in ("Lps", "Lis", "Cis", "Dms", "Qs"):
        assert before[name].query("time < 170").equals(after[name].query("time < 170"))
    assert not before["Lps"].equals(after["Lps"])


def test_activities_without_effect_change_no_episode():
    idle = {"survey": True, "sStart": 155, "scIndividual": 0, "blanket": True, "bStart": 120}
    idle |= {"prophylactic": True, "pStart": 0, "chemocure1": 0, "chemocure2": 0, "chemocure4": 0}
    assert run(village(layers=3))["LGB"].equals(run(village(layers=3, **idle))["LGB"])


def test_a_layer_is_the_same_on_any_thread_and_however_many_follow():
    few, many = run(village(layers=2))["LGB"], run(village(layers=5), threads=3)["LGB"]
    assert few.equals(many.query("layer <= 2"))


WAITS = [0, 1e-9, 3, np.inf, exponential(2), erlang(0.5, 3), by_time({0: 9, 20: 0})]
EXTREMES = {
    "popsize": [1, 2, 60, table({0: 40, 10: 0}), table({0: 5, 10: 300})],
    "step": [0.1, 1, 7, 100],
    "ageclassmax": [1, 20, 105],
    "ageclasswidth": [0.7, 5, 500],
    "recordInterval": [0.7, 10, 100],
    "sexratio": [0, 0.5, 1],
    **{name: [0, 1] for name in ("MarriedMales", "MarriedFemales", "w_birth", "levelweight")},
    **{name: [0, 1] for name in ("movesingle", "movetomale", "dFactor", "BCGcoverage")},
    **{
        name: [1, exponential(0.1), table({0: 1, 1e-9: 0})]
        for name in ("malesurvival", "femalesurvival")
    },
    **dict.fromkeys(
        ["initagedist_male", "initlevelsize", "move_male", "split", "TimeOfImport"], WAITS
    ),
    **{f"DiseaseHistory{name}": WAITS for name in ("1.lat", "1.sh", "1.det", "2.incmb", "2.det")},
    **{
        name: [0, 2, np.inf]
        for name in ("treatmentduration", "tStart", "fuEnd", "sStart", "bStart")
    },
    **{name: [0, 50] for name in ("c_pop", "c_dwel", "imports_per_event")},
    **{name: [0, 7, 8, 9] for name in ("cure_state", "selfheal_state")},
    **{"iModel": [0, 1, 2], "import_method": [0, 1, 2, 3], "random_mixing_code": [999, 777]},
    **{"typeDistribution": [0, 2, shares(0.2, 0.4, 0.4)], "DiseaseHistory1.kernel.beta": [0, 1]},
}


@given(st.fixed_dictionaries({}, optional={k: st.sampled_from(v) for k, v in EXTREMES.items()}))
def test_any_valid_scenario_runs_and_balances(changes):
    early = {name: 5 for name in [*BUSY, "tStart", "cStart"] if name.lower().endswith("start")}
    small = {"popsize": 60, "RunTime": 30, "recordStart": 0, "time_of_firstImport": 0, "dFactor": 1}
    assert_books_balance(run(village(**BUSY | early | small | changes, Output=POOLED)))
