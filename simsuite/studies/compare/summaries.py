"""summary.csv as a sample of each outcome; a sweep's, as one for each scenario and outcome."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa

from simsuite.core.errors import InputError, quote
from simsuite.studies.compare.blocks import ROW, Source
from simsuite.studies.compare.cells import canonical, parse
from simsuite.studies.compare.contents import tables_in
from simsuite.studies.compare.reasons import record_of
from simsuite.studies.compare.tables import batches, header_of


def summary_in(path: Path) -> Path | None:
    if not path.is_dir():
        return path
    record = record_of(path)  # in a shared folder it has a prefix and a postfix
    names = [record.files.get("summary", "summary.csv")] if record else []
    files = (path / f"{name}{end}" for name in [*names, "summary.csv"] for end in ("", ".gz"))
    return next(filter(Path.is_file, files), None)


def read_summaries(expected: Path, actual: Path) -> Iterator[dict[str, np.ndarray]]:
    """The samples of each side. A column of words in EXPECTED is a label, not an outcome."""
    sources = [_table(expected), _table(actual)]
    columns = header_of(sources[0])
    first = next(filter(len, batches(sources[0], columns)), None)
    labels = [name for name in columns if first and parse(first[name]).word.all()]
    for path, source in zip((expected, actual), sources, strict=True):
        yield _samples(path, source, labels)


def _table(path: Path) -> Source:
    source = tables_in(path).get("")
    if source is None or "replicate" not in header_of(source):
        raise InputError.at(path, 'this is not a summary: it has no column "replicate".')
    return source


def _samples(path: Path, source: Source, labels: list[str]) -> dict[str, np.ndarray]:
    columns = header_of(source)
    outcomes = [name for name in columns if name not in ("replicate", "scenario", *labels)]
    pieces = defaultdict(list)
    for batch in filter(len, batches(source, columns)):
        values = {name: _numbers(path, batch, name) for name in ["replicate", *outcomes]}
        for scenario, rows in _scenarios(batch):
            for name, column in values.items():
                pieces[scenario, name].append(column[rows])
    samples = {key: np.concatenate(parts) for key, parts in pieces.items()}
    for (_, name), replicates in samples.items():
        if name == "replicate" and len(np.unique(replicates)) < len(replicates):
            raise InputError.at(path, "a replicate is there twice; each must count once.")
    if samples and not outcomes:
        raise InputError.at(path, "there is nothing to compare: it has no column of numbers.")
    return {f"{s}{name}": values for (s, name), values in samples.items() if name != "replicate"}


def _scenarios(batch: pa.RecordBatch) -> Iterator[tuple[str, np.ndarray | slice]]:
    """Scenarios share their random streams, so their rows must not be pooled as independent."""
    if "scenario" not in batch.schema.names:
        yield "", slice(None)
        return
    coded = canonical(batch["scenario"]).dictionary_encode()
    codes = coded.indices.to_numpy()
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for name, rows in zip(coded.dictionary.to_pylist(), groups, strict=True):
        yield f"scenario {name}: ", rows


def _numbers(path: Path, batch: pa.RecordBatch, column: str) -> np.ndarray:
    text, values, words = parse(batch[column])
    if words.any():
        row = int(words.argmax())
        place = f"{path}, row {batch[ROW][row].as_py()}, column {column}"
        raise InputError.at(place, f"{quote(text[row].as_py())} is not a number.")
    return values
