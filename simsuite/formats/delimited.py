"""CSV files, separated by commas, semicolons or tabs."""

import csv
import io
import re
from collections import Counter
from pathlib import Path

from simsuite.core.errors import InputError
from simsuite.core.reading import Reading
from simsuite.formats.sheet import Row, Sheet
from simsuite.formats.text import read_text
from simsuite.formats.values import decimal_mark

_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')


def _delimiter(text: str) -> str:
    """The separator on the most lines. A tie goes against the comma, which may be decimal."""
    lines = _QUOTED.sub("", text[: 1 << 16]).split("\n")
    seen = Counter(mark for line in lines for mark in "\t;," if mark in line.strip(" "))
    return max("\t;,", key=seen.__getitem__) if seen else ","


def find_delimiter(text: str) -> tuple[str, str]:
    """The separator, and the text with an empty line in place of one that declares it."""
    if declared := _DECLARED.match(text):
        return declared[1], "\n" + text[declared.end() :]
    return _delimiter(text), text


def read_delimited(path: Path, reading: Reading) -> Sheet:
    delimiter, text = find_delimiter(read_text(path, reading))
    parser = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for fields in parser:
            cells = [field.strip() for field in fields]
            if any(cells):
                rows.append(Row(line, cells))
            line = parser.line_num + 1
    except csv.Error as error:
        raise InputError.at(f"{path}, row {line}", f"{error}. Is a quote left open?") from None
    if not rows:
        raise InputError.at(path, "the file is empty.")
    distinct = {cell for row in rows for cell in row.cells}
    return Sheet(
        str(path), None, rows, decimal_mark(distinct, "." if delimiter == "," else "unknown")
    )
