"""Fits to data simulated from known parameters."""

import numpy as np
import pandas as pd
import pytest

import simsuite
from simsuite.models import get_model
from tests.studies.fit import simulated
from tests.studies.fit.simulated import as_numbers

QUICK = {"starts": 4, "resamples": 0}


def values(fit, column="value"):
    table = fit["parameters"]
    return pd.Series(as_numbers(table[column]), table["parameter"])


def truth(case, names):
    return as_numbers([case.true_value(name) for name in names])


@pytest.mark.parametrize("loss", ["least-squares", "poisson", "negative-binomial"])
def test_exact_ctm_counts_give_back_every_monthly_r0(loss):
    case = simulated.ctm()
    found = values(simsuite.fit(case.start, case.observed(case.curves), loss=loss, **QUICK))
    assert list(found.index) == [f"r0.{month}" for month in range(16)]
    np.testing.assert_allclose(found, truth(case, found.index), atol=1e-3)


def test_exact_flu_admissions_give_back_every_parameter_and_the_very_day():
    case = simulated.flumetapop()
    found = values(simsuite.fit(case.start, case.observed(case.curves), **QUICK))
    assert len(found) == 5
    np.testing.assert_allclose(found, truth(case, found.index), rtol=1e-3)
    assert found["start_real_date"] == truth(case, ["start_real_date"])


def test_ctm_intervals_hold_the_truth_under_correlated_noise():
    """Of 96 intervals about 91 should; those for independent days would hold about 65."""
    case, held, widths = simulated.ctm(), [], []
    for seed in range(6):
        data = case.observed(simulated.correlated(case.curves, np.random.default_rng(seed)))
        fit = simsuite.fit(case.start, data, starts=2, resamples=39, seed=seed)
        low, high = values(fit, "low"), values(fit, "high")
        held += list((low <= truth(case, low.index)) & (truth(case, low.index) <= high))
        widths += list(high - low)
    assert np.mean(held) >= 0.85
    assert np.median(widths) < 0.6  # the truth goes from 0.8 to 2.6


def test_noisy_flu_admissions_give_intervals_round_the_truth():
    case = simulated.flumetapop()
    data = case.observed(simulated.independent(case.curves, np.random.default_rng(1)))
    fit = simsuite.fit(case.start, data, loss="poisson", starts=4, resamples=39)
    low, high, found = (values(fit, column) for column in ("low", "high", "value"))
    true = truth(case, found.index)
    assert ((low <= true) & (true <= high)).sum() >= 4  # of 5, at 95% each
    assert found["beta_baseline"] == pytest.approx(0.052, rel=0.05)
    assert found["IP_to_ISH_prop*"] == pytest.approx(0.7, rel=0.15)


def test_transmission_is_split_where_subpopulations_really_differ():
    start = simulated.flumetapop().start
    data = simulated.admissions(start.replace({"subpops.Uplands.beta_baseline": 0.06}))
    found = values(simsuite.fit(start, data, fixed={"start_real_date": "2025-11-01"}, **QUICK))
    assert found["subpops.Harbour.beta_baseline"] == pytest.approx(0.047, rel=1e-3)
    assert found["subpops.Uplands.beta_baseline"] == pytest.approx(0.06, rel=1e-3)


def test_deaths_give_the_factor_on_the_death_rates():
    start = simsuite.load("ctm")
    daily = simsuite.run(start.replace(["death_rate.*.**=1.7"]), tables=["daily"])["daily"][:200]
    data = daily[["confirmed", "deceased"]].assign(NumDays=daily["day"] + 1)
    found = values(simsuite.fit(start, data, deaths=True, **QUICK))
    assert found["death_rate*"] == pytest.approx(1.7, rel=1e-4)


@pytest.mark.parametrize(
    ("model", "true", "vary"),
    [
        ("ctm", {"exposed_days": 3.5, "initial.exposed": 900}, [(2, 9), (10, 5000)]),
        ("ctm", {"r0_asymptomatic*": 1.1, "death_rate.senior.symptomatic_treated": 0.05}, None),
        ("flumetapop", {"subpops.Harbour.IP_to_ISH_prop.2.1": 0.3, "E*": 2}, [(0, 1), (0.1, 9)]),
        ("flumetapop", {"vax_protection_delay_days": 30}, [(0, 40)]),
    ],
)
def test_any_parameter_can_be_chosen(model, true, vary):
    if model == "ctm":
        start = simsuite.load("ctm")
        daily = simsuite.run(start.replace(true), tables=["daily"])["daily"][:200]
        data = daily[["confirmed"]].assign(NumDays=daily["day"] + 1)
    else:
        start = simulated.flumetapop().start
        data = simulated.admissions(start.replace(true))
    ranges = dict(zip(true, vary or [(0.5, 2), (0, 0.1)], strict=True))
    found = values(simsuite.fit(start, data, vary=ranges, starts=2, resamples=0))
    assert found.to_dict() == pytest.approx(true, rel=1e-3)


