"""Reading workbooks: .xlsx, .xlsm, .xls and .ods, with formulas by their stored values."""

import io
import zipfile
import zlib
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from simsuite.core.errors import InputError, suggest
from simsuite.core.limits import MAX_UNPACKED_BYTES
from simsuite.core.reading import Reading
from simsuite.formats.sheet import Row, Sheet, Unusable
from simsuite.formats.text import fold
from simsuite.formats.values import decimal_mark
from simsuite.formats.worksheet_xml import corner_beyond, elements, unusable_cells

MAX_CELLS = 20_000_000  # in the rectangle from A1 to a sheet's last value

# All that calamine and zipfile raise on a file that is cut, mangled or encrypted.
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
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
        except InputError:
            raise
        except _DAMAGE:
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
            xml = self._sheet_xml(name)
            self._check_extent(name, xml)
            cells = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            unusable = unusable_cells(xml, self._part("xl/workbook.xml"))
        except InputError:
            raise
        except _DAMAGE as error:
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

    def _check_extent(self, name: str, xml: bytes) -> None:
        """calamine fills in the whole rectangle, so one far cell could take all the memory."""
        if corner := corner_beyond(xml, MAX_CELLS):
            message = (
                f"its values reach out to {corner}, which makes over {MAX_CELLS:,} cells. "
                "Clear what lies far from the table."
            )
            raise InputError.at(f"{self.path}, sheet {name}", message)

    def _part(self, name: str) -> bytes:
        return (
            self._archive.read(name) if self._archive and name in self._archive.NameToInfo else b""
        )

    def _sheet_xml(self, name: str) -> bytes:
        """Empty if the workbook is not of the .xlsx kind."""
        sheets = elements(self._part("xl/workbook.xml"), "sheet")
        link = next((sheet.get("id") for sheet in sheets if sheet.get("name") == name), None)
        for each in elements(self._part("xl/_rels/workbook.xml.rels"), "Relationship"):
            if each.get("Id") == link:
                target = each.get("Target", "")
                return self._part(target[1:] if target.startswith("/") else f"xl/{target}")
        return b""
