from itertools import permutations
from pathlib import Path

import pytest

from simsuite.models import REGISTRY, get_model

pytestmark = pytest.mark.usefixtures("inputs")


@pytest.mark.parametrize(("typed", "meant"), list(permutations([*REGISTRY, "sweep"], 2)))
def test_an_input_of_another_command_names_that_command(typed, meant, refused):
    samples = [] if meant == "sweep" else get_model(meant).samples
    for path in [Path(meant, sample.input) for sample in samples] or ["plan.toml"]:
        said = refused(typed, path)
        assert said.endswith(f"Use: simsuite {meant} {path}\n")
        assert said.count("Error") == 1


@pytest.mark.parametrize("typed", REGISTRY)
def test_one_file_of_an_input_folder_names_the_folder(typed, refused):
    folder = Path("flumetapop", "valley_2025")
    assert f"Use: simsuite flumetapop {folder}\n" in refused(typed, folder / "config.json")


def test_a_record_or_its_folder_names_the_command_as_a_shell_takes_it(refused):
    Path("my run").mkdir()
    record = Path("run.json").rename("my run/run.json")
    for said in (refused("simcolep", record), refused("ctm", "my run")):
        assert f"simsuite ctm '{record}'" in said.replace('"', "'")
