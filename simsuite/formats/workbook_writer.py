"""Writing workbooks in which text stays text and equal results give equal bytes."""

import contextlib
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError


@contextlib.contextmanager
def new_workbook(path: Path) -> Iterator[xlsxwriter.Workbook]:
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with path.open("wb") as file:
        book = xlsxwriter.Workbook(file, options)
        book.set_properties({"created": datetime(2000, 1, 1)})
        yield book
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError, a full disk for one
