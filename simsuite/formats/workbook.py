"""Reading workbooks: .xlsx, .xlsm, .xls and .ods, with formulas by their stored values."""

import contextlib
import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from simsuite.core.errors import InputError, suggest
from simsuite.core.limits import MAX_UNPACKED_BYTES
from simsuite.core.reading import Reading
from simsuite.formats.sheet import Percentage, Row, Sheet, Unusable, column_letters
from simsuite.formats.survey import Survey
from simsuite.formats.survey_xlsx import XlsxParts
from simsuite.formats.text import WORKBOOK_MARKS, fold
from simsuite.formats.values import decimal_mark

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
_NO_WORKBOOK = "this is not a whole, unencrypted workbook (.xlsx, .xlsm, .xls or .ods)."


class Workbook:
    """Sheets are found by name, in any letter case, and parsed only when asked for."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self.path = path
        content = reading.read_bytes(path)
        if not content.startswith(WORKBOOK_MARKS):
            raise InputError.at(path, _NO_WORKBOOK)
        self._xlsx: XlsxParts | None = None
        with _damage_refused(path, _NO_WORKBOOK):
            self._surveys = self._survey_at_once(content)
            for name, survey in self._surveys.items():
                self._check_extent(name, survey)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.names: list[str] = self._book.sheet_names

    def _survey_at_once(self, content: bytes) -> dict[str, Survey]:
        """Of .xls and .ods files, whose sheets calamine loads all together."""
        if not content.startswith(b"PK"):
            from simsuite.formats.survey_xls import survey_xls

            return survey_xls(content)
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError.at(self.path, f"it unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB.")
        if "xl/workbook.bin" in archive.NameToInfo:
            raise InputError.at(self.path, "this is a binary workbook (.xlsb); save it as .xlsx.")
        if "content.xml" in archive.NameToInfo:
            from simsuite.formats.survey_ods import survey_ods

            return survey_ods(archive.read("content.xml"), MAX_CELLS)
        self._xlsx = XlsxParts(archive)
        return {}

    def find(self, name: str) -> Sheet | None:
        """Sheets may differ by a stray blank alone; then the one that is spelt so is meant."""
        alike = [own for own in self.names if fold(own) == fold(name)]
        return self._read(name if name in alike else alike[0]) if alike else None

    def sheet(self, name: str) -> Sheet:
        if (sheet := self.find(name)) is None:
            hint = suggest(name, self.names, 0).replace("Did you mean", "Is it")
            raise InputError.at(self.path, f'there is no sheet "{name}".{hint}')
        return sheet

    def _read(self, name: str) -> Sheet:
        with _damage_refused(f"{self.path}, sheet {name}", "it is damaged."):
            survey = self._xlsx.survey(name) if self._xlsx else self._surveys.get(name, Survey())
            self._check_extent(name, survey)
            cells = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows: dict[int, list[Any]] = {
            number: [cell.strip() if isinstance(cell, str) else cell for cell in row]
            for number, row in enumerate(cells, 1)
            if row.count("") < len(row)
        }
        for number, column in survey.percentages:
            row = rows.get(number, [])
            if column < len(row) and type(row[column]) in (int, float):
                row[column] = Percentage(row[column])
        for number, column, reason in survey.unusable:
            row = rows.setdefault(number, [])
            row += [""] * (column + 1 - len(row))
            row[column] = Unusable(reason)
        filled = [Row(n, row) for n, row in sorted(rows.items()) if row.count("") < len(row)]
        texts = {cell for row in filled for cell in row.cells if isinstance(cell, str)}
        return Sheet(str(self.path), name, filled, decimal_mark(texts, "usual"))

    def _check_extent(self, name: str, survey: Survey) -> None:
        """calamine fills in the whole rectangle, so one far cell could take all the memory."""
        if survey.rows * survey.columns > MAX_CELLS:
            message = (
                f"its values reach out to {column_letters(survey.columns - 1)}{survey.rows}, "
                f"which makes over {MAX_CELLS:,} cells. Clear what lies far from the table."
            )
            raise InputError.at(f"{self.path}, sheet {name}", message)


@contextlib.contextmanager
def _damage_refused(place: object, message: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BaseException as error:  # a panic in calamine is no Exception, and cannot be imported
        if isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException":
            raise InputError.at(place, message) from None
        raise
