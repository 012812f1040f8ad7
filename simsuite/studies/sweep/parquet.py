"""The tables beside the summary: a piece in each task's file, and one Parquet file when merged."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from simsuite.core.tables import Column, Labels, Table, row_count
from simsuite.studies.sweep.design import SCENARIO, Design

_INDEX = "\0scenario"  # no model's column has this name
_GROUP_ROWS = 250_000


def _array(column: Column) -> pa.Array:
    if isinstance(column, Labels):
        return pa.array(column.names, pa.string()).take(pa.array(column.codes))
    # Engines use narrow integers, in which a user's arithmetic would silently overflow.
    return pa.array(column.astype(np.int64, copy=False) if column.dtype.kind in "iu" else column)


def _arrow(table: Table) -> pa.Table:
    return pa.table({name: _array(column) for name, column in table.items()})


def encode_pieces(pieces: Mapping[int, Table]) -> bytes:
    """One table from those of several scenarios, by their index."""
    tables = [
        _arrow({_INDEX: np.full(row_count(rows), index), **rows}) for index, rows in pieces.items()
    ]
    content = pa.BufferOutputStream()
    joined = pa.concat_tables(tables, promote_options="permissive")
    pq.write_table(joined, content, row_group_size=_GROUP_ROWS, use_dictionary=False)
    return content.getvalue().to_pybytes()


def write_table(
    pieces: Callable[[], Iterable[bytes]], design: Design, failed: Collection[int], path: Path
) -> None:
    """Scenarios may differ in their columns, so the pieces are gone through twice."""
    schemas = dict.fromkeys(pq.read_schema(pa.BufferReader(piece)) for piece in pieces())
    own = pa.unify_schemas([*schemas] or [pa.schema([])], promote_options="permissive")
    own = pa.schema([field for field in own if field.name != _INDEX])

    def completed(rows: pa.Table) -> pa.Table:
        indices = rows[_INDEX].to_numpy()
        kept = ~np.isin(indices, list(failed))
        rows = rows.filter(pa.array(kept)) if failed else rows
        keys = design.columns(indices[kept], own.names)
        columns = {name: _array(column) for name, column in keys.items()}
        for field in own:
            present = field.name in rows.column_names
            column = rows[field.name] if present else pa.nulls(len(rows))
            name = f"model.{field.name}" if field.name.startswith(SCENARIO) else field.name
            columns[name if field.name in keys else field.name] = column.cast(field.type)
        return pa.table(columns)

    schema = completed(pa.table({_INDEX: pa.array([], pa.int64())})).schema
    with path.open("wb") as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:
        for group in _in_groups(completed(rows) for rows in _row_groups(pieces())):
            writer.write_table(group)


def _row_groups(pieces: Iterable[bytes]) -> Iterator[pa.Table]:
    for piece in pieces:
        file = pq.ParquetFile(pa.BufferReader(piece))
        for group in range(file.num_row_groups):
            yield file.read_row_group(group, use_threads=False)


def _in_groups(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Groups of one size, so that the file's bytes do not depend on how the work was cut."""
    waiting, rows = [], 0
    for table in tables:
        waiting.append(table)
        rows += len(table)
        while rows >= _GROUP_ROWS:
            joined = pa.concat_tables(waiting)
            yield joined.slice(0, _GROUP_ROWS).combine_chunks()
            waiting, rows = [joined.slice(_GROUP_ROWS)], rows - _GROUP_ROWS
    if rows:
        yield pa.concat_tables(waiting).combine_chunks()
