"""One table, from a workbook or a CSV file alike."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from simsuite.core.errors import InputError
from simsuite.core.reading import Reading, on_disk
from simsuite.formats.delimited import read_delimited
from simsuite.formats.sheet import Row, Sheet
from simsuite.formats.text import WORKBOOK_MARKS
from simsuite.formats.workbook import Workbook


def _is_workbook(path: Path) -> bool:
    """By its content: many a program exports text under the name .xls."""
    with contextlib.suppress(OSError):  # reading it will say why
        if (found := on_disk(path)).is_file():  # a look would take from a pipe
            with found.open("rb") as file:
                return file.read(4) in WORKBOOK_MARKS
    return False


def sheets_of(path: Path, reading: Reading) -> Iterator[Sheet]:
    """A text file's rows, or each sheet of a workbook that is not empty."""
    if _is_workbook(path):
        book = Workbook(path, reading)
        yield from (sheet for sheet in map(book.sheet, book.names) if sheet.rows)
    else:
        yield read_delimited(path, reading)


def find_table(
    path: Path,
    reading: Reading,
    required: Mapping[str, Sequence[str]],
    optional: Mapping[str, Sequence[str]] = {},
) -> tuple[Sheet, dict[str, int], list[Row]]:
    """The first sheet that has the columns, and its `Sheet.table`. A read-me may come before."""
    refusals = []
    for sheet in sheets_of(path, reading):
        try:
            return sheet, *sheet.table(required, optional)
        except InputError as refusal:
            refusals.append(refusal)
    empty = InputError.at(path, "the workbook is empty.")
    raise min(refusals, key=lambda refusal: len(refusal.problems), default=empty)
