"""The input workbook: a sheet per screen, with a label and a value in each row."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from simsuite.core.errors import InputError, quote, suggest
from simsuite.core.overrides import replaced, value_at
from simsuite.core.reading import Location, Reading
from simsuite.formats.sheet import Row, Sheet, Unusable, in_percent
from simsuite.formats.text import fold
from simsuite.formats.values import parse_switch
from simsuite.formats.workbook import Workbook
from simsuite.models.communityflu.labels import (
    OBSERVED_SHEET,
    SCREENS,
    SHEET_NAMES,
    Screen,
    declaration,
)
from simsuite.models.communityflu.scenario import CommunityFluScenario

_AUTOCORRECTED = str.maketrans("‐‑‒–—−×", "------x")
_OBSERVATION = re.compile(r"(.+?) week (\d{1,9})", re.IGNORECASE)
_SHEETS = {fold(name) for name in SHEET_NAMES}
_LABELS = frozenset(entry.label.lower() for screen in SCREENS for entry in screen.entries)


class _Line(NamedTuple):
    """A labelled row."""

    sheet: Sheet
    row: Row
    label: str
    column: int  # of the value

    @property
    def cell(self) -> Any:
        return self.row.cell(self.column)

    @property
    def place(self) -> str:
        return f"{self.sheet.place(self.row)} ({quote(self.label)[1:-1] or 'no label'})"

    def number(self, reading: Reading) -> Any:
        return self.sheet.number(self.row, self.column, reading, self.place)


def recognises(path: Path) -> bool:
    try:
        return any(fold(name) in _SHEETS for name in Workbook(path, Reading()).names)
    except InputError:
        return False


def read(path: Path, reading: Reading) -> None:
    book = Workbook(path, reading)
    _check_sheet_names(book, reading)
    values: Any = dict(CommunityFluScenario())
    for screen in SCREENS:
        lines = _match_labels(screen, book.find(screen.sheet), reading)
        for location, line in lines.items():
            value = _value(line, value_at(values, location), reading)
            _check_percentage(line, location, reading)
            values = replaced(values, location, value)
        _record_places(f"{path}, sheet {screen.sheet}", screen, lines, reading)
    town_seed = value_at(values, ("population", "seed"))
    if isinstance(town_seed, int | float) and 0 <= town_seed <= 2**53 and town_seed % 1 == 0:
        values["seed"] = int(town_seed)  # a wrong one is reported once, as the town's
    values["observed"] = _observed(book.find(OBSERVED_SHEET), reading)
    reading.data = values


def _check_sheet_names(book: Workbook, reading: Reading) -> None:
    """A sheet that gives no value, or whose name starts with #, may be called anything."""
    seen = set()
    for name in book.names:
        place, key = f"{book.path}, sheet {name}", fold(name)
        if key in _SHEETS and key in seen:
            reading.refuse(place, "another sheet has this name; keep one.")
        elif key not in _SHEETS and not key.startswith("#"):
            sheet = book.sheet(name)
            hint = suggest(name, SHEET_NAMES, 0) or " For your own notes, start its name with #."
            if any(line.cell != "" for line in _lines(sheet, _LABELS)):
                reading.refuse(place, f"unknown sheet {quote(name)}.{hint}")
            elif sheet.rows:
                reading.warn(
                    place, f"this sheet is unknown and gives no value; it is ignored.{hint}"
                )
        seen.add(key)


def _key(label: str) -> str:
    return re.sub(r" ?- ?", "-", fold(label).lstrip("'").translate(_AUTOCORRECTED))


def _label(cell: Any) -> str:
    if isinstance(cell, datetime.date) and cell.month == 5 and cell.day in (1, 18):
        return "5-18"  # which Excel takes for the 18th of May, or for May 2018
    return _text(cell)


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "#ERROR" if isinstance(cell, Unusable) else " ".join(str(cell).split())


def _lines(sheet: Sheet | None, known: frozenset[str] = frozenset()) -> Iterator[_Line]:
    """The rows that say something. A header row says where labels and values are."""
    if sheet is None or not sheet.rows:
        return
    headers = {row.number: names for row in sheet.rows if (names := _header_names(row))}
    first_header = min(headers, default=0)
    if headers:
        label_column, value_column = map(headers[first_header].index, ("label", "value"))
    else:
        label_column = _label_column(sheet, known)
        value_column = label_column + 1
    for row in sheet.rows:
        line = _Line(sheet, row, _label(row.cell(label_column)), value_column)
        is_comment = line.label.startswith("#") and not isinstance(row.cell(label_column), Unusable)
        is_title = row.number < first_header and _key(line.label) not in known
        is_title &= not line.label or line.cell == ""
        if (line.label or line.cell != "") and not (
            is_comment or is_title or row.number in headers
        ):
            yield line


def _label_column(sheet: Sheet, known: frozenset[str]) -> int:
    """The first that is used, unless it lies beyond the values and holds notes alone."""
    first = min([cell != "" for cell in row.cells].index(True) for row in sheet.rows)
    labels = (_key(_label(row.cell(first))) for row in sheet.rows)
    has_labels = any(label in known or _OBSERVATION.fullmatch(label) for label in labels)
    return first if first < 2 or has_labels else 0


