from pathlib import Path

import pytest

from tests.robustness.readers import copy_inputs


@pytest.fixture
def inputs(command):
    copy_inputs()


@pytest.fixture
def refused(command):
    """What a command says that must exit with 2 and write nothing."""

    def said(*words):
        before = set(Path().rglob("*"))
        result = command(*words, code=2)
        assert set(Path().rglob("*")) == before
        return result.stderr

    return said
