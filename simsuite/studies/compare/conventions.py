"""What the models declare about their files. The originals' outputs name no model."""

import fnmatch
import functools
import re
from collections.abc import Sequence
from typing import Any

from simsuite.core.model import Model
from simsuite.models import REGISTRY, get_model

_KEYS_OF_ANY_MODEL = frozenset({"scenario", "replicate"})
_NAME, _OUTCOME = "scenario_name", "outcome"  # they end the keys of a sweep's differences


class Conventions:
    """Those of the named model, or else of whichever model fits a file."""

    def __init__(self, model: str | None = None) -> None:
        self._names = [model] if model in REGISTRY else list(REGISTRY)

    @functools.cached_property
    def _models(self) -> list[Model[Any]]:
        return [get_model(name) for name in self._names]

    def without_stamp(self, name: str) -> str:
        for model in self._models:
            if model.name_stamp:
                name = re.sub(model.name_stamp, "", name)
        return name

    def volatile_lines(self, name: str) -> int:
        """How many of a file's first lines say only when and from where it was made."""
        rules = [rule for model in self._models for rule in model.volatile_lines.items()]
        return max((lines for form, lines in rules if fnmatch.fnmatchcase(name, form)), default=0)

    def keys(self, header: Sequence[str]) -> list[str]:
        """One model's key may be another's value, so the models' keys are never pooled."""
        if "scenario" not in header and _NAME in header and _OUTCOME in header:
            return list(header[: max(header.index(_NAME), header.index(_OUTCOME)) + 1])
        known = [model.key_columns | _KEYS_OF_ANY_MODEL for model in self._models]
        return max(([name for name in header if name in keys] for keys in known), key=len)
