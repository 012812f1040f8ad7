"""Telling which row of a small sheet holds which value.

The original goes by position and never looks at the labels, so a lost or moved row shifts its
values silently. We go by the labels where all are known, and by position where none contradicts it.
"""

import re
from typing import Any, NamedTuple

from simsuite.core.errors import InputError, Problem, quote
from simsuite.core.reading import Reading
from simsuite.formats.sheet import Row, Sheet
from simsuite.formats.text import fold
from simsuite.models.ctm.sheets import Listing

_LABEL = "label"


class Cell(NamedTuple):
    sheet: Sheet
    row: Row
    column: int

    @property
    def place(self) -> str:
        return self.sheet.place(self.row, self.column)

    @property
    def content(self) -> Any:
        return self.row.cell(self.column)

    def number(self, reading: Reading) -> Any:
        return self.sheet.number(self.row, self.column, reading)


def letters(label: object) -> str:
    """A label as it is compared: without case, blanks or punctuation."""
    return re.sub(r"[\W_]", "", fold(label)).replace("symtomatic", "symptomatic")


def read_listing(sheet: Sheet, listing: Listing, reading: Reading) -> dict[tuple[str, str], Cell]:
    """The cells that hold values, by our names for their column and row."""
    headers = {name: [header] for name, header in listing.headers.items()}
    columns, rows = sheet.table(headers, {_LABEL: [listing.label_header]})
    label_column = columns.pop(_LABEL, min(columns.values()) - 1)
    known = {letters(label): name for name, label in listing.labels.items()}
    labelled = []
    for row in rows:
        name = known.get(letters(row.cell(label_column))) if label_column >= 0 else None
        filled = any(row.cell(column) != "" for column in columns.values())
        if name or filled:
            labelled.append((name, row))
    if all(name for name, _ in labelled):
        found = _by_label(sheet, listing, labelled, reading)
    else:
        found = _by_position(sheet, listing, labelled)
    return {
        (column_name, name): Cell(sheet, row, column)
        for name, row in found.items()
        for column_name, column in columns.items()
    }


def _by_label(
    sheet: Sheet, listing: Listing, labelled: list[tuple[Any, Row]], reading: Reading
) -> dict[str, Row]:
    found: dict[str, Row] = {}
    problems = []
    for name, row in labelled:
        if found.setdefault(name, row) is not row:
            message = f'the row "{listing.labels[name]}" is there twice; keep one.'
            problems.append(Problem(sheet.place(row), message))
    for name, label in listing.labels.items():
        if name not in found and name not in listing.optional:
            problems.append(Problem(sheet.place(), f'there is no row "{label}".'))
    if problems:
        raise InputError(problems)
    if list(found) != [name for name in listing.labels if name in found]:
        message = "the rows are not in the usual order, and were read by their labels."
        reading.warn(sheet.place(), message + " The original would go by their positions.")
    return found


def _by_position(sheet: Sheet, listing: Listing, labelled: list[tuple[Any, Row]]) -> dict[str, Row]:
    absent = len(listing.labels) - len(labelled)
    if not 0 <= absent <= len(listing.optional):
        wanted = ", ".join(
            quote(label) + " (optional)" * (name in listing.optional)
            for name, label in listing.labels.items()
        )
        message = f"there are {len(labelled)} rows of values; these are needed: {wanted}."
        raise InputError.at(sheet.place(), message)
    names = [name for name in listing.labels if name not in listing.optional[:absent]]
    for name, (says, row) in zip(names, labelled, strict=True):
        if says not in (None, name):
            message = (
                f'this row is labelled "{listing.labels[says]}", but stands where '
                f'"{listing.labels[name]}" belongs. Is a row missing, or one too many?'
            )
            raise InputError.at(sheet.place(row), message)
    return {name: row for name, (_, row) in zip(names, labelled, strict=True)}
