"""Two files or folders, compared by their bytes and then value by value."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from simsuite.core.errors import InputError, quote, suggest
from simsuite.formats.text import fold
from simsuite.studies.compare.conventions import Conventions
from simsuite.studies.compare.findings import Comparison, Tolerance, Verdict
from simsuite.studies.compare.pairing import Pair, check_sides, pair_files
from simsuite.studies.compare.reasons import explain, record_of
from simsuite.studies.compare.streams import UnreadableError, first_bytes, same_bytes

if TYPE_CHECKING:
    from simsuite.studies.compare.blocks import Source


def compare_values(
    expected: Path, actual: Path, tolerance: Tolerance | None = None, sheets: Sequence[str] = ()
) -> Comparison:
    """`sheets` limits a comparison of two files to the sheets or titled tables of these names."""
    check_sides(expected, actual)
    if sheets and expected.is_dir():
        raise InputError.at("--sheet", "this applies to two files, not to folders.")
    record = record_of(expected) or record_of(actual)
    conventions = Conventions(record.model if record else None)
    pairs, extra = pair_files(expected, actual, conventions)
    judge = _Judge(tolerance or Tolerance(), conventions, sheets)
    result = Comparison([judge.verdict(pair) for pair in pairs])
    if not result.failures and not any(first_bytes(p.expected, 4096).strip() for p in pairs):
        raise InputError.at(expected, "there is nothing to compare: it holds no results.")
    result.notes = [*(f"{name} is only in ACTUAL." for name in extra), *judge.notes]
    failed = [pair for pair, v in zip(pairs, result.verdicts, strict=True) if v.differences]
    if failed and not expected.is_dir():
        result.reasons = explain(expected, actual)
    elif failed:
        result.reasons = _reasons_by_folder(expected, actual, failed)
    return result


def _reasons_by_folder(expected: Path, actual: Path, failed: list[Pair]) -> list[str]:
    """A folder may hold many runs, each in a folder of its own."""
    folders = sorted({folder for pair in failed for folder in Path(pair.name).parents})
    return [
        f"{folder.as_posix()}: {reason}" if folder.name else reason
        for folder in folders
        for reason in explain(expected / folder, actual / folder)
    ]


class _Judge:
    def __init__(
        self, tolerance: Tolerance, conventions: Conventions, sheets: Sequence[str]
    ) -> None:
        self._tolerance, self._conventions, self._sheets = tolerance, conventions, sheets
        self.notes: list[str] = []

    def verdict(self, pair: Pair) -> Verdict:
        if pair.actual is None:
            return Verdict(pair.name, ["the file is missing"])
        try:
            return self._compare(pair.name, pair.expected, pair.actual)
        except UnreadableError as error:
            if error.path == pair.expected:
                raise
            return Verdict(pair.name, [error.message.rstrip(".")])

    def _compare(self, name: str, expected: Path, actual: Path) -> Verdict:
        if not self._sheets and same_bytes(expected, actual):
            return Verdict(name, remark="same bytes")
        names = (path.name.removesuffix(".gz") for path in (expected, actual))
        skipped = max(map(self._conventions.volatile_lines, names))
        if skipped and same_bytes(expected, actual, skipped):
            return Verdict(name, remark=f"same bytes after line {skipped}")

        from simsuite.studies.compare.contents import tables_in

        wanted, found = tables_in(expected, skipped), tables_in(actual, skipped)
        if self._sheets:
            self._check_sheets(*((actual, found) if "" in wanted else (expected, wanted)))
            wanted, found = self._chosen(wanted), self._chosen(found)
        if not wanted:
            return Verdict(name, ["the bytes differ, and it holds no table to compare by value"])
        if len(wanted) == len(found) == 1 and ("" in wanted or "" in found):
            found = dict(zip(wanted, found.values(), strict=True))  # a CSV file and one sheet
        self.notes += [f"{name}: {quote(t)} is only in ACTUAL." for t in found if t not in wanted]
        lines = [line for title in wanted for line in self._lines(title, wanted[title], found)]
        exact = self._tolerance == Tolerance()
        return Verdict(name, lines, "same values" if exact else "within tolerance")

    def _lines(self, title: str, expected: "Source", found: dict[str, "Source"]) -> list[str]:
        from simsuite.studies.compare.tables import compare_tables

        if title not in found:
            return [f"[{title}] is missing" if title else "it is not a single table"]
        lines = compare_tables(expected, found[title], self._tolerance, self._conventions)
        return [f"[{title}] {line}" if title else line for line in lines]

    def _check_sheets(self, path: Path, tables: dict[str, "Source"]) -> None:
        for sheet in self._sheets:
            if fold(sheet) not in map(fold, tables):
                hint = suggest(sheet, filter(None, tables))
                raise InputError.at(path, f"there is no sheet {quote(sheet)}.{hint}")

    def _chosen(self, tables: dict[str, "Source"]) -> dict[str, "Source"]:
        names = {"", *map(fold, self._sheets)}
        return {title: table for title, table in tables.items() if fold(title) in names}
