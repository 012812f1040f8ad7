"""One table, from a workbook or a CSV file alike."""

from pathlib import Path

from simsuite.core.errors import InputError
from simsuite.core.reading import Reading
from simsuite.formats.delimited import read_delimited
from simsuite.formats.sheet import Sheet
from simsuite.formats.workbook import Workbook

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")


def read_first_sheet(path: Path, reading: Reading) -> Sheet:
    """A text file's rows, or those of a workbook's first sheet that is not empty."""
    if path.suffix.casefold() in _TEXT_SUFFIXES:
        return read_delimited(path, reading)
    book = Workbook(path, reading)
    for name in book.names:
        if (sheet := book.sheet(name)).rows:
            return sheet
    raise InputError.at(path, "the workbook is empty.")
