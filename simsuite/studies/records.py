"""Finding the records of runs, which in a shared folder have a prefix and a postfix."""

from pathlib import Path

SWEEP_RECORD = "sweep.json"


def is_record(path: Path) -> bool:
    """Whether it says how results were made, and is not one of them."""
    if path.name in ("run.json", SWEEP_RECORD):
        return True
    if path.suffix != ".json" or "run" not in path.stem or not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(200)
    return b'"format_version"' in start and b'"simsuite_version"' in start


def records_in(folder: Path) -> list[Path]:
    """Those of single runs."""
    return sorted(p for p in folder.glob("*.json") if is_record(p) and p.name != SWEEP_RECORD)
