"""Telling the user which command an input is meant for."""

import contextlib
import os
import shlex
import subprocess
from pathlib import Path

from simsuite.core.errors import InputError
from simsuite.models import REGISTRY, get_model


def command_line(command: str, path: Path, *options: str) -> str:
    """Fit to be pasted into the user's shell."""
    words = ["simsuite", command, str(path), *options]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def refuse_if_misplaced(command: str, path: Path) -> None:
    """Say where an input belongs that `command`, a model or "sweep", could not read."""
    with contextlib.suppress(OSError):
        if (path.is_file() or path.is_dir()) and (message := _advice(command, path)):
            raise InputError.at(path, message) from None


def _advice(command: str, path: Path) -> str | None:
    if command in REGISTRY and get_model(command).recognises(path):
        return None
    if path.suffix.casefold() == ".toml":
        plan = f"this looks like a sweep's plan. Use: {command_line('sweep', path)}"
        return None if command == "sweep" else plan
    for model in REGISTRY:
        if get_model(model).recognises(path):
            return f"this looks like an input of {model}. Use: {command_line(model, path)}"
    if command in REGISTRY and (record := path / "run.json").is_file():
        return f"this is a folder of results. To run it again: {command_line(command, record)}"
    if path.suffix.casefold() == ".json" and "run" not in path.stem.casefold():
        for model in REGISTRY:
            if get_model(model).recognises(path.parent):
                use = command_line(model, path.parent)
                return f"this is one file of an input; name the folder. Use: {use}"
    return None
