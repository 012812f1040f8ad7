"""Checking the types of what a Python caller passes. The command line cannot get them wrong."""

from collections.abc import Iterable
from typing import Any


def check_type(name: str, value: object, kinds: Any, allowed: str) -> None:
    """True does not pass for a number, though Python counts it as one."""
    if not isinstance(value, kinds) or (isinstance(value, bool) and isinstance(1, kinds)):
        raise TypeError(f"{name} must be {allowed}, not {type(value).__name__}.")


def checked_list(name: str, given: Any, kinds: Any, allowed: str) -> list[Any]:
    """The items of a collection, each of these kinds. One by itself will do too."""
    alone = isinstance(given, (kinds, bytes)) or not isinstance(given, Iterable)
    items = [given] if alone else list(given)
    for item in items:
        check_type(name if alone else f"each item of {name}", item, kinds, allowed)
    return items
