"""The original programs' own outputs serve as EXPECTED."""

import pytest

LEGACY = ["--legacy", "--legacy-build"]


def test_simfluves_outputs_equal_a_legacy_run(reference, command):
    cases = sorted((reference / "simfluve" / "cases").iterdir())
    assert cases
    for case in cases:
        command("simfluve", case / "input.csv", *LEGACY, "linux", "-o", case.name)
        printed = command("compare", case / "expected", case.name).stdout
        assert printed.count("(same bytes") == len(list((case / "expected").iterdir()))


def test_another_seed_differs_from_simfluves_outputs_by_keys(reference, command):
    case = reference / "simfluve" / "cases" / "manual_sample"
    command("simfluve", case / "input.csv", *LEGACY, "linux", "--seed", 5, "-o", "out")
    printed = command("compare", case / "expected", "out", code=1).stdout
    assert 'column B, row 5 ("Seed")' in printed
    assert "the largest at Stratum=1, V=" in printed
    assert "Different: 3 of 3 files." in printed


@pytest.mark.parametrize(("tolerances", "code"), [(["--atol", 1, "--rtol", 1e-5], 0), ([], 1)])
def test_ctms_workbook_equals_ours_within_its_solvers_error(reference, command, tolerances, code):
    original = reference / "ctm" / "public" / "testresults.xlsx"
    command("ctm", original, "--legacy", "-o", "out")
    sheet = ["--sheet", "Model Results"]
    printed = command(
        "compare", original, "out/results.xlsx", *sheet, *tolerances, code=code
    ).stdout
    assert ("the largest at Time(days)=" in printed) == code
