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

from boilerhouse.output.csv_lines import Cells, as_words, label_cells, lines, number_cells, text_cells
from engine.errors import InputError
from engine.series import DAY, MINUTE, SECOND, Times
from ingest.columns import TEXT_COLUMNS, Columns
from ingest.pipeline.columns import decimals_of, rounded
from ingest.safe_files import as_text, written_whole


def check_csv_name(path: Path, inputs: Iterable[Path]) -> None:
    if path.suffix.lower() in (".xlsx", ".xls", ".pdf", ".json", ".toml", ".db"):
        raise InputError(str(path), "results are written as CSV", "End the name with .csv")
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise InputError(str(path), "writing here would destroy one of the inputs", "Choose another name for --out")


def local_times(times: Times, zone: ZoneInfo) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(times.astype("datetime64[ms]"), tz="UTC").tz_convert(zone)


def _iso(times: Times, zone: ZoneInfo) -> Cells:
    """Each day, time of day and offset is spelt once."""
    wall = local_times(times, zone).tz_localize(None).to_numpy().astype(np.int64)
    (day, days), (clock, clocks), (offset, offsets) = map(
        pd.factorize, (wall // DAY, wall % DAY // SECOND, (wall - times) // MINUTE)
    )
    parts = [
        (pa.array([f'"{date}T' for date in days.astype("datetime64[D]")]), day),
        (pa.array(clocks.astype(np.int32), pa.time32("s")).cast(pa.string()), clock),
        (pa.array([f'{"-" if m < 0 else "+"}{abs(m) // 60:02}:{abs(m) % 60:02}",' for m in offsets]), offset),
    ]
    return np.concatenate([as_words(texts).take(which, axis=1) for texts, which in parts])


@contextmanager
def results_csv(path: Path, zone: ZoneInfo, names: tuple[str, ...]) -> Iterator[Callable[[str, Columns], None]]:
    """Gives a function that appends one boiler's rows. The file appears only once it is whole."""
    with written_whole(path) as draft, draft.open("wb") as file, ThreadPoolExecutor(1) as writer:
        # Much of turning numbers into text can be done on another core.
        writing: list[Future[Any]] = [writer.submit(file.write, ",".join(("time", "boiler", *names)).encode() + b"\n")]

        def append(boiler: str, results: Columns) -> None:
            rows = rounded(results, names)
            if "fuel" in rows:
                rows["fuel"] = np.array([as_text(name) for name in rows["fuel"]], object)
            if len(rows["time"]):
                writing.pop().result()
                writing.append(writer.submit(lambda: file.writelines(_lines(boiler, rows, zone, names))))

        yield append
        writing.pop().result()


def _lines(boiler: str, rows: Columns, zone: ZoneInfo, names: tuple[str, ...]) -> Iterator[bytes]:
    times = rows["time"]
    cells = [_iso(times, zone), text_cells(pa.array([as_text(boiler)])).repeat(len(times), axis=1)]
    for name in names:
        values = rows[name]
        cells.append(label_cells(values) if name in TEXT_COLUMNS else number_cells(values, decimals_of(name)))
    return lines(cells)
