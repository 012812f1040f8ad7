"""Finding the records of runs, which in a shared folder have a prefix and a postfix."""

from pathlib import Path

SWEEP_RECORD, FIT_RECORD = "sweep.json", "fit.json"
_OF_STUDIES = (SWEEP_RECORD, FIT_RECORD)
SWEEP_TASKS = "tasks"  # the pieces from which a sweep's result files are merged


def is_record(path: Path) -> bool:
    """Whether it says how results were made, and is not one of them."""
    if path.name in ("run.json", *_OF_STUDIES):
        return True
    if path.suffix != ".json" or "run" not in path.stem or not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(200)
    return b'"format_version"' in start and b'"simsuite_version"' in start


def records_in(folder: Path) -> list[Path]:
    """Those of single runs."""
    return sorted(p for p in folder.glob("*.json") if is_record(p) and p.name not in _OF_STUDIES)
