"""`--set` for the usual parameters that only a fit has, such as the initial exposed in all."""

from collections.abc import Sequence
from typing import Any

from simsuite.core.calibration import Calibration, Unknown
from simsuite.core.errors import InputError, quote, suggest
from simsuite.core.model import Model
from simsuite.core.overrides import Override, new_value


def is_the_fits_own(model: Model[Any], name: str) -> bool:
    return bool(model.fitting and name.partition(".")[0].casefold() in model.fitting.own_names)


def fix(
    calibration: Calibration[Any], usual: Sequence[Unknown], changes: Sequence[Override]
) -> set[str]:
    """Give the calibration's scenario these values. Returns the names of the unknowns meant."""
    fixed = set()
    for change in changes:
        for unknown in _meant(usual, change):
            value = new_value(change, float(unknown.start))
            if type(value) not in (int, float) or not 0 <= value <= unknown.high:
                message = f"found {quote(value)}; it must be a number from 0 to {unknown.high:,g}."
                raise InputError.at(change.where(), message)
            calibration.scenario = calibration.with_values(calibration.scenario, [unknown], [value])
            fixed.add(unknown.name)
    return fixed


def _meant(usual: Sequence[Unknown], change: Override) -> list[Unknown]:
    """The unknown of that name, or each under it."""
    wanted = change.name.casefold().removesuffix(".*")
    found = [u for u in usual if f"{u.name.casefold().rstrip('*')}.".startswith(f"{wanted}.")]
    if not found:
        hint = suggest(change.name, [unknown.name for unknown in usual])
        raise InputError.at(change.where(), f"this fit has no such parameter.{hint}")
    return found
