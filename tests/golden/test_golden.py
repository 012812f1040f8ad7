import pytest

from simsuite.models import REGISTRY
from tests.golden import CASES, FOLDER, TOLERANCES


def test_every_model_has_golden_results():
    assert {case.model for case in CASES.values()} == set(REGISTRY)


@pytest.mark.parametrize("name", CASES)
def test_results_have_not_moved(command, name):
    """If they were meant to, run `make golden` and commit what it changes."""
    command(*CASES[name].arguments(), "-o", "out")
    assert "only in ACTUAL" not in command("compare", FOLDER / name, "out", *TOLERANCES).output


@pytest.mark.parametrize("name", CASES)
def test_a_rate_changed_by_one_percent_is_caught_and_named(command, name):
    case = CASES[name]
    command(*case.arguments(), "--set", f"{case.rate}*=1.01", "-o", "out")
    printed = command("compare", FOLDER / name, "out", *TOLERANCES, code=1).stdout
    assert "DIFFERS  summary.csv" in printed  # an outcome, not just a copy of the parameters
    assert f"parameter {case.rate}" in printed
