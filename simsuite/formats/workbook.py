"""Reading workbooks: .xlsx, .xlsm, .xls and .ods, with formulas by their stored values."""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from simsuite.core.errors import InputError, suggest
from simsuite.core.limits import MAX_UNPACKED_BYTES
from simsuite.core.reading import Reading
from simsuite.formats.sheet import Row, Sheet, Unusable
from simsuite.formats.text import fold
from simsuite.formats.values import decimal_mark

# calamine shows both of these kinds of cell as empty, which could pass for "take the default".
_FORMULA_OR_ERROR = re.compile(
    rb'<c r="([A-Z]+)(\d+)"([^>]*)(?<!/)>(<f\b[^>]*?(?:/>|>[^<]*</f>))?(?:<v>([^<]*)</v>)?'
)
_NO_STORED_VALUE = (
    "this formula has no stored value. Open the file in Excel or LibreOffice and save it."
)


class Workbook:
    """Sheets are found by name, in any letter case, and parsed only when asked for."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self.path = path
        content = reading.read_bytes(path)
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(content)) if content[:2] == b"PK" else None
            members = self._archive.infolist() if self._archive else []
            if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
                raise InputError.at(path, f"it unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB.")
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except (CalamineError, zipfile.BadZipFile, NotImplementedError):
            message = "this is not a whole, unencrypted workbook (.xlsx, .xlsm, .xls or .ods)."
            raise InputError.at(path, message) from None
        self.names: list[str] = self._book.sheet_names

    def find(self, name: str) -> Sheet | None:
        return next((self._read(own) for own in self.names if fold(own) == fold(name)), None)

    def sheet(self, name: str) -> Sheet:
        if (sheet := self.find(name)) is None:
            hint = suggest(name, self.names, 0).replace("Did you mean", "Is it")
            raise InputError.at(self.path, f'there is no sheet "{name}".{hint}')
        return sheet

    def _read(self, name: str) -> Sheet:
        try:
            cells = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            unusable = list(self._unusable_cells(name))
        except (CalamineError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError.at(f"{self.path}, sheet {name}", f"it is damaged ({error}).") from None
        rows: dict[int, list[Any]] = {
            number: [cell.strip() if isinstance(cell, str) else cell for cell in row]
            for number, row in enumerate(cells, 1)
            if row.count("") < len(row)
        }
        for number, column, reason in unusable:
            row = rows.setdefault(number, [])
            row += [""] * (column + 1 - len(row))
            row[column] = Unusable(reason)
        filled = [Row(n, row) for n, row in sorted(rows.items()) if row.count("") < len(row)]
        texts = {cell for row in filled for cell in row.cells if isinstance(cell, str)}
        return Sheet(str(self.path), name, filled, decimal_mark(texts, "usual"))

    def _unusable_cells(self, name: str) -> Iterator[tuple[int, int, str]]:
        xml = self._sheet_xml(name)
        if b"<f" not in xml and b't="e"' not in xml:
            return
        for letters, number, attributes, formula, value in _FORMULA_OR_ERROR.findall(xml):
            if b't="e"' in attributes:
                reason = f"the cell shows the error {value.decode(errors='replace')}."
            elif formula and not value and b't="str"' not in attributes:
                reason = _NO_STORED_VALUE
            else:
                continue
            column = sum((letter - 64) * 26**i for i, letter in enumerate(letters[:3][::-1])) - 1
            yield int(number), column, reason

    def _sheet_xml(self, name: str) -> bytes:
        if self._archive is None:
            return b""
        try:
            sheets = _elements(self._archive.read("xl/workbook.xml"), "sheet")
            links = _elements(self._archive.read("xl/_rels/workbook.xml.rels"), "Relationship")
            link = next(sheet["id"] for sheet in sheets if sheet["name"] == name)
            target = next(each["Target"] for each in links if each["Id"] == link)
            return self._archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        except (KeyError, StopIteration):  # not the .xlsx layout
            return b""


def _elements(xml: bytes, tag: str) -> list[dict[str, str]]:
    return [
        {key: html.unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', element)}
        for element in re.findall(rf"<(?:\w+:)?{tag}\s[^>]*>", xml.decode(errors="replace"))
    ]
