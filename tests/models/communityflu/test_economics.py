"""Sums done by hand, and figures that the manual prints for Metro Atlanta."""

import numpy as np
import pytest

import simsuite
from simsuite.models.communityflu.economics import Economics, SampleTown
from tests.models.communityflu.support import scenario, town_of

TOWN = SampleTown(
    people=np.array([443, 1468, 356]),
    ages=np.array([120, 358, 1171, 289, 84, 99, 84, 36, 41]),
    households=1000,
    children=np.array([0, 5, 91, 139, 109, 54, 45]),
)
MEDIAN_ILL = np.array([280, 449, 91])


def both(changes=None):
    return (Economics(scenario(changes), TOWN, corrected) for corrected in (False, True))


def test_the_manual_admits_36_percent_of_ill_seniors_and_the_correction_6():
    as_manual, corrected = (each.in_locale(MEDIAN_ILL) for each in both())
    assert as_manual.ill.round().tolist() == [58784, 86538, 10361]
    assert as_manual.hospitalised.round().tolist() == [530, 981, 3759]
    seniors = 84 * 0.02442 + 99 * 0.04125 + 84 * 0.05539 + 36 * 0.08816 + 41 * 0.15357
    assert corrected.hospitalised[2] == pytest.approx(91 * 40535 / 356 * seniors / 344)


def test_closure_costs_what_the_manual_prints_and_five_sevenths_of_it_corrected():
    as_manual, corrected = (each.closure_days(0.34) for each in both({"closure.days": 14}))
    assert as_manual == pytest.approx(57507, abs=1)
    assert corrected == pytest.approx(as_manual * 5 / 7)


def test_quarantine_costs():
    changes = {"quarantine.household_fraction": 0.5, "quarantine.household_delay": 2}
    changes |= {"costs.cases_per_household": 2, "costs.days_quarantined": 14}
    as_manual, corrected = (each.quarantined(400) for each in both(changes))
    assert as_manual.households == corrected.households == 100
    assert as_manual.days_lost == pytest.approx(100 * 2.267 * 0.602 * (4.1 - 2 + 1.9) * 0.602 * 0.5)
    assert corrected.days_lost == pytest.approx(100 * 1.468 * 0.602 * 10 * 416474 / 2267)


def test_illness_days_of_adults_who_all_recover_at_home_or_at_the_doctors():
    for economics in both({"disease.hospitalisation": 0, "disease.death": 0}):
        per_case = (2 + 3) / 2 + 0.44 * (0 + 1) / 2
        expected = 449 * 282935 / 1468 * per_case * 0.602 * 5 / 7
        assert economics.illness_days(MEDIAN_ILL)[1] == pytest.approx(expected)


def test_an_age_group_that_only_the_locale_has_gets_a_warning():
    changes = {"population.table": town_of(size_1={"19-49": 50}), "costs.people": [0, 900, 100]}
    with pytest.warns(UserWarning, match="nobody in the town is aged 65"):
        results = simsuite.run(scenario(changes), replicates=1)
    assert len(results.warnings) == 1


def test_the_economics_table_follows_from_the_daily_counts():
    changes = {"quarantine.household_fraction": 0.3, "closure.days": 7, "closure.incidence": 0.5}
    results = simsuite.run(scenario(changes), replicates=30)
    daily, summary = results["daily"], results.summary
    table = results["economics"].set_index(["outcome", "run", "percentile", "age_group"])

    seniors = daily.groupby("replicate")["ill_65_plus_intervention"].sum().quantile(0.25)
    found = table.loc["ill", "intervention", 25, "65+"]
    assert found.corrected == found.as_manual == pytest.approx(seniors * 40535 / 344)

    daily_medians = daily.groupby("day")["ill_intervention"].median().sum()
    found = table.loc["workdays_quarantine", "intervention", 75, "all"]
    assert found.as_manual == pytest.approx(0.3**2 * daily_medians * 2.282 * 0.602**2 * 6)
    median = summary["ill_intervention"].median()
    assert found.corrected == pytest.approx(0.3 * median * 1.46 * 0.602 * 5 * 416474 / 2282)

    effects = results["effects"].set_index(["method", "outcome"])
    closure = table.loc["workdays_closure", "intervention", 50, "0-18"].corrected
    assert 0 < (summary["school_closures"] > 0).mean() < 1
    assert effects.loc["corrected", "workdays_closure"].intervention == pytest.approx(closure)
