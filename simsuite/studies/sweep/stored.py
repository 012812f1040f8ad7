"""A merged sweep's tables, read back from its folder."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from simsuite.studies.sweep.design import REPLICATE, SCENARIO, SCENARIO_NAME
from simsuite.studies.sweep.manifest import Manifest

_CHUNK_ROWS = 200_000
_MOST_RUNS_HELD = 500_000


def read_table(path: Path) -> pd.DataFrame:
    if path.suffix == ".parquet":
        return pd.read_parquet(path)
    return _as_typed(pd.read_csv(path, **_CSV))


_CSV: dict[str, Any] = {
    "dtype": {SCENARIO_NAME: str},  # a scenario may be called 2020, or NA
    "keep_default_na": False,
    "na_values": [""],
    "float_precision": "round_trip",
    "low_memory": False,
}


def _as_typed(frame: pd.DataFrame) -> pd.DataFrame:
    """The apostrophe that keeps a spreadsheet from running a name is no part of the name."""
    for name, column in frame.items():
        if len(column) and pd.api.types.is_string_dtype(column):
            frame[name] = column.str.replace(r"^'(?= *[-=+@\t\r])", "", regex=True)
    return frame


class Digest(NamedTuple):
    """A summary of any length, cut down to what a page can show."""

    means: pd.DataFrame  # a row per scenario, over all its replicates
    runs: pd.DataFrame  # the summary's rows; of very many, each scenario's first replicates


def digest(path: Path, manifest: Manifest) -> Digest:
    outcomes, held = list(manifest.outcomes), max(1, _MOST_RUNS_HELD // manifest.scenarios)
    sums, counts, runs = [], [], []
    for chunk in _chunks(path):
        groups = chunk.groupby(SCENARIO)[outcomes]
        sums.append(groups.sum())
        counts.append(groups.count())
        runs.append(chunk[chunk[REPLICATE] <= held])
    total, count = (pd.concat(parts).groupby(SCENARIO).sum() for parts in (sums, counts))
    kept = _as_typed(pd.concat(runs, ignore_index=True))
    keys = kept.drop(columns=[REPLICATE, *outcomes]).drop_duplicates(SCENARIO)
    return Digest(keys.join(total / count.where(count > 0), on=SCENARIO), kept)


def _chunks(path: Path) -> Iterator[pd.DataFrame]:
    with pd.read_csv(path, chunksize=_CHUNK_ROWS, **_CSV) as chunks:
        yield from chunks
