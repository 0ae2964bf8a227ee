"""Results written as CSV, a window at a time."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from engine.errors import InputError
from engine.series import MINUTE, SECOND, Times
from ingest.columns import TEXT_COLUMNS, Columns
from ingest.pipeline.columns import rounded
from ingest.safe_files import as_text, written_whole


def check_csv_name(path: Path, inputs: Iterable[Path]) -> None:
    if path.suffix.lower() in (".xlsx", ".xls", ".pdf", ".json", ".toml", ".db"):
        raise InputError(str(path), "results are written as CSV", "End the name with .csv")
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise InputError(str(path), "writing here would destroy one of the inputs", "Choose another name for --out")


def local_times(times: Times, zone: ZoneInfo) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(times.astype("datetime64[ms]"), tz="UTC").tz_convert(zone)


def _iso(times: Times, zone: ZoneInfo) -> pa.Array:
    wall = local_times(times, zone).tz_localize(None).to_numpy().astype(np.int64)
    offsets, which = np.unique((wall - times) // MINUTE, return_inverse=True)
    labels = pa.array([f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in offsets], pa.string())
    stamps = pc.replace_substring(pa.array(wall // SECOND, pa.timestamp("s")).cast(pa.string()), " ", "T")
    return pc.binary_join_element_wise(stamps, labels.take(which), "")


@contextmanager
def results_csv(path: Path, zone: ZoneInfo, names: tuple[str, ...]) -> Iterator[Callable[[str, Columns], None]]:
    """Gives a function that appends one boiler's rows. The file appears only once it is whole."""
    texts = {"time", "boiler", *TEXT_COLUMNS}
    schema = pa.schema([(name, pa.string() if name in texts else pa.float64()) for name in ("time", "boiler", *names)])
    with written_whole(path) as draft, draft.open("wb") as file, ThreadPoolExecutor(1) as writer:
        # Turning numbers into text takes as long as the balance, and PyArrow can do it on another core.
        writing: list[Future[Any]] = [writer.submit(file.write, ",".join(schema.names).encode() + b"\n")]

        def append(boiler: str, results: Columns) -> None:
            rows = rounded(results, names)
            if "fuel" in rows:
                rows["fuel"] = np.array([as_text(name) for name in rows["fuel"]], object)
            columns = [_iso(rows["time"], zone), pa.repeat(as_text(boiler), len(rows["time"]))]
            columns += [pa.array(rows[name], schema.field(name).type, from_pandas=True) for name in names]
            writing.pop().result()
            table = pa.table(columns, schema=schema)
            writing.append(writer.submit(csv.write_csv, table, file, csv.WriteOptions(include_header=False)))

        yield append
        writing.pop().result()
