"""Finding the records of runs, which in a shared folder have a prefix and a postfix."""

from pathlib import Path


def is_record(path: Path) -> bool:
    if path.name == "run.json":
        return True
    if path.suffix != ".json" or "run" not in path.stem or not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(200)
    return b'"format_version"' in start and b'"simsuite_version"' in start


def records_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*.json") if is_record(path))
