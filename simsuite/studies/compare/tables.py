"""The differences between two tables, summed up by column."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from simsuite.core.errors import quote
from simsuite.formats.sheet import column_letters
from simsuite.studies.compare.blocks import Source, filled_rows
from simsuite.studies.compare.cells import disagreements, parse
from simsuite.studies.compare.conventions import Conventions
from simsuite.studies.compare.findings import Tolerance, counted
from simsuite.studies.compare.matching import Batches, match_rows

ROW, BEYOND = " row", " beyond"  # no header begins with a blank


def has_header(source: Source) -> bool:
    """Whether the first row has a word for every column. A sheet of several blocks has not."""
    first, *rows = [row for row in source.head if row] or [[]]
    if not first or not all(first) or any(len(row) > len(first) for row in rows):
        return False
    return bool(parse(pa.array(first)).word.all())


def header_of(source: Source) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for position, title in enumerate(next(filter(None, source.head), [])):
        name = title or f"column {column_letters(position)}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names


def batches(source: Source, columns: Sequence[str], headed: bool = True) -> Batches:
    """The rows below any header, without the empty ones, each with its number."""
    number, to_skip = source.first_row, int(headed)
    for block in source.blocks(len(columns)):
        numbers = pa.array(np.arange(number, number := number + len(block[0])))
        batch = pa.record_batch([*block, numbers], names=[*columns, BEYOND, ROW])
        filled = filled_rows(block)
        batch = batch if filled.all() else batch.filter(pa.array(filled))
        yield batch[to_skip:]
        to_skip = 0 if len(batch) else to_skip


@dataclass
class _Worst:
    """A count of cases, and a description of the largest."""

    count: int = 0
    size: float = -1.0
    example: str = ""


@dataclass
class _Tally:
    columns: list[str]  # of values
    keys: list[str]
    tolerance: Tolerance
    rows: int = 0
    by_column: dict[str, _Worst] = field(default_factory=dict)
    missing: _Worst = field(default_factory=_Worst)
    extra: _Worst = field(default_factory=_Worst)

    def add_pairs(self, expected: pa.RecordBatch, actual: pa.RecordBatch) -> None:
        self.rows += len(expected)
        for name in self.columns:
            rows, sizes = disagreements(expected[name], actual[name], self.tolerance)
            if not rows.size:
                continue
            worst = self.by_column.setdefault(name, _Worst())
            worst.count += rows.size
            if sizes.max() > worst.size:
                row, worst.size = int(rows[sizes.argmax()]), sizes.max()
                change = _change(expected[name][row].as_py(), actual[name][row].as_py())
                worst.example = f"{self._place(expected, row)}: {change}"

    def add_unmatched(self, side: _Worst, rows: pa.RecordBatch) -> None:
        side.count += len(rows)
        if len(rows) and not side.example:
            side.example = self._place(rows, 0)

    def _place(self, batch: pa.RecordBatch, row: int) -> str:
        if self.keys:
            return ", ".join(f"{key}={batch[key][row].as_py().strip()}" for key in self.keys)
        label = batch[0][row].as_py()
        return f"row {batch[ROW][row].as_py()}" + (f" ({quote(label)})" if label else "")

    def lines(self) -> Iterator[str]:
        for side, state in ((self.missing, "missing"), (self.extra, "not expected")):
            if side.count:
                verb, link = ("is", ":") if side.count == 1 else ("are", ", such as")
                yield f"{counted(side.count, 'row')} {verb} {state}{link} {side.example}"
        for name in filter(self.by_column.__contains__, self.columns):
            worst = self.by_column[name]
            title = "cells beyond the last column" if name == BEYOND else name
            which = "the largest" if math.isfinite(worst.size) else "for example"
            detail = "differs, at" if worst.count == 1 else f"differ; {which} at"
            share = f"{worst.count:,} of {counted(self.rows, 'value')}"
            yield f"{title}: {share} {detail} {worst.example}"


def _change(expected: str, actual: str) -> str:
    _, (before, after), words = parse(pa.array([expected, actual]))
    shown = [
        quote(text) if word or len(text) > 60 else text.strip() or "an empty cell"
        for text, word in zip((expected, actual), words, strict=True)
    ]
    change = f"expected {shown[0]}, found {shown[1]}"
    gap = float(after) - float(before)
    if not math.isfinite(gap) or not gap:
        return change
    return f"{change} ({gap:+,.6g}" + (
        f", {100 * gap / abs(float(before)):+.3g}%)" if before else ")"
    )


def compare_tables(
    expected: Source, actual: Source, tolerance: Tolerance, conventions: Conventions
) -> list[str]:
    """By header and keys where there are any; else cell by cell."""
    if headed := expected.first_row == 1 and has_header(expected):
        wanted, found = header_of(expected), header_of(actual)
        if not found:
            return ["it is empty"]
    else:
        width = max(1, *map(len, [[], *expected.head, *actual.head]))
        wanted = found = [f"column {column_letters(position)}" for position in range(width)]
    in_wanted, in_found = set(wanted), set(found)
    common = [name for name in wanted if name in in_found]
    keys = conventions.keys(common) if headed else []
    tally = _Tally([name for name in [*common, BEYOND] if name not in keys], keys, tolerance)
    sides = batches(expected, wanted, headed), batches(actual, found, headed)
    for one, other in match_rows(*sides, keys):
        if other is None:
            tally.add_unmatched(tally.missing, one)
        elif one is None:
            tally.add_unmatched(tally.extra, other)
        else:
            tally.add_pairs(one, other)
    return [
        *(f"column {quote(name)} is missing" for name in wanted if name not in in_found),
        *(f"column {quote(name)} is not expected" for name in found if name not in in_wanted),
        *tally.lines(),
    ]
