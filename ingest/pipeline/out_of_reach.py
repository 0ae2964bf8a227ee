"""Stored results that can't be calculated again, because the live source has dropped the readings behind them."""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np

from config.plant import Plant
from engine.messages import Message, Moment, msg
from engine.series import NEVER, Mask, Millis, Times
from engine.signals import SIGNALS
from ingest.columns import Columns, stack
from ingest.pipeline.sums import quarter_sums, runs_of
from ingest.pipeline.windows import next_reading, whole_quarters, windows
from ingest.sources.registry import open_source
from ingest.store import Store
from ingest.store.changes import with_stored_changes
from ingest.store.store import QUARTER

_HOURS = ("hours_ok", "hours_estimated", "hours_heat_known", "hours_off")
_MOST_SPANS = 6


def kept_quarters(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis, sums: Columns) -> Times:
    """In a span of which the live source has nothing left, the quarters that stay in spite of the new `sums`.

    What was known is not given up for an unknown where readings have merely been dropped.
    """
    gone = _all_of(_gone(plant, store, boiler, start, end).values())
    if not len(gone):
        return gone
    old, new = _known(store.sums.read(boiler, start, end, _HOURS, skip_damaged=True)), _known(stack([sums], _HOURS))
    return np.intersect1d(gone, _all_of(np.setdiff1d(was, now) for was, now in zip(old, new, strict=True)))


def out_of_reach(plant: Plant, store: Store, spans: Sequence[tuple[str, Millis, Millis]], now: Millis) -> list[Message]:
    """For each (boiler, start, end) that has just been calculated again, a sentence on what stayed as it was."""
    if plant.source is None or not spans:
        return []
    plant, since, lines = with_stored_changes(plant, store), plant.source.since, []
    with open_source(plant) as live:
        for boiler, first, after in spans:
            if live and boiler in plant.boilers and (stored := store.span(boiler)):
                horizon = next_reading(plant, boiler, live, since) or NEVER
                start, end = max(first, stored[0]), min(after, stored[1], horizon // QUARTER * QUARTER, now)
                for begins, ends, stepped in plant.by_step(boiler, start, end) if start < end else ():
                    lines += _unreached(stepped, store, boiler, *whole_quarters(stepped, begins, ends))
    return lines


def _unreached(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis) -> list[Message]:
    gone = _gone(plant, store, boiler, start, end)
    if not len(kept := _all_of(gone.values())):
        return []
    for window in windows(plant, boiler, store.readings, *whole_quarters(plant, int(kept[0]), int(kept[-1]) + QUARTER)):
        sums = quarter_sums(plant, boiler, window.results)
        outside = kept[(kept < window.start) | (kept >= window.end)]
        kept = np.union1d(outside, kept_quarters(plant, store, boiler, window.start, window.end, sums))
    if not len(kept):
        return []
    return [
        msg(
            "{boiler}: the heat balance {spans} stays as it was, because the source no longer has the readings of "
            "{tags}. To change it, import a file that has them.",
            boiler=boiler,
            spans=_as_spans(kept),
            tags=", ".join(tags for tags, quarters in gone.items() if np.isin(quarters, kept).any()),
        )
    ]


def _gone(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis) -> dict[str, Times]:
    """By a signal's tags, the quarters that have its mean and none of its readings, unless a user took those out."""
    gone: dict[str, Times] = {}
    if start >= end or store.sums.first_from(boiler, start) is None:
        return gone
    for segment in plant.segments(boiler, start, end):
        signals = [signal for signal in segment.setup.signals.values() if signal.channels and signal.name in SIGNALS]
        old = store.sums.read(
            boiler, segment.start, segment.end, [signal.name for signal in signals], skip_damaged=True
        )
        for signal in signals:
            quarters, rules = old["time"][~np.isnan(old[signal.name])], signal.rules
            if not len(quarters):
                continue
            back = (rules.max_age or rules.longest_interval) + rules.hold
            for channel in signal.channels:
                times = store.readings.read([channel], start - back, end + plant.step, skip_damaged=True)[channel].times
                quarters = quarters[~_within(times, quarters - back, quarters + max(QUARTER, plant.step))]
                for first, after in store.readings.taken_out(channel, start - back, end):
                    quarters = quarters[(quarters + max(QUARTER, plant.step) <= first) | (quarters >= after + back)]
            tags = ", ".join(channel.tag for channel in signal.channels)
            gone[tags] = np.union1d(gone.get(tags, quarters), quarters)
    return gone


def _within(times: Times, starts: Times, ends: Times) -> Mask:
    return times.searchsorted(ends) > times.searchsorted(starts)


def _known(sums: Columns) -> list[Times]:
    """The quarters with any result, those with a known output, and those with a balance."""
    times, off = sums["time"], sums["hours_off"]
    balanced = sums["hours_ok"] + sums["hours_estimated"]
    return [times, times[sums["hours_heat_known"] + off > 0], times[balanced + off > 0]]


def _all_of(parts: Iterable[Times]) -> Times:
    return reduce(np.union1d, parts, np.empty(0, np.int64))


def _as_spans(quarters: Times) -> Message:
    spans = [msg("from {start} to {end}", start=Moment(start), end=Moment(end)) for start, end in runs_of(quarters)]
    if len(spans) > _MOST_SPANS:
        spans[_MOST_SPANS - 1 :] = [msg("and in places up to {end}", end=Moment(int(quarters[-1]) + QUARTER))]
    return reduce(lambda first, second: msg("{first}, {second}", first=first, second=second), spans)
