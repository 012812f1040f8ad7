"""The plans and the script that users copy."""

import re
import shutil
import subprocess
from pathlib import Path, PurePosixPath

import pytest

from simsuite.studies.cluster.slurm import sbatch_script

ROOT = Path(__file__).parents[3]
PLANS = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/sweeps.md").read_text("utf-8"), re.DOTALL)


def test_the_example_plan_is_valid(command):
    assert "9 scenarios" in command("sweep", ROOT / "scripts/example_plan.toml", "--check").stdout


@pytest.mark.parametrize("text", PLANS, ids=lambda text: text.partition("\n")[0])
def test_the_manuals_plans_are_valid(command, text):
    shutil.copy(ROOT / "sample_inputs/simfluve/Simflu6_input.csv", "flu.csv")
    shutil.copy("flu.csv", "city.csv")
    head = "" if "model =" in text else 'model = "simfluve"\ninput = "flu.csv"\n'
    Path("plan.toml").write_text(head + text)
    assert re.search(r"done +0\n", command("sweep", "plan.toml", "--status").stdout)


def test_the_example_script_is_what_the_command_writes():
    home = PurePosixPath("/project/flu study")
    program = ["/project/venv/bin/python", "-m", "simsuite"]
    written = sbatch_script(program, home / "plan.toml", home / "results", 100, ["time=02:00:00"])
    assert (ROOT / "scripts/example_sweep.sbatch").read_text() == written


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_a_path_reaches_the_command_as_one_unchanged_word(tmp_path):
    path = PurePosixPath('/it\'s "a" $(touch ran) `touch ran` \\ %a\ntouch ran')
    (tmp_path / "job").write_text(sbatch_script(["printf", "%s|"], path, path, 3))
    job = {"SLURM_ARRAY_TASK_ID": "2", "SLURM_ARRAY_TASK_MIN": "1"}
    printed = subprocess.check_output(
        [shutil.which("bash"), "job"], cwd=tmp_path, env=job, text=True
    )
    assert printed == f"sweep|{path}|-o|{path}|--shard|2/3|"
    assert [file.name for file in tmp_path.iterdir()] == ["job"]
