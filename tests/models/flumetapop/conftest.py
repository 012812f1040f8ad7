import shutil

import pytest

from tests.models.flumetapop.inputs import SAMPLES


@pytest.fixture
def valley(tmp_path):
    """A copy of the 2025 sample, to edit."""
    return shutil.copytree(SAMPLES["2025"], tmp_path / "valley")


@pytest.fixture
def lakeside(tmp_path):
    """A copy of the 2026 sample, to edit."""
    return shutil.copytree(SAMPLES["2026"], tmp_path / "lakeside")
