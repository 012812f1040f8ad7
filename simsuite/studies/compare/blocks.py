"""A table of any format, read as blocks of text cells so that its size does not matter."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

Block = list[pa.Array]  # columns of text, of one length; an empty cell is ""
HEAD_ROWS = 2000
ROW, BEYOND = " row", " beyond"  # columns of our own; no header begins with a blank


class Source(NamedTuple):
    """`blocks(width)` gives every row: `width` columns, and one more for all cells beyond them."""

    head: list[list[str]]  # the first rows, without their trailing empty cells
    blocks: Callable[[int], Iterator[Block]]
    first_row: int = 1  # its number in the file


def trimmed(row: Iterable[str]) -> list[str]:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def from_rows(rows: Iterable[Sequence[str]], width: int) -> Block:
    """Rows of any lengths as a block."""
    padded = [
        [*row[:width], *[""] * (width - len(row)), ",".join(trimmed(row[width:]))] for row in rows
    ]
    columns = zip(*padded, strict=True) if padded else [()] * (width + 1)
    return [pa.array(column, pa.string()) for column in columns]


def widened(columns: Block, width: int) -> Block:
    """A block of `width` + 1 columns from any number of them."""
    empty = pa.repeat("", len(columns[0]))
    beyond = empty
    if len(columns) > width:
        beyond = pc.utf8_rtrim(pc.binary_join_element_wise(*columns[width:], ","), ", ")
    return [*columns[:width], *[empty] * (width - len(columns)), beyond]


def filled_rows(block: Block) -> np.ndarray:
    filled = np.zeros(len(block[0]), bool)
    for column in block:
        filled |= pc.binary_length(pc.utf8_trim_whitespace(column)).to_numpy() > 0
        if filled.all():
            break
    return filled
