"""CSV files, and text files in which each table follows a line `# name`."""

import csv
import functools
import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from simsuite.formats.delimited import find_delimiter
from simsuite.formats.text import sniff_encoding
from simsuite.formats.values import decimal_mark
from simsuite.studies.compare.blocks import HEAD_ROWS, Block, Source, from_rows, trimmed, widened
from simsuite.studies.compare.streams import UnreadableError, first_bytes, open_bytes

PIECE_LETTERS = 1 << 21
_LONGEST_ROW = 1 << 25
_TITLE = re.compile(r"^# ([^\s,;]+)[ \t,;]*$\n?", re.MULTILINE)


class TextFile:
    def __init__(self, path: Path, skipped_lines: int) -> None:
        self.path, self._skipped = path, skipped_lines
        self._encoding = sniff_encoding(first_bytes(path, 1 << 20))

    def tables(self) -> dict[str, Source]:
        """By title; a file with one untitled table has it under "". Other content has none."""
        start = next(self._pieces(), "").lstrip()
        if "\0" in start or start.startswith(("<", "{", "[")):
            return {}
        titles = [title for title, _ in self._titled_pieces()] if _TITLE.match(start) else [""]
        return {title: self._table(title) for title in dict.fromkeys(titles)}

    def _pieces(self) -> Iterator[str]:
        """The text, cut between rows."""
        with open_bytes(self.path) as file:
            text = io.TextIOWrapper(file, self._encoding, errors="backslashreplace")
            for _ in range(self._skipped):
                text.readline(_LONGEST_ROW)
            while piece := text.read(PIECE_LETTERS):
                lines, quotes, length = [piece], piece.count('"'), 0
                while length < _LONGEST_ROW and (line := text.readline(_LONGEST_ROW)):
                    lines.append(line)
                    quotes, length = quotes + line.count('"'), length + len(line)
                    if quotes % 2 == 0:  # else the line ends inside a quoted cell
                        break
                yield "".join(lines).lstrip("\ufeff")

    def _titled_pieces(self) -> Iterator[tuple[str, str]]:
        title = ""
        for piece in self._pieces():
            rest, *parts = _TITLE.split(piece)
            if rest.strip():
                yield title, rest
            for title, text in zip(parts[::2], parts[1::2], strict=True):
                yield title, text

    def _pieces_of(self, title: str) -> Iterator[str]:
        if not title:
            return self._pieces()
        return (text for own, text in self._titled_pieces() if own == title and text)

    def _table(self, title: str) -> Source:
        delimiter, text = find_delimiter(next(self._pieces_of(title), ""))
        head = [trimmed(row) for row in itertools.islice(self._rows(text, delimiter), HEAD_ROWS)]
        cells = {cell for row in head for cell in row}
        commas = delimiter != "," and decimal_mark(cells, "unknown") == ","
        blocks = functools.partial(self._blocks, title, delimiter, commas)
        return Source(head, blocks, 1 + self._skipped)

    def _blocks(self, title: str, delimiter: str, commas: bool, width: int) -> Iterator[Block]:
        for index, text in enumerate(self._pieces_of(title)):
            block = self._parse(text if index else find_delimiter(text)[1], delimiter, width)
            yield list(map(_with_decimal_points, block)) if commas else block

    def _parse(self, text: str, delimiter: str, width: int) -> Block:
        names = [str(position) for position in range(width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(content := text.encode()),
                pyarrow.csv.ReadOptions(
                    use_threads=False, column_names=names, block_size=len(content) + 1
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
                ),
                pyarrow.csv.ConvertOptions(
                    check_utf8=False, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowInvalid:  # rows of several lengths
            return from_rows(self._rows(text, delimiter), width)
        return widened([column.combine_chunks() for column in table.columns], width)

    def _rows(self, text: str, delimiter: str) -> Iterator[list[str]]:
        csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_ROW))
        try:
            yield from csv.reader(io.StringIO(text), delimiter=delimiter)
        except csv.Error as error:
            raise UnreadableError(self.path, f"it is not a table ({error}).") from None


def _with_decimal_points(cells: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(cells, r"^(\s*[-+]?\d*),(\d+([eE][-+]?\d+)?\s*)$", r"\1.\2")
