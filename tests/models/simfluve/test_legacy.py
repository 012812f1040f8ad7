import hashlib
import json
import shutil
from pathlib import Path

import pytest

import simsuite
from tests.models.simfluve.support import CASES, case, replayed, without_time_and_path

ORIGINAL = json.loads((CASES / "original_sha256.json").read_text())


@pytest.mark.parametrize("name", ORIGINAL)
def test_every_file_has_the_originals_bytes(name, command):
    command("simfluve", CASES / f"{name}.csv", "--legacy", "--legacy-build", "linux", "-o", "out")
    ours = {
        path.name: hashlib.sha256(without_time_and_path(path.name, path.read_bytes())).hexdigest()
        for path in Path("out").iterdir()
        if path.name not in ("run.json", "summary.csv")
    }
    assert ours == ORIGINAL[name]


@pytest.mark.parametrize(("build", "doses"), [("linux", 7), ("windows", 6), (None, 6)])
def test_the_builds_differ_on_seven_tenths_of_ten(build, doses):
    alike = {"size": 10, "healthy": 1, "aware_if_healthy": 1, "coverage": 0, "coverage.0": 0.7}
    changes = {f"strata.0.{name}": value for name, value in alike.items()}
    scenario = case("covariates", {**changes, "initial_infected": 1}, legacy=True)
    scenario = scenario.replace({"legacy_build": build} if build else {})
    assert set(simsuite.run(scenario).summary["vaccinated"]) == {doses}


def test_an_old_batch_script_finds_its_files_in_the_current_folder(command, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    shutil.copy(CASES / "covariates.csv", "Simflu6_input.csv")
    only = ["--legacy", "--tables", "season_overall", "--set", "title=My study", "-n", 1]
    command("simfluve", *only)
    command("simfluve", "Simflu6_input.csv", "run 2", *only, "--set", "timestamp=yes")
    names = {path.name for path in Path().iterdir()} - {"Simflu6_input.csv"}
    assert names == {
        f"My_study_{stem}{suffix}.{kind}"
        for stem, kind in [("Incidence_Season_overall", "csv"), ("summary", "csv"), ("run", "json")]
        for suffix in ("", "_run_2" + "2023-11-14_221320")
    }


@pytest.mark.parametrize("seed", [0, 2**31 - 1, 2**40])
def test_a_seed_that_would_hang_the_original_is_refused(seed):
    with pytest.raises(simsuite.InputError, match="cannot start from"):
        replayed("covariates", {"seed": seed})


def test_a_share_of_the_simulations_continues_the_one_stream():
    from simsuite.core.model import Job
    from simsuite.core.runner import Sink, run_replicates
    from simsuite.models import get_model

    scenario, sink = replayed("edge_values"), Sink(["outcomes"])
    job = Job(scenario, scenario.seed, range(7, 12), frozenset({"summary", "outcomes"}))
    run_replicates(get_model("simfluve").simulation(job), sink)
    whole = simsuite.run(scenario)["outcomes"]
    assert sink.tables()["outcomes"]["OnsetDay"].tolist() == list(whole.query("Sim > 7").OnsetDay)
