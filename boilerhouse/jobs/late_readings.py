"""Readings that reach the source days late, found by counting them now and then."""

import logging
from weakref import WeakKeyDictionary

from boilerhouse.jobs.rounds import Turn
from engine.messages import Moment
from engine.series import DAY, HOUR, Millis
from ingest.pipeline.windows import affected_by
from ingest.sources.protocol import LiveSource

LOOK_BACK = 35 * DAY  # a month's report can still be mended in the first days of the next
_EVERY = HOUR
_KIND = "reading_counts"

log = logging.getLogger(__name__)

# Not in the store, so that a service counts when it starts, and `run --once` always does.
_last_counted: WeakKeyDictionary[LiveSource, dict[str, Millis]] = WeakKeyDictionary()


def count_is_due(turn: Turn, boiler: str) -> bool:
    last = _last_counted.get(turn.live, {}).get(boiler) if turn.live else None
    return last is None or not 0 <= turn.now - last < _EVERY


def owe_late_readings(turn: Turn, boiler: str) -> None:
    """Queue the hours that have gained readings. Call it before the boiler advances, so none slips between the two."""
    plant, store = turn.plant, turn.store
    if turn.live is None or plant.source is None or not count_is_due(turn, boiler):
        return
    # Also if it fails: the next count finds all that this one would have.
    _last_counted.setdefault(turn.live, {})[boiler] = turn.now
    mark = store.work.mark(boiler)
    newest = min(mark or turn.now, turn.now)
    start = max(newest - LOOK_BACK, plant.source.since) // HOUR * HOUR
    channels = plant.channels_of(boiler, min(start, turn.now), turn.now + 1)
    counts = turn.live.hourly_counts(channels, start, turn.now + 1) if channels and start <= turn.now else None
    if counts is not None:
        tags = sorted(map(str, channels))
        # Advancing reads everything from here on again, and with no mark it reads all there is.
        settled = start if mark is None else newest - plant.file.plant.late_readings
        with store.transaction():
            late = [hour for hour in _grown(turn, boiler, tags, counts, start, settled) if hour < settled]
            for hour in late:
                store.work.recalculate(boiler, *affected_by(plant, boiler, hour, hour + HOUR - 1))
            store.records.put(_KIND, boiler, {"tags": tags, "counts": sorted(counts.items())}, boiler, start, turn.now)
        if late:
            log.info("%s: readings came late, from %s to %s", boiler, Moment(min(late)), Moment(max(late) + HOUR))


def _grown(
    turn: Turn, boiler: str, tags: list[str], counts: dict[Millis, int], start: Millis, settled: Millis
) -> list[Millis]:
    """A count that has fallen is the source's retention at work, and changes nothing."""
    last = turn.store.records.get(_KIND, boiler)
    if last and set(last.body["tags"]) >= set(tags):
        before = dict(last.body["counts"])
        return [hour for hour, count in counts.items() if hour >= last.start and count > before.get(hour, 0)]
    # With no count to compare, only an hour that has no result at all is known to have been missed.
    calculated = set(
        (turn.store.sums.read(boiler, start, settled, [], skip_damaged=True)["time"] // HOUR * HOUR).tolist()
    )
    return [hour for hour in counts if hour not in calculated and hour + HOUR <= settled]
