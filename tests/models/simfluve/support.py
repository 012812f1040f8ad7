"""Invented cases, with the SHA-256 of each file that the original wrote for them."""

from pathlib import Path

import simsuite

CASES = Path(__file__).parent / "cases"


def case(name, overrides=(), **options):
    return simsuite.load("simfluve", CASES / f"{name}.csv", overrides, **options)


def replayed(name, overrides=(), **options):
    return case(name, overrides, legacy=True, legacy_build="linux", **options)


def without_time_and_path(name, content):
    return content.split(b"\n", 2)[2] if "Inputs_and" in name else content
