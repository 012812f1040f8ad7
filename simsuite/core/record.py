"""run.json: all that is needed to trace a result, and to make it again."""

import json
import re
from datetime import datetime
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, StringConstraints, ValidationError

from simsuite.core.errors import InputError, Problem
from simsuite.core.reading import dotted

FORMAT_VERSION = 1
# Tells the run.json of a merged sweep from that of a single run. It is part of the format.
SWEEP_NOTE = "this is a sweep: sweep.json says how these parameters were varied."


class RunRecord(BaseModel):
    """It holds no thread count, host or needless clock: equal runs have equal records."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    format_version: int
    simsuite_version: str
    model: Annotated[str, StringConstraints(strip_whitespace=True, to_lower=True)]
    seed: int
    replicates: int
    input: str  # as it was typed
    options: dict[str, Any]  # the model's own
    changes: dict[str, Any]  # overridden parameter -> the value that the input gave it
    tables: list[str]  # the outputs that were written, by their --tables names
    files: dict[str, str]  # table -> its file
    clock: datetime | None = None  # only where an output's format holds the time
    warnings: list[str]
    notes: list[str]
    inputs: dict[str, str]  # path -> SHA-256
    outputs: dict[str, str]  # file name -> SHA-256
    parameters: dict[str, Any]

    def to_text(self) -> str:
        return _layout(self.model_dump(mode="json"), "") + "\n"

    @classmethod
    def from_data(cls, data: Any, place: object) -> "RunRecord":
        version = data.get("format_version") if isinstance(data, dict) else None
        if (given := re.fullmatch(r"\s*(\d{1,9})(\.0)?\s*", str(version))) is None:
            raise InputError.at(place, 'this is not a run.json: it has no "format_version".')
        if (version := int(given[1])) > FORMAT_VERSION:
            message = f"its format version is {version}, and we read up to {FORMAT_VERSION}."
            raise InputError.at(place, message + " Upgrade simsuite.")
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(
                Problem(f"{place}, {dotted(each['loc'])}", each["msg"].lower() + ".")
                for each in error.errors()
            ) from None


def _layout(value: Any, indent: str) -> str:
    """JSON with a line per name, and each array of numbers on one line."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{json.dumps(key)}: {_layout(v, inner)}" for key, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + _layout(v, inner) for v in value) + f"\n{indent}]"
    return json.dumps(value)
