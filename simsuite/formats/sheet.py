"""Rows of cells, from a CSV file or a worksheet alike."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from simsuite.core.errors import InputError, Problem, quote, suggest
from simsuite.core.reading import Reading
from simsuite.formats.text import fold
from simsuite.formats.values import AmbiguousNumberError, DecimalMark, parse_number

_ROWS_SEARCHED_FOR_HEADER = 20
_BARE_NUMBER = re.compile(r"[-+]?\d[\d.eE+-]*%?")


class Unusable(NamedTuple):
    """A cell that has no value to give, and why."""

    reason: str


class Percentage(float):
    """A number that its cell shows in percent: 0.5 where the user sees 50%."""


def in_percent(cell: Any) -> bool:
    """Whether the user sees a percent sign, be the cell a number or text."""
    return isinstance(cell, Percentage) or (isinstance(cell, str) and cell.endswith("%"))


class Row(NamedTuple):
    number: int  # as the user's program shows it
    cells: list[Any]  # text is trimmed, and an empty cell is ""

    def cell(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def _header_key(cell: object) -> str:
    """NumDays, Num Days and num_days are one header."""
    return fold(cell).replace(" ", "").replace("_", "")


@dataclass
class Sheet:
    file: str
    name: str | None  # None for a CSV file
    rows: list[Row]  # without the empty ones
    mark: DecimalMark = "usual"

    def place(self, row: Row | None = None, column: int | None = None) -> str:
        where = self.file if self.name is None else f"{self.file}, sheet {self.name}"
        if row is None:
            return where
        if column is None:
            return f"{where}, row {row.number}"
        if self.name is None:
            return f"{where}, row {row.number}, column {column + 1}"
        return f"{where}, cell {column_letters(column)}{row.number}"

    def place_in_column(self, rows: Sequence[Row], column: int, index: Sequence[Any]) -> str:
        """The place of a list that was read down a column, or of its item `index[0]`."""
        if index:
            return self.place(rows[index[0]], column)
        return f"{self.place()}, column {column_letters(column) if self.name else column + 1}"

    def number(self, row: Row, column: int, reading: Reading, place: str | None = None) -> Any:
        """A cell as a number. Other content comes back as text, for validation to name."""
        cell = row.cell(column)
        if isinstance(cell, float):
            return float(cell)
        try:
            if isinstance(cell, Unusable):
                reason = cell.reason
            else:
                return str(cell) if isinstance(cell, bool) else parse_number(cell, self.mark)
        except AmbiguousNumberError as error:
            reason = str(error)
        reading.refuse(place or self.place(row, column), reason)
        return ""

    def table(
        self, required: Mapping[str, Sequence[str]], optional: Mapping[str, Sequence[str]] = {}
    ) -> tuple[dict[str, int], list[Row]]:
        """Find the header, below any title: each wanted column's position, and the rows below.

        The arguments map our name of a column to its accepted headers.
        """
        wanted = {
            _header_key(h): name for name, all_ in {**required, **optional}.items() for h in all_
        }
        candidates = self.rows[:_ROWS_SEARCHED_FOR_HEADER]
        if not candidates:
            raise InputError.at(self.place(), "there are no rows.")
        header = max(candidates, key=lambda row: sum(_header_key(c) in wanted for c in row.cells))
        columns: dict[str, int] = {}
        problems = []
        for position, cell in enumerate(header.cells):
            name = wanted.get(_header_key(cell))
            if name is not None and columns.setdefault(name, position) != position:
                message = f"the column {quote(cell)} is there twice; keep one."
                problems.append(Problem(self.place(header, position), message))
        others = [
            str(cell) for cell in header.cells if cell != "" and _header_key(cell) not in wanted
        ]
        for name, headers in required.items():
            if name not in columns:
                hint = suggest(headers[0], others, 0).replace("Did you mean", "Is it")
                message = f'there is no column "{headers[0]}".{hint}'
                problems.append(Problem(self.place(header), message))
        if problems:
            raise InputError(problems)
        below = [row for row in self.rows if row.number > header.number]
        rows = [row for row in below if any(row.cell(c) != "" for c in columns.values())]
        self.check_widths(header, rows)
        return columns, rows

    def check_widths(self, header: Row, rows: Sequence[Row]) -> None:
        """Refuse a number past the header's end, where an unquoted 1,234 or 0,5 has pushed it."""
        width = len(header.cells)
        message = (
            "this row has a number beyond the last column. Write numbers without commas, or in "
            "quotes, and give each column a header."
        )
        if problems := [
            Problem(self.place(row), message)
            for row in rows
            if any(_BARE_NUMBER.fullmatch(str(cell)) for cell in row.cells[width:])
        ]:
            raise InputError(problems)
