"""What a plan means, against single runs and against its own words."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simsuite
from tests.studies.sweep.folders import contents


def test_each_row_of_a_grid_is_that_of_a_single_run(plan, command):
    path = plan('replicates = 5\nseed = 3\n[grid]\ninfected = [2, 9]\n"r0*" = [0.5, 1.25]')
    command("sweep", path, "-o", "out")
    summary = pd.read_csv("out/summary.csv")
    assert list(summary) == ["scenario", "infected", "r0*", "replicate", "infections"]
    points = [(2, 0.5), (2, 1.25), (9, 0.5), (9, 1.25)]
    for (number, rows), (infected, factor) in zip(summary.groupby("scenario"), points, strict=True):
        sets = ["--set", f"infected={infected}", "--set", f"r0*={factor}"]
        command("sir", "in/sir.csv", "-n", 5, "--seed", 3, *sets, "-o", number)
        assert rows[["infected", "r0*"]].to_numpy().tolist() == [[infected, factor]] * 5
        single = pd.read_csv(f"{number}/summary.csv")
        assert rows[list(single)].to_numpy().tolist() == single.to_numpy().tolist()


def test_python_gives_the_table_that_the_command_writes(plan, command):
    path = plan("[grid]\nr0 = [1.5, 2.5]")
    command("sweep", path)
    written = pd.read_csv("results/plan/summary.csv")
    data = {"model": "sir", "input": Path("in/sir.csv"), "grid": {"r0": np.array([1.5, 2.5])}}
    for source in (path, data):
        pd.testing.assert_frame_equal(simsuite.sweep(source), written, check_exact=True)
    with pytest.raises(simsuite.InputError, match='gives no table "differences"'):
        simsuite.sweep(path, table="differences")


def test_the_record_names_every_input_and_output(plan, command):
    command("sweep", plan('tables = ["daily"]\nscenarios = { a = {}, b.r0 = 1 }'), "-o", "out")
    record, files = json.loads(Path("out/run.json").read_text()), contents("out")
    names = ["summary.csv", "differences.csv", "daily.parquet"]
    assert record["outputs"] == {name: hashlib.sha256(files[name]).hexdigest() for name in names}
    assert record["inputs"] == {"sir.csv": hashlib.sha256(contents("in")["sir.csv"]).hexdigest()}


def test_a_sequence_advances_together_and_is_crossed_with_the_grid(plan):
    text = "replicates = 1\n[grid]\ndays = [50, 60]\n[sequence]\nr0 = [1, 2, 3]\nseed = [7, 8, 9]"
    rows = simsuite.sweep(plan(text))[["days", "r0", "seed"]].to_numpy().tolist()
    assert rows == [[days, r0, r0 + 6] for days in (50, 60) for r0 in (1, 2, 3)]


@pytest.mark.parametrize(
    ("steps", "values"),
    [
        ("from = 0.1, to = 0.4, step = 0.1", [0.1, 0.2, 0.3, 0.4]),
        ("from = 3, to = 0.5, step = -1", [3, 2, 1]),
        ("from = 1, to = 2, count = 5", [1, 1.25, 1.5, 1.75, 2]),
    ],
)
def test_steps_are_counted_in_decimals(plan, steps, values):
    assert simsuite.sweep(plan(f"replicates = 1\ngrid.r0 = {{ {steps} }}"))["r0"].tolist() == values


def test_a_named_scenario_has_its_own_input_and_overrides_on_top_of_the_plans(plan):
    Path("in/town.csv").write_text("name,value\npopulation,500\nr0,3\n")
    text = (
        'replicates = 4\nset."r0*" = 2\n[scenarios.as-is]\n[scenarios.town]\ninput = "town.csv"\n'
    )
    summary = simsuite.sweep(plan(text + '"r0*" = 0.25\ninfected = 3'))
    town = simsuite.run(simsuite.load("sir", "in/town.csv", {"r0": 1.5, "infected": 3}), seed=1)
    assert summary["infections"][4] == town.summary["infections"][0]
    shown = summary[["scenario_name", "r0*", "infected"]].drop_duplicates().to_numpy().tolist()
    assert shown == [["as-is", 1, 10], ["town", 0.25, 3]]


def sample(plan, method, more=""):
    ranges = "r0 = [1, 3]\ninfected = [1, 4]\nrecovery = { low = 0.01, high = 1, log = true }"
    head = f'replicates = 1\n[sample]\nmethod = "{method}"\nsize = 256\n{more}'
    return simsuite.sweep(plan(f"{head}\n[sample.ranges]\n{ranges}"))


@pytest.mark.parametrize("method", ["latin-hypercube", "sobol"])
def test_an_even_sample_has_one_draw_in_each_slice_of_each_range(plan, method):
    drawn = sample(plan, method)
    for units in ((drawn["r0"] - 1) / 2, np.log10(drawn["recovery"]) / 2 + 1):
        assert sorted(np.floor(units * 256 + 1e-7)) == list(range(256))
    assert drawn["infected"].value_counts().to_dict() == dict.fromkeys([1, 2, 3, 4], 64)


def test_a_random_draw_is_uniform_and_can_be_run_again_from_its_row(plan):
    drawn = sample(plan, "random", "own_seeds = true")
    assert stats.kstest(drawn["r0"], stats.uniform(1, 2).cdf).pvalue > 0.001
    assert drawn["seed"].nunique() == 256
    for row in drawn.head(5).to_dict("records"):
        overrides = {name: row[name] for name in ("r0", "infected", "recovery", "seed")}
        single = simsuite.run(simsuite.load("sir", "in/sir.csv", overrides), replicates=1)
        assert single.summary["infections"][0] == row["infections"]


def test_a_kept_table_holds_the_rows_of_single_runs(plan):
    path = plan('replicates = 40\nruns_per_task = 16\ntables = "Daily"\ngrid.days = [30, 45]')
    daily = simsuite.sweep(path, table="daily")
    assert list(daily) == ["scenario", "days", "replicate", "day", "infections"]
    for days, rows in daily.groupby("days"):
        single = simsuite.run(simsuite.load("sir", "in/sir.csv", {"days": days}), replicates=40)
        pd.testing.assert_frame_equal(rows.iloc[:, 2:].reset_index(drop=True), single["daily"])


def test_a_name_stays_text(plan, command):
    names = ["=1+1", "NA", "2020", "<script>", "[red]$(x)", "a,\nb"]
    path = plan("replicates = 2\n" + "".join(f"[scenarios.{json.dumps(n)}]\n" for n in names))
    assert "[red]$(x)" in command("sweep", path, "-o", "out", "--report").stdout
    assert b"\n1,'=1+1,1," in Path("out/summary.csv").read_bytes()
    assert "<script>" not in Path("out/report.html").read_text(encoding="utf-8")
    assert simsuite.sweep(path, "out")["scenario_name"].unique().tolist() == names


def test_check_lists_the_scenarios_and_writes_nothing(plan, command):
    printed = command("sweep", plan("grid.r0 = [1.125, 2.25]"), "--check").stdout
    for words in ("1.125", "2.25", "2 scenarios x 20 replicates", "Time: about", "Disk: about"):
        assert words in printed
    assert [path.name for path in Path().iterdir()] == ["in"]


def test_the_last_scenario_is_validated_before_the_first_runs(plan, command):
    path = plan("[grid]\npopulation = [500, 100]\ninfected = [1, 200]")
    refused = command("sweep", path, code=2).stderr
    assert "plan.toml, grid.infected: 200 is more than the population." in refused
    assert "scenario 4 (population = 100, infected = 200)" in refused
    assert not Path("results").exists()
