"""A command imports only what it uses, because start-up is most of a small run."""

import subprocess
import sys

import pytest

from simsuite.models import REGISTRY
from tests.models.test_contract import Case

PROGRAM = """
import sys
from simsuite.cli import main
try:
    main()
finally:
    print(*{name.partition(".")[0] for name in sys.modules})
"""
HEAVY = {"pandas", "scipy", "matplotlib", "dask", "pyarrow", "openpyxl", "jinja2", "tqdm"}


def loaded(*arguments):
    words = [sys.executable, "-c", PROGRAM, *map(str, arguments)]
    return set(subprocess.check_output(words, text=True).splitlines()[-1].split())


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_loads_only_click(flag):
    modules = loaded(flag)
    assert "click" in modules
    assert not modules & {*HEAVY, "numpy", "numba", "pydantic", "rich"}


@pytest.mark.parametrize("model", REGISTRY)
def test_checking_an_input_loads_no_compiler(model):
    assert not loaded(*Case(model, 0).arguments(), "--check") & {*HEAVY, "numba"}


@pytest.mark.parametrize("model", REGISTRY)
def test_a_warm_run_loads_no_library_of_the_studies(model, command):
    arguments = [*Case(model, 0).arguments(), "-n", 2, "-o", "out"]
    command(*arguments)  # compiling may load more
    modules = loaded(*arguments)
    assert "numba" in modules
    assert not modules & HEAVY