def test_the_negative_binomial_size_is_recovered(tmp_path):
    """Its standard error on 459 days is about 7%."""
    case = simulated.ctm()
    counts = np.random.default_rng(3).negative_binomial(8, 8 / (8 + case.curves))
    simsuite.fit(case.start, case.observed(counts), loss="negative-binomial", out=tmp_path, **QUICK)
    size = pd.read_json(tmp_path / "fit.json", typ="series")["negative_binomial_size"]
    assert size == pytest.approx(8, rel=0.2)


def test_a_start_from_which_the_epidemic_dies_out_is_escaped():
    case = simulated.ctm()
    fit = simsuite.fit(case.start.replace({"r0": 0}), case.observed(case.curves), **QUICK)
    assert fit["errors"]["relative_error"][0] < 1e-4


def test_held_out_days_change_no_fitted_value():
    case = simulated.ctm()
    spoilt = case.curves.copy()
    spoilt[:, -10:] *= 2
    fit = simsuite.fit(case.start, case.observed(spoilt), holdout=10, **QUICK)
    errors = fit["errors"].set_index("period")
    assert errors["counts"].to_dict() == {"fitted": 449, "held out": 10}
    assert errors["relative_error"].tolist() == pytest.approx([0, 0.5], abs=1e-4)


def test_strong_smoothing_gives_one_r0_for_all_months():
    case = simulated.ctm()
    found = values(simsuite.fit(case.start, case.observed(case.curves), smooth=1e6, **QUICK))
    assert np.ptp(found) < 0.01


def test_set_values_are_not_fitted_and_months_before_the_data_share_a_factor():
    case = simulated.ctm()
    fixed = {"r0.5": 1.05, "r0_asymptomatic.6": 1.3}
    dates = {"first": "2020-06-10", "last": "2020-10-01"}
    fit = simsuite.fit(case.start, case.observed(case.curves), fixed=fixed, **dates, **QUICK)
    assert list(values(fit).index) == ["earlier_r0*", "r0.3", "r0.4", "r0_symptomatic.6"]
    assert (fit.scenario.r0_symptomatic[5], fit.scenario.r0_asymptomatic[6]) == (1.05, 1.3)


def test_flags_name_what_is_on_a_bound_and_what_the_data_cannot_tell():
    """Cases depend on the two R0 almost only through their sum, and not at all on later months."""
    case = simulated.ctm()
    data = case.observed(simulated.correlated(case.curves, np.random.default_rng(0)))[:100]
    vary = ["r0.0=0:2", "r0.1", "r0_symptomatic.2=0:3", "r0_asymptomatic.2=0:3", "r0.20=0:3"]
    with pytest.warns(simsuite.InputWarning):
        fit = simsuite.fit(simsuite.load("ctm"), data, vary=vary, starts=2, resamples=39)
    flags = fit["parameters"].set_index("parameter")["flag"]
    assert flags["r0.0"].startswith("on upper bound")
    assert flags["r0.1"] == ""
    assert all("not determined" in flag for flag in flags.iloc[2:])
    assert (values(fit, "low")["r0.20"], values(fit, "high")["r0.20"]) == (0, 3)


def test_the_factor_on_earlier_months_can_be_set():
    case = simulated.ctm()
    given = {"fixed": {"earlier_r0*": 1.2}, "first": "2020-05-10", "last": "2020-07-01"}
    fit = simsuite.fit(case.start, case.observed(case.curves), **given, **QUICK)
    assert list(values(fit).index) == ["r0.2", "r0.3"]
    assert fit.scenario.r0_symptomatic[:2] == pytest.approx([1.8, 1.8])


@pytest.mark.parametrize("resamples", [0, 39])
def test_r0_is_not_determined_in_a_month_with_no_case(resamples):
    """The cut-off holds such an R0 where the epidemic just lives, so refits hardly move it."""
    case = simulated.ctm()
    data = case.observed(case.curves.round())[:200]
    data.loc[data["NumDays"] <= 62, "Confirmed"] = 0  # up to 1 May
    with pytest.warns(simsuite.InputWarning, match="do not determine r0.0, r0.1"):
        fit = simsuite.fit(case.start, data, starts=2, resamples=resamples)
    assert fit["parameters"]["flag"].iloc[4] == ""
    if resamples:
        assert (values(fit, "low")["r0.1"], values(fit, "high")["r0.1"]) == (0, 10)


def test_a_late_start_does_not_rule_out_an_early_one_that_fits_as_well():
    """The best start for this draw is six weeks late, and all refits stay within days of that."""
    folder = get_model("flumetapop").sample_folder() / "valley_2025"
    start = simsuite.load("flumetapop", folder, {"transition_type": "binomial_deterministic"})
    true = simulated.admissions(start.replace({"start_real_date": "2024-11-10"}))
    true = true.reindex(simulated.admissions(start).index, fill_value=0)
    data = pd.DataFrame(np.random.default_rng([77, 2]).poisson(true), true.index, true.columns)
    fit = simsuite.fit(start, data, starts=3, resamples=39, seed=2, transmission="shared")
    row = fit["parameters"].iloc[-1]
    assert str(row["low"]) <= "2024-11-10" < "2024-12-15" < str(row["value"])
    assert "not determined" in row["flag"]
