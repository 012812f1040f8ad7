"""The survey of an .xlsx or .xlsm sheet, by a quick look at its XML."""

import functools
import html
import re
import zipfile
from collections.abc import Iterator

from simsuite.formats.survey import Survey, shows_percent

_TAG = rb"<(?:\w+:)?"  # some writers give every tag a prefix
_END = rb"</(?:\w+:)?"
# A cell with content: its attributes, any formula and any stored value.
_CELL = re.compile(
    _TAG + rb"c(\s[^<>]*)(?<!/)>\s*(?=<[^/])"
    rb"(" + _TAG + rb"f\b[^<>]*?(?:/>|>[^<]*" + _END + rb"f>))?\s*"
    rb"(?:" + _TAG + rb"v>([^<]*)<)?"
)
_ADDRESS = re.compile(rb'\sr="([A-Z]{1,3})(\d{1,10})"')
_STYLE = re.compile(rb'\ss="(\d{1,10})"')
_FAR_CELL = re.compile(rb' r="(?:[A-Z]{3}\d|[A-Z]+\d{5})')  # within ZZ9999 are 7 million
_FORMULA_OR_ERROR = re.compile(rb'[<:]f[\s>/]|t="e"')
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_BUILT_IN_PERCENT = {"9": "0%", "10": "0.00%"}
_NO_STORED_VALUE = (
    "this formula has no stored value. Open the file in Excel or LibreOffice and save it."
)


class XlsxParts:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def survey(self, name: str) -> Survey:
        xml, survey = self._sheet_xml(name), Survey()
        if _FAR_CELL.search(xml):
            for row, column, *_ in _cells(xml):
                survey.rows, survey.columns = max(survey.rows, row), max(survey.columns, column + 1)
        if _FORMULA_OR_ERROR.search(xml):
            self._find_unusable(xml, survey)
        if (styles := self._percent_styles) and not styles.isdisjoint(_STYLE.findall(xml)):
            survey.percentages = [
                (row, column)
                for row, column, attributes, *_ in _cells(xml)
                if (style := _STYLE.search(attributes)) and style[1] in styles
            ]
        return survey

    def _find_unusable(self, xml: bytes, survey: Survey) -> None:
        # XlsxWriter stores 0 for every formula, and asks the next program to calculate.
        placeholders = _NEVER_CALCULATED.search(self._part("xl/workbook.xml")) and all(
            value == b"0" for *_, formula, value in _cells(xml) if formula
        )
        for row, column, attributes, formula, value in _cells(xml):
            if b't="e"' in attributes:
                survey.add_error(row, column, value.decode(errors="replace"))
            elif formula and (placeholders or (not value and b't="str"' not in attributes)):
                survey.unusable.append((row, column, _without_value(formula)))

    @functools.cached_property
    def _percent_styles(self) -> set[bytes]:
        general, _, of_cells = self._part("xl/styles.xml").partition(b"cellXfs")
        own = {f.get("numFmtId", ""): f.get("formatCode", "") for f in elements(general, "numFmt")}
        formats = _BUILT_IN_PERCENT | own
        return {
            b"%d" % index
            for index, style in enumerate(elements(of_cells, "xf"))
            if shows_percent(formats.get(style.get("numFmtId", ""), ""))
        }

    def _part(self, name: str) -> bytes:
        return self._archive.read(name) if name in self._archive.NameToInfo else b""

    def _sheet_xml(self, name: str) -> bytes:
        sheets = elements(self._part("xl/workbook.xml"), "sheet")
        link = next((sheet.get("id") for sheet in sheets if sheet.get("name") == name), None)
        for each in elements(self._part("xl/_rels/workbook.xml.rels"), "Relationship"):
            if each.get("Id") == link:
                target = each.get("Target", "")
                return self._part(target[1:] if target.startswith("/") else f"xl/{target}")
        return b""


def _without_value(formula: bytes) -> str:
    """It quotes the formula, by which alone a comparison can tell two such cells apart."""
    text = html.unescape(re.sub(rb"<[^<>]*>", b"", formula).decode(errors="replace"))
    return _NO_STORED_VALUE + f" It reads ={text}." * bool(text)


def elements(xml: bytes, tag: str) -> list[dict[str, str]]:
    """The attributes of each element of a kind."""
    return [
        {key: html.unescape(value) for key, value in re.findall(r'\b(\w+)="([^"]*)"', element)}
        for element in re.findall(rf"<(?:\w+:)?{tag}\b[^<>]*>", xml.decode(errors="replace"))
    ]


@functools.cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _cells(xml: bytes) -> Iterator[tuple[int, int, bytes, bytes, bytes]]:
    for cell in _CELL.finditer(xml):
        attributes, formula, value = cell.groups(b"")
        if address := _ADDRESS.search(attributes):
            yield int(address[2]), _column(address[1]), attributes, formula, value
