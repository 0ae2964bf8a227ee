"""A counter's readings beyond a gap of any length, and the steps that they bear on."""

from collections.abc import Iterator
from itertools import pairwise

from config.channel import Channel
from config.plant import Plant
from engine.screening.counters import usable
from engine.screening.rules import Rules
from engine.series import DAY, EVER, NEVER, Millis, Series
from ingest.sources.protocol import Source

_LONGEST_READ = 16 * DAY
_EACH_SIDE = 2  # the reading that ends a gap, and one more to tell whether that is a glitch


def with_far_sides(source: Source, channel: Channel, rules: Rules, near: Series, start: Millis, end: Millis) -> Series:
    """`near`, the readings in reach of a span, with all that is needed to judge a gap across either of its ends."""
    times, first, after = usable(near, rules).times, start - rules.average_over, end + rules.average_over
    if len(later := times[times >= after]) < _EACH_SIDE:
        found = [*later.tolist(), *_onward(source, channel, rules, end + rules.ahead, _EACH_SIDE - len(later))]
        if found and found[-1] >= end + rules.ahead:
            near = Series.merged([near, _read(source, channel, end + rules.ahead, found[-1] + rules.ahead)])
        elif not (times >= first).any():
            return near  # nothing has yet closed the gap
    earlier = times[times <= first].tolist()[-_EACH_SIDE:]
    earlier = [*_back(source, channel, rules, start - rules.behind, _EACH_SIDE - len(earlier)), *earlier]
    if earlier and first - earlier[0] > _EACH_SIDE * rules.longest_interval:
        near = Series.merged([_read(source, channel, earlier[0] - rules.behind, start - rules.behind), near])
    return near


def gap_start(plant: Plant, boiler: str, source: Source, time: Millis) -> Millis:
    """The start of a counter's gap that readings from `time` on may have closed; with none, `time`."""
    starts = [time]
    for channel, rules in _counters(plant, boiler, time):
        if following := _onward(source, channel, rules, time, 1):
            starts += _around_gap([*_back(source, channel, rules, time, _EACH_SIDE), *following], rules)
    return min(starts)


def gap_end(plant: Plant, boiler: str, source: Source, time: Millis) -> Millis:
    """The end of a counter's gap that readings before `time` may have opened; with none, `time`."""
    ends = [time]
    for channel, rules in _counters(plant, boiler, time):
        if following := _onward(source, channel, rules, time, _EACH_SIDE):
            ends += _around_gap([*_back(source, channel, rules, time, 1), *following], rules)
    return max(ends)


def over_gaps(plant: Plant, boiler: str, source: Source, start: Millis, end: Millis) -> tuple[Millis, Millis]:
    """A span whose readings have changed, widened to the whole of the gaps at its ends."""
    return gap_start(plant, boiler, source, start), gap_end(plant, boiler, source, end)


def _counters(plant: Plant, boiler: str, time: Millis) -> Iterator[tuple[Channel, Rules]]:
    if 0 < time < NEVER // 2:
        signals = plant.instruments(boiler, time, time + 1)[0].setup.signals.values()
        yield from ((channel, one.rules) for one in signals if one.rules.bridges_gaps for channel in one.channels)


def _around_gap(times: list[Millis], rules: Rules) -> list[Millis]:
    gapped = any(after - first > rules.longest_interval for first, after in pairwise(times))
    return [times[0] - rules.average_over, times[-1] + rules.average_over] if gapped else []


def _read(source: Source, channel: Channel, start: Millis, end: Millis) -> Series:
    return source.read([channel], start, end).get(channel, Series.empty())


def _onward(source: Source, channel: Channel, rules: Rules, start: Millis, count: int) -> list[Millis]:
    """The times of the first usable readings from `start`."""
    found: list[Millis] = []
    length = rules.longest_interval
    while len(found) < count and (time := source.next_reading([channel], start)) is not None:
        start, length = time + length, min(4 * length, _LONGEST_READ)
        found += usable(_read(source, channel, time, start), rules).times[:count].tolist()
    return found[:count]


def _back(source: Source, channel: Channel, rules: Rules, end: Millis, count: int) -> list[Millis]:
    """The times of the last usable readings before `end`."""
    found: list[Millis] = []
    length, oldest = _EACH_SIDE * rules.longest_interval, EVER
    while len(found) < count and oldest < end:
        found = [*usable(_read(source, channel, end - length, end), rules).times[-count:].tolist(), *found]
        end, length = end - length, min(4 * length, _LONGEST_READ)
        if len(found) < count and oldest == EVER:
            oldest = NEVER if (time := source.next_reading([channel], 0)) is None else time
    return found[-count:]
