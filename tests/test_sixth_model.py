"""A model is one module and one line in the registry; every command then works for it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import simsuite

ROOT = Path(__file__).parents[1]


def test_the_architecture_page_shows_the_code_that_is_tested():
    code = (ROOT / "tests" / "sir" / "__init__.py").read_text()
    assert f"```python\n{code}```" in (ROOT / "docs" / "architecture.md").read_text()


def test_its_final_size_matches_the_kermack_mckendrick_relation(sir):
    scenario = simsuite.load("sir", sir, {"population": 10**8, "infected": 1000, "r0": 2})
    expected = brentq(lambda z: 1 - z - np.exp(-2 * z), 0.1, 1)
    found = simsuite.run(scenario, seed=1).summary["infections"].mean() / 10**8
    assert found == pytest.approx(expected, abs=1e-3)


def test_every_command_serves_it(sir, command):
    assert "Basic reproduction number" in command("params", "sir").stdout
    for folder, r0 in (("first", 2), ("same", 2), ("other", 2.1)):
        command("sir", sir, "--set", f"r0={r0}", "-n", 5, "--seed", 1, "-o", folder)
    command("compare", "first", "same")
    assert "r0" in command("compare", "first", "other", code=1).stdout
    command("report", "first")
    assert "People infected during the run" in Path("first/report.html").read_text("utf-8")

    command("sample", "sir")
    plan = 'model = "sir"\ninput = "sir.csv"\nreplicates = 5\nseed = 1\n[grid]\nr0 = [2, 2.1]\n'
    Path("plan.toml").write_text(plan)
    command("sweep", "plan.toml", "-o", "sweep")
    alone = pd.concat(pd.read_csv(f"{folder}/summary.csv") for folder in ("first", "other"))
    assert pd.read_csv("sweep/summary.csv")["infections"].tolist() == alone["infections"].tolist()
