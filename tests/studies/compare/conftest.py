from types import MappingProxyType

import pytest

from simsuite.models import REGISTRY
from tests.sir import Sir


@pytest.fixture(autouse=True)
def only_the_small_model(sir, monkeypatch):
    """All that compare knows of a model is what it declares, so a sixth one must do."""
    for name in REGISTRY.keys() - {"sir"}:
        monkeypatch.setitem(REGISTRY, name, REGISTRY["sir"])
    monkeypatch.setattr(Sir, "name_stamp", r"_\d{4}-\d\d-\d\d_\d{6}")
    monkeypatch.setattr(Sir, "volatile_lines", MappingProxyType({"*Parameters*.csv": 2}))
