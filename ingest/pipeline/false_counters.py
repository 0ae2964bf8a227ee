"""Refusing readings that the plant file calls a running total, and that are none."""

import numpy as np

from config.channel import Channel
from config.plant import Plant
from engine.errors import InputError
from engine.messages import Amount, msg
from engine.screening.amounts import changes_of, is_no_counter
from engine.screening.counters import usable
from engine.screening.rules import Rules
from engine.series import DAY, Millis, Series
from ingest.sources.protocol import Source

_AT_ONCE = 64 * DAY


def refuse_false_counters(plant: Plant, source: Source, first: Millis, last: Millis) -> None:
    for boiler in plant.boilers:
        for start, end, setup in plant.present.instruments(boiler, first, last + 1):
            for signal in (one for one in setup.signals.values() if one.rules.bridges_gaps):
                for channel in signal.channels:
                    rises, falls, slips = _counted(source, channel, signal.rules, start, end)
                    if is_no_counter(rises, falls, slips):
                        cause = msg(
                            "{tag} is no running total: it falls {falls} times and rises {rises} times",
                            tag=channel.tag,
                            falls=Amount(float(falls), digits=0),
                            rises=Amount(float(rises), digits=0),
                        )
                        cure = msg(
                            "If each row holds the amount for its own interval, add per_row = true. If it is a rate, "
                            "give a unit per hour"
                        )
                        shared = signal.name.startswith("shared_")
                        key = "meters" if shared else f"boilers.{boiler}.signals.{signal.name}"
                        raise InputError(f"{plant.path}: {key}", cause, cure)


def _counted(source: Source, channel: Channel, rules: Rules, start: Millis, end: Millis) -> np.ndarray:
    counts, last = np.zeros(3, int), Series.empty()
    for first in range(start, end, _AT_ONCE):
        read = source.read([channel], first, min(first + _AT_ONCE, end)).get(channel, Series.empty())
        times, totals = Series.merged([last, usable(read, rules)])
        changes, last = changes_of(times, totals), Series(times[-1:], totals[-1:])
        counts += [changes.rises.sum(), changes.falls.sum(), changes.slips.sum()]
    return counts
