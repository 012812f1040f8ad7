"""CTM against the original's workbooks, and against tight solutions of its equations."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simsuite


@pytest.fixture(scope="module")
def public(reference):
    return reference / "ctm" / "public"


def sheets(path):
    return pd.read_excel(path, sheet_name=None, engine="calamine")


def total(table, column):
    return table.filter(regex=f"_{column}$").to_numpy().sum()


def test_legacy_gives_the_workbook_that_matlab_saved(public, command):
    command("ctm", public / "testresults.xlsx", "--legacy", "-o", "out")
    ours, theirs = sheets("out/results.xlsx"), sheets(public / "testresults.xlsx")
    assert list(ours) == list(theirs)
    actual, expected = ours.pop("Model Results"), theirs.pop("Model Results")
    assert list(actual) == list(expected)
    np.testing.assert_allclose(actual, expected, rtol=1e-5, atol=1)
    assert (actual - expected).abs().to_numpy().max() <= 3
    for name, sheet in theirs.items():
        pd.testing.assert_frame_equal(ours[name], sheet, rtol=1e-14, atol=0)


@pytest.mark.parametrize("legacy", [True, False])
@pytest.mark.parametrize(
    "case", ["vaccination", "custom_region", "long_horizon", "small_town", "fast_disease"]
)
def test_invented_cases_match_their_tight_solutions(reference, case, legacy):
    folder = reference / "ctm" / "cases" / case
    scenario = simsuite.load(
        "ctm", folder / "params.xlsx", regions=folder / "region.xlsx", legacy=legacy
    )
    results = simsuite.run(scenario, tables=["flows", "model_results"])
    expected = pd.read_csv(folder / ("expected.csv" if legacy else "expected_corrected.csv"))
    allowed = 0.01 + 1e-6 * expected.abs().max()
    for table, rounding in (("flows", 0), ("model_results", 0.5)):
        assert list(results[table]) == list(expected)
        assert results[table].shape == expected.shape
        assert ((results[table] - expected).abs() <= allowed + rounding).all(axis=None)


def test_every_parameter_workbook_runs_and_its_results_run_alike(public, command):
    files = [*public.glob("*Param*.xlsx"), public / "testresults.xlsx"]
    assert len(files) >= 22
    for file in files:
        command("ctm", file, "-o", "first")
        command("ctm", "first/results.xlsx", "-o", "again")
        for name in ("results.xlsx", "summary.csv", "compartments.csv"):
            assert Path("first", name).read_bytes() == Path("again", name).read_bytes(), file.name


def test_exactly_the_stale_region_sheets_are_reported(public):
    stale = {
        file.name[:2]
        for file in public.glob("??ParamSet.xlsx")
        if any("The sheet is not used" in text for text in simsuite.load("ctm", file).warnings)
    }
    assert stale == {"DD", "DL", "HR", "MN", "NL", "RJ", "UP", "UT"}


def test_the_built_in_regions_are_the_originals(public):
    file = public / "SampleParameters.xlsx"
    for row in sheets(public / "DefaultRegionInfo.xlsx")["Sheet1"].itertuples():
        for name in (row.ShortName, row.Region):
            region = simsuite.load("ctm", file, region=name).region
            assert region.population == pytest.approx(row.PopulationMillion * 1e6, rel=1e-14)
            assert region.shares[1:] == (row.AdultFraction, row.SenCitizenFraction)


def test_errors_against_observed_cases_are_those_of_the_baseline(public):
    for row in pd.read_csv(public.parent / "fit_baseline.csv").itertuples():
        file, observed = public / f"{row.ShortName}ParamSet.xlsx", public / f"{row.ShortName}.xlsx"
        changes = {"fraction_symptomatic": 0.5, "monte_carlo": False}
        summary = simsuite.run(simsuite.load("ctm", file, changes, observed=observed)).summary
        assert summary["confirmed_error"][0] == pytest.approx(row.shipped_error, abs=5.1e-5)


def test_every_observed_workbook_is_read(public):
    for file in [*public.glob("??.xlsx"), *public.glob("*Data.xlsx")]:
        observed = simsuite.load("ctm", public / "SampleParameters.xlsx", observed=file).observed
        expected = next(iter(sheets(file).values()))
        assert observed.num_days == tuple(expected["NumDays"])
        for name in ("Confirmed", "Recovered", "Deceased"):
            assert getattr(observed, name.lower()) == tuple(expected[name]), file.name


def test_the_hint_for_indias_workbook_gives_the_originals_run(public, command):
    said = command("ctm", public / "INParamSet.xlsx", "--check").stderr
    hint = " ".join(said.split()).partition("For its run add: ")[2].split()[:2]
    assert hint == ["--set", "fraction_symptomatic=0.5"]
    command("ctm", public / "INParamSet.xlsx", *hint, "--legacy", "-o", "out")
    ours, theirs = (
        sheets(f)["Model Results"] for f in ("out/results.xlsx", public / "testresults.xlsx")
    )
    np.testing.assert_allclose(ours, theirs, rtol=1e-5, atol=1)


def test_india_vaccinates_117_million_and_not_4557(public):
    for legacy, millions in ((False, 116.6), (True, 4557)):
        results = simsuite.run(simsuite.load("ctm", public / "testresults.xlsx", legacy=legacy))
        within_the_months = results["model_results"][:-1]
        assert total(within_the_months, "Vaccinated") / 1e6 == pytest.approx(millions, rel=5e-4)
        assert results.summary["final_vaccinated"][0] / 1e6 == pytest.approx(116.5, abs=0.05)


def india_monte_carlo(public, legacy):
    scenario = simsuite.load("ctm", public / "testresults.xlsx", monte_carlo=True, legacy=legacy)
    return simsuite.run(scenario, seed=1, replicates=20_000)


def test_indias_monte_carlo_peak_and_spread(public):
    # The stated figures come from 2,000 runs: standard errors of 1,200 and 900. We allow three.
    bands = india_monte_carlo(public, False)["bands"].query("curve == 'confirmed'")
    peak = bands.loc[bands["mean"].idxmax()]
    assert peak["day"] == 426
    assert peak["mean"] == pytest.approx(408_000, abs=3_600)
    assert peak["sd"] == pytest.approx(53_000, abs=2_700)


@pytest.mark.parametrize(
    ("legacy", "deaths"), [(False, [566_000, 83_000]), (True, [435_000, 434_000])]
)
def test_indias_monte_carlo_deaths(public, legacy, deaths):
    # Runs differ by 12%, so a mean of 2,000 has a standard error of 0.3%; 83,000 is rounded.
    table = india_monte_carlo(public, legacy)["model_results"]
    ours = [total(table, "Symptomatic_Dead"), total(table, "Asymptomatic_Dead")]
    assert ours == pytest.approx(deaths, rel=0.012)
