"""A long span cut into windows that fit in memory, skipping the stretches with no readings."""

import math
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from config.plant import Plant
from engine.cycling.flame import MEMORY
from engine.series import DAY, NEVER, Millis
from ingest.columns import Columns
from ingest.pipeline.balancing import has_only_meters
from ingest.pipeline.calculate import calculate
from ingest.pipeline.cycles import can_cycle
from ingest.pipeline.screening import reach_of
from ingest.pipeline.spot import TEST_HOLDS, spot_signals
from ingest.sources.protocol import Source
from ingest.store.store import QUARTER

LONGEST_WINDOW = 16 * DAY
MOST_STEPS = 24_000


class Window(NamedTuple):
    start: Millis
    end: Millis
    results: Columns


def whole_quarters(plant: Plant, start: Millis, end: Millis) -> tuple[Millis, Millis]:
    """A span widened until its ends cut neither a step nor a quarter's sum."""
    unit = math.lcm(plant.step, QUARTER)
    return plant.calendar.floor(start, unit), plant.calendar.ceil(end, unit)


def window_length(plant: Plant) -> Millis:
    unit = math.lcm(plant.step, QUARTER)
    return max(min(LONGEST_WINDOW, MOST_STEPS * plant.step) // unit, 1) * unit


def next_reading(plant: Plant, boiler: str, source: Source, start: Millis, end: Millis = NEVER) -> Millis | None:
    """The first in a span, of the tags that the boiler had at that time."""
    for first, after, setup in plant.instruments(boiler, start, end):
        if setup.channels and (time := source.next_reading(setup.channels, first)) is not None and time < after:
            return time
    return None


def _next_window(plant: Plant, boiler: str, source: Source, start: Millis, end: Millis) -> Window | None:
    """The first window from `start` that has readings in or near it. `end` must lie on a step.

    It begins no earlier than its first reading, so results outlive readings that a source has since dropped.
    """
    unit, length = math.lcm(plant.step, QUARTER), window_length(plant)
    start = whole_quarters(plant, start, end)[0]
    while start < end:
        after = min(plant.calendar.ceil(start + length, unit), end)
        results, first_reading = calculate(plant, boiler, source, start, after)
        if first_reading is not None and first_reading < after:
            return Window(max(start, whole_quarters(plant, first_reading, end)[0]), after, results)
        following = next_reading(plant, boiler, source, after, end) if after < end else None
        if following is None:
            return None
        start = max(after, whole_quarters(plant, following, end)[0])
    return None


def windows(plant: Plant, boiler: str, source: Source, start: Millis, end: Millis) -> Generator[Window, None, None]:
    """Each is read and calculated while the caller deals with the one before. Close it to stop early."""
    window = _next_window(plant, boiler, source, start, end)
    with ThreadPoolExecutor(1) as ahead:
        while window and window.end < end:
            following = ahead.submit(_next_window, plant, boiler, source, window.end, end)
            yield window
            window = following.result()
    if window:
        yield window


def affected_by(plant: Plant, boiler: str, first: Millis, last: Millis) -> tuple[Millis, Millis]:
    """The span whose results readings from `first` to `last` can change."""
    setups = [stretch.setup for stretch in plant.instruments(boiler, first - DAY, last + DAY)]
    behind, ahead = reach_of(setups)
    behind += MEMORY * any(can_cycle(setup) or has_only_meters(setup) for setup in setups)
    behind += TEST_HOLDS * any(map(spot_signals, setups))
    return whole_quarters(plant, first - ahead - max(setup.step for setup in setups), last + behind + 1)
