"""Stored results that can't be calculated again, because the live source has dropped the readings behind them."""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np

from config.channel import Channel
from config.plant import Plant
from engine.messages import Message, Moment, msg
from engine.screening.rules import Rules
from engine.series import Floats, Mask, Millis, Times
from engine.signals import SIGNALS
from ingest.columns import Columns, stack
from ingest.pipeline.sums import quarter_sums, runs_of
from ingest.pipeline.windows import next_reading, whole_quarters, windows
from ingest.sources.registry import horizon_of, open_source
from ingest.store import Store
from ingest.store.changes import with_stored_changes
from ingest.store.store import QUARTER

_HOURS = ("hours_ok", "hours_estimated", "hours_no_data", "hours_heat_known", "hours_off")
_ROUNDING = 1e-6  # h
_MOST_SPANS = 6


def kept_quarters(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis, sums: Columns) -> Times:
    """In a span of which the live source has nothing left, the quarters that stay in spite of the new `sums`.

    What was known is not given up for an unknown where readings have merely been dropped.
    """
    gone = _all_of(_gone(plant, store, boiler, start, end).values())
    if not len(gone):
        return gone
    old = store.sums.read(boiler, start, end, _HOURS, skip_damaged=True)
    worse = _hours_known(stack([sums], _HOURS), gone) < _hours_known(old, gone) - _ROUNDING
    return gone[worse.any(axis=0)]


def out_of_reach(plant: Plant, store: Store, spans: Sequence[tuple[str, Millis, Millis]], now: Millis) -> list[Message]:
    """For each (boiler, start, end) that has just been calculated again, a sentence on what stayed as it was."""
    if plant.source is None or not spans:
        return []
    since, plant, lines = plant.source.since, with_stored_changes(plant, store), []
    with open_source(plant) as live:
        for boiler, first, after in spans:
            if live and boiler in plant.boilers and (stored := store.span(boiler)):
                horizon = horizon_of(plant, boiler, live, next_reading(plant, boiler, live, since))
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
    """By a signal's tags, the quarters that have its mean, and for which the store may lack its readings."""
    gone: dict[str, Times] = {}
    if start >= end or store.sums.first_from(boiler, start) is None:
        return gone
    for segment in plant.segments(boiler, start, end):
        signals = [signal for signal in segment.setup.signals.values() if signal.channels and signal.name in SIGNALS]
        old = store.sums.read(
            boiler, segment.start, segment.end, [signal.name for signal in signals], skip_damaged=True
        )
        for signal in signals:
            quarters = old["time"][~np.isnan(old[signal.name])]
            for channel in signal.channels:
                if len(quarters):
                    quarters = quarters[~_accounted_for(plant, store, channel, signal.rules, quarters)]
            tags = ", ".join(channel.tag for channel in signal.channels)
            gone[tags] = np.union1d(gone.get(tags, quarters), quarters)
    return gone


def _accounted_for(plant: Plant, store: Store, channel: Channel, rules: Rules, quarters: Times) -> Mask:
    """The quarters that lie between stored readings, or whose readings a user has taken out."""
    pause, ends = rules.max_age or rules.longest_interval, quarters + QUARTER
    start, end = int(quarters[0]) - pause - rules.hold, int(ends[-1]) + pause
    times = store.readings.read([channel], start, end, skip_damaged=True)[channel].times
    # By their own pace, or the pause between two files of minutes would pass for a slow logger's.
    pace = rules.max_age or min(pause, int(1.25 * np.median(np.diff(times))) if len(times) > 1 else 0)
    found = _within(times, quarters - pace, quarters + 1) & _within(times, ends, ends + pace)
    for first, after in store.readings.replaced(channel, start, end):
        found |= (quarters >= plant.calendar.floor(first)) & (ends <= plant.calendar.ceil(after))
    withdrawn = np.array(store.readings.withdrawn(channel, start, end), np.int64)
    return found | _within(withdrawn, quarters - pause - rules.hold, ends + plant.step)


def _within(times: Times, starts: Times, ends: Times) -> Mask:
    return times.searchsorted(ends) > times.searchsorted(starts)


def _hours_known(sums: Columns, quarters: Times) -> Floats:
    """For each quarter, its hours with any result, with a known output, and with a balance."""
    hours, balanced = np.zeros((3, len(quarters))), sums["hours_ok"] + sums["hours_estimated"]
    kinds = np.array([balanced + sums["hours_no_data"], sums["hours_heat_known"], balanced]) + sums["hours_off"]
    _, wanted, rows = np.intersect1d(quarters, sums["time"], return_indices=True)
    hours[:, wanted] = kinds[:, rows]
    return hours


def _all_of(parts: Iterable[Times]) -> Times:
    return reduce(np.union1d, parts, np.empty(0, np.int64))


def _as_spans(quarters: Times) -> Message:
    spans = [msg("from {start} to {end}", start=Moment(start), end=Moment(end)) for start, end in runs_of(quarters)]
    if len(spans) > _MOST_SPANS:
        spans[_MOST_SPANS - 1 :] = [msg("and in places up to {end}", end=Moment(int(quarters[-1]) + QUARTER))]
    return reduce(lambda first, second: msg("{first}, {second}", first=first, second=second), spans)
