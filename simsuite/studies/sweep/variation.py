"""`Scenario.replace` for thousands of values of the same few names."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import ValidationError

from simsuite.core.overrides import Override, new_value, replaced, value_at
from simsuite.core.scenario import Scenario

_NUMBERS = (int, float)
_NUMERIC = (*_NUMBERS, tuple, list, np.ndarray)


class Variation:
    """A number in place of numbers leaves a scenario's shape alone, so names are looked up once.

    Each value is validated, but the rules across values are left to the caller's `review`.
    """

    def __init__(self, start: Scenario, changes: Sequence[Override]) -> None:
        self._start, self._kind = start, type(start)
        self._changes = [change._replace(place=change.name) for change in changes]
        found = [start.locate(start, change.name) for change in changes]
        self._is_numeric = all(type(value_at(start, at)) in _NUMERIC for own in found for at in own)
        self._locations = [[(str(at[0]), at[1:]) for at in own] for own in found]

    def __call__(self, values: Sequence[Any]) -> Scenario:
        """A value of None leaves its parameter alone."""
        if self._is_numeric and (data := self._with_numbers(values)):
            try:
                return self._kind.model_validate(data, context=data)
            except ValidationError:
                pass  # `replace` puts it in words
        pairs = zip(self._changes, values, strict=True)
        return self._start.replace([c._replace(value=v) for c, v in pairs if v is not None])

    def _with_numbers(self, values: Sequence[Any]) -> dict[str, Any] | None:
        data = self._start.__dict__.copy()
        for change, locations, value in zip(self._changes, self._locations, values, strict=True):
            if type(value) in _NUMBERS:
                for field, inside in locations:
                    whole = data[field]
                    if inside:
                        new = _new_value(change, value, value_at(whole, inside))
                        data[field] = replaced(whole, inside, new)
                    else:
                        data[field] = _new_value(change, value, whole)
            elif value is not None:
                return None
        return data


def _new_value(change: Override, value: float, old: Any) -> Any:
    if type(old) is float:  # the commonest case, which needs no check
        return old * value if change.scales else value
    return new_value(Override(change.name, value, change.scales, change.place), old)
