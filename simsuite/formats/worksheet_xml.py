"""What calamine does not tell of an .xlsx sheet, found by a quick look at its XML."""

import html
import re

from simsuite.formats.sheet import column_letters

_TAG = rb"<(?:\w+:)?"  # some writers give every tag a prefix
_END = rb"</(?:\w+:)?"
# A cell with content: its attributes, any formula and any stored value.
_CELL = re.compile(
    _TAG + rb"c(\s[^<>]*)(?<!/)>\s*(?=<[^/])"
    rb"(" + _TAG + rb"f\b[^<>]*?(?:/>|>[^<]*" + _END + rb"f>))?\s*"
    rb"(?:" + _TAG + rb"v>([^<]*)<)?"
)
_ADDRESS = re.compile(rb'\sr="([A-Z]{1,3})(\d{1,10})"')
_FORMULA_OR_ERROR = re.compile(rb'[<:]f[\s>/]|t="e"')
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_NO_STORED_VALUE = (
    "this formula has no stored value. Open the file in Excel or LibreOffice and save it."
)


def elements(xml: bytes, tag: str) -> list[dict[str, str]]:
    """The attributes of each element of a kind."""
    return [
        {key: html.unescape(value) for key, value in re.findall(r'\b(\w+)="([^"]*)"', element)}
        for element in re.findall(rf"<(?:\w+:)?{tag}\s[^<>]*>", xml.decode(errors="replace"))
    ]


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _cells(xml: bytes) -> list[tuple[int, int, bytes, bytes, bytes]]:
    return [
        (int(address[2]), _column(address[1]), attributes, formula, value)
        for attributes, formula, value in _CELL.findall(xml)
        if (address := _ADDRESS.search(attributes))
    ]


def unusable_cells(xml: bytes, workbook_xml: bytes) -> list[tuple[int, int, str]]:
    """Row, column and reason for each error, and each formula that was never calculated.

    calamine shows them as empty or as 0, which could pass for what the user meant.
    """
    if not _FORMULA_OR_ERROR.search(xml):
        return []
    cells = _cells(xml)
    stored = {value for *_, formula, value in cells if formula}
    # XlsxWriter stores 0 for every formula, and asks the next program to calculate.
    placeholders = stored == {b"0"} and _NEVER_CALCULATED.search(workbook_xml)
    found = []
    for row, column, attributes, formula, value in cells:
        if b't="e"' in attributes:
            found.append(
                (row, column, f"the cell shows the error {value.decode(errors='replace')}.")
            )
        elif formula and (placeholders or (not value and b't="str"' not in attributes)):
            found.append((row, column, _NO_STORED_VALUE))
    return found


def corner_beyond(xml: bytes, most_cells: int) -> str | None:
    """The corner of the rectangle that a sheet's values span, if it holds too many cells."""
    if not re.search(rb' r="(?:[A-Z]{3}\d|[A-Z]+\d{5})', xml):  # within ZZ9999: 7 million
        return None
    cells = _cells(xml)
    rows = max((row for row, *_ in cells), default=0)
    column = max((column for _, column, *_ in cells), default=0)
    return f"{column_letters(column)}{rows}" if rows * (column + 1) > most_cells else None
