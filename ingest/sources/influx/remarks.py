"""What `check` says of the database beside each channel's problems."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from config.channel import Channel
from config.plant import Plant
from config.sources import CLOCKS_SET_SINCE, SourceTable
from engine.errors import InputError
from engine.series import DAY, SECOND, Series
from ingest.sources.influx.answers import records
from ingest.sources.influx.errors import RequestFailed
from ingest.sources.influx.influxql import name
from ingest.sources.influx.publishers import signatures
from ingest.sources.influx.reading import first_time, newest_readings, read
from ingest.sources.influx.transport import Transport

_STAND_IN = -9999  # what release 1 wrote over a figure that it could not delete


def remarks(transport: Transport, plant: Plant, table: SourceTable, channels: Sequence[Channel]) -> list[str]:
    looks: dict[str, Callable[[], Iterator[str]]] = {"quality marks": partial(_marked_bad, transport, channels)}
    if not table.since:
        looks["readings with no true date"] = partial(_undated, transport, plant, channels)
    if results := table.results_measurement:
        looks["other plants' results"] = partial(_rivals, transport, plant, results)
        looks[f"results of {_STAND_IN}"] = partial(_stand_ins, transport, plant, results)
    found: list[str] = []
    for what, look in looks.items():
        try:
            found += look()
        except RequestFailed as error:
            found.append(f"Could not look for {what}: {error.cause}")
    return found


def _marked_bad(transport: Transport, channels: Sequence[Channel]) -> Iterator[str]:
    for channel in channels:
        last = Series.merged(newest_readings(transport, channel).values())
        if len(last.times) and np.isfinite(last.values[-1]):
            with suppress(InputError):  # it matches several sensors, which is told as its problem
                judged = read(transport, [channel], int(last.times[-1]), int(last.times[-1]) + 1)
                if any(np.isnan(series.values).any() for series in judged.values()):
                    yield f"{channel}: Quality marks its last reading as bad. See good_quality if it is not"


def _undated(transport: Transport, plant: Plant, channels: Sequence[Channel]) -> Iterator[str]:
    if (first := first_time(transport, channels, -DAY)) is not None and first < CLOCKS_SET_SINCE:
        yield (
            f"Readings before 1980 are left alone; the first is dated {plant.calendar.text(first)}. "
            "A clock was not set, or times were written with the wrong precision"
        )


def _rivals(transport: Transport, plant: Plant, results: str) -> Iterator[str]:
    for one in signatures(transport, results, round(time.time() * SECOND) - DAY):
        if one.plant != plant.name and one.boiler in plant.boilers:
            yield (
                f"Warning: the plant “{one.plant}” also publishes {one.boiler} to “{results}”, so each overwrites "
                "the other's results. Give each plant its own results_measurement"
            )


def _stand_ins(transport: Transport, plant: Plant, results: str) -> Iterator[str]:
    fields = records(transport, f"SHOW FIELD KEYS FROM {name(results)}")
    if where := " OR ".join(f"{name(one['fieldKey'])} = {_STAND_IN}" for one in fields if one["fieldType"] == "float"):
        statement = f"SELECT status FROM {name(results)} WHERE {where} ORDER BY time"
        if first := records(transport, f"{statement} LIMIT 1"):
            last = records(transport, f"{statement} DESC LIMIT 1") or first
            start, end = (plant.calendar.text(one[0]["time"]) for one in (first, last))
            yield (
                f"Warning: “{results}” holds {_STAND_IN} in place of unknown figures from {start} to {end}, "
                "which spoils any mean. The manual's page on InfluxDB says how to remove them"
            )
