"""What each correction does, against the effects measured on the original's own equations."""

import numpy as np
import pytest

import simsuite
from tests.models.flumetapop import plain
from tests.models.flumetapop.inputs import records

IS, D = 3, 7
TRUNCATING = "transition_type=binomial_deterministic"


def load(reference, folder, *overrides, **options):
    folder = reference / folder
    if (folder / "days.txt").exists():
        options = {"days": int((folder / "days.txt").read_text())} | options
        folder /= "input"
    return simsuite.load("flumetapop", folder, overrides, **options)


def outcomes(states, flows):
    sick = states[..., IS].reshape(len(states), -1).sum(axis=1)
    totals = {"infections": flows[..., 0].sum(), "deaths": states[-1][..., D].sum()}
    return {
        name: round(v) for name, v in (totals | {"peak": sick.max(), "day": sick.argmax()}).items()
    }


@pytest.mark.parametrize(
    ("folder", "overrides", "mended", "effect"),
    [
        ("cases/single_risk_groups", [], "", {"peak": 92_185, "day": 23, "infections": 1_813_516}),
        (
            "cases/single_risk_groups",
            [],
            "own risk",
            {"peak": 126_764, "day": 18, "infections": 2_197_337},
        ),
        ("cases/three_overrides", [], "", {"peak": 100_702, "day": 33, "deaths": 1_880}),
        ("cases/three_overrides", [], "own age", {"peak": 101_084}),
        ("cases/three_overrides", [], "denominators", {"peak": 98_546}),
        ("cases/three_overrides", [], "truncation", {"deaths": 3_799}),
        ("cases/three_overrides", ["renew_exposure=true"], "", {"peak": 109_750, "day": 32}),
        ("cases/texas_single", [], "truncation", {"deaths": 22_298}),
        ("bench/metro_25", [TRUNCATING, "days=200"], "truncation", {"deaths": 7_002}),
        ("bench/demo_2", [TRUNCATING, "days=100", "beta_reduct=true"], "", {"peak": 558_385}),
        ("bench/demo_2", [TRUNCATING, "days=100", "beta_reduct=true"], "alert", {"peak": 440_791}),
    ],
)
def test_one_2025_correction_has_its_known_effect(reference, folder, overrides, mended, effect):
    scenario = load(reference, f"flumetapop/{folder}", *overrides)
    found = outcomes(*plain.run(scenario, {mended}))
    assert {name: found[name] for name in effect} == effect


@pytest.mark.parametrize("name", ["single_risk_groups", "three_overrides", "texas_single"])
def test_the_default_2025_run_has_all_corrections_and_conserves_people(reference, name):
    scenario = load(reference, f"flumetapop/cases/{name}")
    states, ours = plain.run(scenario)[0], records(scenario).cell_census
    np.testing.assert_allclose(ours.reshape(states.shape), states, rtol=1e-8)
    people = ours[..., : D + 1].sum(axis=-1)
    np.testing.assert_allclose(people, np.broadcast_to(people[0], people.shape), rtol=1e-12)


@pytest.mark.parametrize(
    ("overrides", "effect"),
    [
        (["renew_exposure=true"], {"admissions": 3_844, "peak_day": 57}),
        (["timesteps_per_day=1"], {"admissions": 5_662}),
        (["timesteps_per_day=100"], {"admissions": 3_061}),
        (["use_deterministic_softplus=true"], {"admissions": 7_157, "deaths": 1_894}),
        (["use_deterministic_softplus=true", "beta_baseline=0"], {"admissions": 3_965}),
        (["transition_type=binom_deterministic"], {"infections": 0}),
    ],
)
def test_a_2026_setting_has_its_known_effect_on_austin(reference, overrides, effect):
    scenario = load(reference, "flumetapop-2026/cases/austin_2024_2025", *overrides)
    found = simsuite.run(scenario, tables=[]).summary.iloc[0]
    assert {name: round(found[name]) for name in effect} == effect
