"""A boiler's readings screened over a window, each stretch by the instruments that it had then."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from config.boilers import BoilerSetup
from config.channel import Channel
from config.plant import Plant, Segment
from engine.screening.clean import Cleaned, Screened, Sensors, screen
from engine.screening.flags import Flag
from engine.screening.state import start_reach
from engine.screening.steps import Grid
from engine.series import EVER, NEVER, Millis, Series
from ingest.pipeline.counter_gaps import with_far_sides
from ingest.sources.protocol import Source

_MEANING = ("unit", "basis", "gauge", "reference_temp", "per_row")  # of a tag's numbers


def reach_of(setups: Sequence[BoilerSetup]) -> tuple[Millis, Millis]:
    """How far before and after a step a reading can still change its result."""
    rules = [signal.rules for setup in setups for signal in setup.signals.values()]
    lead = max(lead_in(setup, setup.step) for setup in setups)
    return lead + max((r.behind for r in rules), default=0), max((r.ahead for r in rules), default=0)


def lead_in(setup: BoilerSetup, step: Millis) -> Millis:
    """Whole steps worked out ahead of a window, for the holds and start-ups that run on into it."""
    longest_hold = max((signal.rules.hold for signal in setup.signals.values()), default=0)
    return -(-(longest_hold + start_reach(step, setup.table.start_up)) // step) * step


def stretches_around(plant: Plant, boiler: str, setups: Sequence[BoilerSetup], grid: Grid) -> list[Segment]:
    """A boiler's instruments as far past a grid as readings count."""
    if any(signal.rules.bridges_gaps for setup in setups for signal in setup.signals.values()):
        return plant.instruments(boiler, EVER, NEVER)
    behind, ahead = reach_of(setups)
    return plant.instruments(boiler, grid.start - behind, grid.end + ahead)


def read_sensors(setup: BoilerSetup, source: Source, start: Millis, end: Millis) -> dict[str, Sensors]:
    """Amounts and signals logged on change look much further back, so they are read apart from the rest."""
    raw: dict[Channel, Series] = {}
    for far in (False, True):
        group = [s for s in setup.signals.values() if s.channels and bool(s.rules.max_age or s.rules.counter) == far]
        if group:
            channels = list(dict.fromkeys(channel for signal in group for channel in signal.channels))
            behind, ahead = max(s.rules.behind for s in group), max(s.rules.ahead for s in setup.signals.values())
            raw |= source.read(channels, start - behind, end + ahead)
    return {
        name: Sensors(s.rules, [raw.get(channel) or Series.empty() for channel in s.channels], s.constant, s.by_volume)
        for name, s in setup.signals.items()
    }


def screened_over(around: Sequence[Segment], source: Source, grid: Grid, end: Millis) -> tuple[Screened, Millis] | None:
    """With the earliest reading seen, or None. `around` reaches past the grid as far as readings count."""
    parts, seen = [], []
    for stretch in _alike_joined(around):
        start, after = max(stretch.start, grid.start), min(stretch.end, end)
        if start < after:
            first = int(
                grid.edges[max(grid.rows(start, after).start - lead_in(stretch.setup, grid.step) // grid.step, 0)]
            )
            sensors = read_sensors(stretch.setup, source, first, after)
            for name, one in sensors.items():
                span, raw = _of_one_meaning(around, stretch, name), one.raw
                seen += [time for series in raw for time in series.between(*span).times[:1].tolist()]
                if one.rules.bridges_gaps:
                    pairs = zip(stretch.setup.signals[name].channels, raw, strict=True)
                    raw = [with_far_sides(source, channel, one.rules, near, first, after) for channel, near in pairs]
                sensors[name] = one._replace(raw=[series.between(*span) for series in raw])
            own = grid.part(first, after)
            parts.append((sensors, own, own.rows(start, after).start))
    if not any(len(raw.times) for sensors, _, _ in parts for one in sensors.values() for raw in one.raw):
        return None
    screened = _spliced([(screen(sensors, own), lead) for sensors, own, lead in parts])
    for cleaned in (one for one in screened.signals.values() if np.count_nonzero(one.flags)):
        seen += grid.times[np.flatnonzero(cleaned.flags == Flag.SPREAD)[:1]].tolist()
    return (screened, min(seen)) if seen else None


def _alike_joined(stretches: Sequence[Segment]) -> list[Segment]:
    joined = [stretches[0]]
    for stretch in stretches[1:]:
        last = joined[-1]
        if (stretch.setup.signals, stretch.setup.table.signals) == (last.setup.signals, last.setup.table.signals):
            joined[-1] = last._replace(end=stretch.end)
        else:
            joined.append(stretch)
    return joined


def _of_one_meaning(around: Sequence[Segment], own: Segment, name: str) -> tuple[Millis, Millis]:
    """Where a tag goes on in another unit, its numbers beyond the change would make a false spike or counter jump."""

    def differs(other: BoilerSetup) -> bool:
        if name not in other.signals or set(other.signals[name].channels).isdisjoint(own.setup.signals[name].channels):
            return False
        here, there = own.setup.table.signals[name], other.table.signals[name]
        return any(getattr(here, key) != getattr(there, key) for key in _MEANING)

    others = [other for other in around if other.setup is not own.setup and differs(other.setup)]
    return (
        max((other.end for other in others if other.end <= own.start), default=EVER),
        min((other.start for other in others if other.start >= own.end), default=NEVER),
    )


def _spliced(parts: list[tuple[Screened, int]]) -> Screened:
    """One after another, each without the steps of its lead-in."""
    if len(parts) == 1:
        return parts[0][0]

    def cleaned(part: Screened, name: str) -> Cleaned:
        nowhere = np.zeros(len(part.logged), bool)
        absent = Cleaned(np.full(len(nowhere), np.nan), nowhere.astype(np.uint8), nowhere, nowhere)
        return part.signals.get(name, absent)

    def joined(items: Sequence[object], key: str) -> np.ndarray:
        return np.concatenate([getattr(item, key)[lead:] for item, (_, lead) in zip(items, parts, strict=True)])

    whole, signals = [part for part, _ in parts], {}
    for name in dict.fromkeys(name for part in whole for name in part.signals):
        pieces = [cleaned(part, name) for part in whole]
        signals[name] = Cleaned(*(joined(pieces, field.name) for field in fields(Cleaned)))
    return Screened(signals, joined(whole, "logged"), joined(whole, "present"))