def _header_names(row: Row) -> list[str] | None:
    names = [cell.casefold() if isinstance(cell, str) else "" for cell in row.cells]
    return names if "label" in names and "value" in names else None


def _match_labels(screen: Screen, sheet: Sheet | None, reading: Reading) -> dict[Location, _Line]:
    """The lines that give a value, by the parameter that they give."""
    known = {_key(entry.label): entry.location for entry in screen.entries}
    found: dict[Location, _Line] = {}
    lines = list(_lines(sheet, frozenset(known)))
    _warn_of_stray_numbers(sheet, lines, reading)
    for line in lines:
        location = known.get(_key(line.label))
        if location is None:
            reading.refuse(line.place, _unknown(line.label, screen))
        elif (first := found.setdefault(location, line)) is not line:
            reading.refuse(line.place, f"this label is in row {first.row.number} too; keep one.")
    return {location: line for location, line in found.items() if line.cell != ""}


def _warn_of_stray_numbers(sheet: Sheet | None, lines: list[_Line], reading: Reading) -> None:
    """Values that were typed in the wrong column would quietly give the defaults."""
    if sheet is None or any(map(_header_names, sheet.rows)):
        return
    strays = [line.row for line in lines if line.cell == ""] if lines else sheet.rows
    for row in strays:
        is_comment = _text(next(cell for cell in row.cells if cell != "")).startswith("#")
        if not is_comment and any(isinstance(cell, int | float) for cell in row.cells):
            message = "the number in this row is ignored: it does not stand next to a label."
            reading.warn(sheet.place(row), message)


def _check_percentage(line: _Line, location: Location, reading: Reading) -> None:
    """Half of a visit, written as 50%, would be read as half a minute."""
    if in_percent(line.cell):
        declared = declaration(location)
        if declared.get("maximum", 1) > 1 and (unit := declared["unit"]):
            shown = line.cell if isinstance(line.cell, str) else f"{100 * line.cell:g}%"
            reading.refuse(line.place, f"found {quote(shown)}; give a number of {unit}.")


def _unknown(label: str, screen: Screen) -> str:
    if not label:
        return "this value has no label."
    own = {_key(entry.label): entry.label for entry in screen.entries}
    mirrored = re.sub(r"^(\S+) x (\S+)", r"\2 x \1", _key(label))
    homes = [s.sheet for s in SCREENS if any(e.label.casefold() == fold(label) for e in s.entries)]
    if mirrored in own:
        hint = f' Did you mean "{own[mirrored]}"? The younger group comes first.'
    else:
        hint = suggest(label, own.values()) + (f" It belongs in sheet {homes[0]}." if homes else "")
    return f"unknown label {quote(label)}.{hint or ' Start a comment with #.'}"


def _value(line: _Line, default: Any, reading: Reading) -> Any:
    if isinstance(line.cell, Unusable) or not isinstance(default, bool | str):
        return line.number(reading)
    if isinstance(default, bool):
        return parse_switch(line.cell)
    text = _text(line.cell)
    return {"matrix": text.upper(), "source": text.lower()}.get(_key(line.label), text)


def _record_places(
    sheet: str, screen: Screen, lines: dict[Location, _Line], reading: Reading
) -> None:
    """Name each value's row, and the rows of each list, which may be wrong as a whole."""
    lists = defaultdict(list)
    for entry in screen.entries:
        line, left_out = lines.get(entry.location), f"{sheet} ({entry.label}, by default)"
        reading.places[entry.location] = line.place if line else left_out
        for length, step in enumerate(entry.location):
            if isinstance(step, int):
                lists[entry.location[:length]].append(entry)
    for location, entries in lists.items():
        if rows := [lines[e.location].row.number for e in entries if e.location in lines]:
            span = f"rows {min(rows)} to {max(rows)}" if len(rows) > 1 else f"row {rows[0]}"
            rest = "; those left out take their defaults" * (len(rows) < len(entries))
            labels = f"{entries[0].label} to {entries[-1].label}"
            reading.places[location] = f"{sheet}, {span} ({labels}{rest})"


def _observed(sheet: Sheet | None, reading: Reading) -> list[dict[str, Any]]:
    series: dict[str, tuple[str, dict[int, _Line]]] = {}
    lines = list(_lines(sheet))
    _warn_of_stray_numbers(sheet, lines, reading)
    for line in lines:
        if not (parts := _OBSERVATION.fullmatch(line.label)):
            message = 'a label here is a series and its week, such as "1918 week 3".'
            reading.refuse(line.place, message)
            continue
        _, weeks = series.setdefault(fold(parts[1]), (parts[1], {}))
        if (first := weeks.setdefault(int(parts[2]), line)) is not line:
            reading.refuse(line.place, f"this label is in row {first.row.number} too; keep one.")
    observed: list[dict[str, Any]] = []
    for name, weeks in series.values():
        given = {week: line for week, line in sorted(weeks.items()) if line.cell != ""}
        for index, line in enumerate(given.values()):
            here = ("observed", len(observed))
            reading.places.setdefault(here[:1], line.sheet.place())
            reading.places.setdefault(here, line.place)
            for part in ("weeks", "counts"):
                reading.places[*here, part, index] = line.place
        if given:
            counts = [line.number(reading) for line in given.values()]
            observed.append({"name": name, "weeks": list(given), "counts": counts})
    return observed
