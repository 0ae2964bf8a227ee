"""Instruments that are read by hand: entering, listing and withdrawing their readings."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from config.channel import Channel
from config.plant import Plant
from config.signals import Signal
from engine.errors import InputError
from engine.messages import Amount, Message, Moment, msg
from engine.notes import Note, told
from engine.screening.flags import REASONS, Flag
from engine.screening.readings import flag_codes, flag_readings
from engine.series import EVER, NEVER, Millis, Series
from engine.signals import SIGNALS
from ingest.pipeline.batch import recalculate_owed
from ingest.pipeline.out_of_reach import out_of_reach
from ingest.pipeline.storing import drop_results_of, owe_results, readers
from ingest.pipeline.windows import affected_by
from ingest.store import Store, audit
from ingest.store.changes import with_stored_changes

_KIND = "hand_reading"


class HandReading(NamedTuple):
    boiler: str
    signal: str
    time: Millis
    value: float
    unit: str  # as the plant file had it
    who: str
    covered: Mapping[Channel, list[float]]  # each channel it went to, with any reading stored there before

    @property
    def id(self) -> str:
        return hashlib.sha256(json.dumps([sorted(map(str, self.covered)), self.time]).encode()).hexdigest()[:8]


def enter_readings(
    plant: Plant, store: Store, boiler: str, time: Millis, values: Mapping[str, float], who: str, now: Millis
) -> list[Message]:
    """Values by signal, each in the unit that the signal had at that time. Returns any cautions."""
    if time > now:
        raise InputError(boiler, msg("This time is in the future"), msg("Check the date and the time"))
    dated = with_stored_changes(plant, store)
    with store.transaction():
        signals, earlier = dated.boiler(boiler, time).signals, {one.id: one for one in hand_readings(dated, store)}
        for name, value in values.items():
            signal = _checked(boiler, name, signals, _one(time, [value]))
            covered = {channel: _stored_at(store, channel, time) for channel in signal.channels}
            reading = HandReading(boiler, name, time, value, unit_of(signal), who, covered)
            if corrected := earlier.get(reading.id):
                reading = reading._replace(covered=corrected.covered)
            for channel in signal.channels:
                store.readings.add(channel, _one(time, [value]))
            _keep(store, reading, withdrawn=False)
            owe_results(dated, store, signal.channels, time, time)
            audit.log_change(store, now, who, _entered(time, name, value), boiler)
        store.work.inputs_changed()
    return _take_effect(plant, store, [boiler], time, now)


def hand_readings(plant: Plant, store: Store) -> list[HandReading]:
    """Oldest first. One that an import has since written over, or `forget` has deleted, is no longer among them."""
    found = {one.id: one for one in _logged_only(plant, store)}
    for record in store.records.all(_KIND):
        body = record.body
        covered = {Channel(tag, of, tuple(map(tuple, where))): old for tag, of, where, old in body["covered"]}
        found[record.key] = HandReading(
            record.boiler, body["signal"], record.start, body["value"], body["unit"], body["who"], covered
        )
        if body["withdrawn"]:
            del found[record.key]
    standing = (one for one in found.values() if _channels_holding(store, one))
    return sorted(standing, key=lambda one: one.time)


def withdraw_reading(
    plant: Plant, store: Store, reading_id: str, who: str, now: Millis
) -> tuple[HandReading, list[Message]]:
    """A reading that it had covered counts again. With it come any cautions."""
    dated = with_stored_changes(plant, store)
    with store.transaction():
        reading = next((one for one in hand_readings(dated, store) if one.id == reading_id), None)
        if reading is None:
            raise InputError(reading_id, msg("No entry has this id"), msg("List them with `boilerhouse hand`"))
        time, channels = reading.time, _channels_holding(store, reading)
        for channel in channels:
            store.readings.withdraw(channel, time, _one(time, reading.covered[channel]))
        boilers = readers(dated, channels, time, time + 1)
        held_until = max((affected_by(dated, boiler, time, time)[1] for boiler in boilers), default=time + 1)
        drop_results_of(dated, store, channels, dated.calendar.floor(time), held_until)
        owe_results(dated, store, channels, time, time)
        store.work.inputs_changed()
        _keep(store, reading, withdrawn=True)
        what = msg("Withdrawn: {entry}", entry=_entered(time, reading.signal, reading.value))
        audit.log_change(store, now, who, what, reading.boiler)
    return reading, _take_effect(plant, store, boilers, time, now)


def _take_effect(plant: Plant, store: Store, boilers: list[str], time: Millis, now: Millis) -> list[Message]:
    recalculate_owed(plant, store, now)
    return out_of_reach(plant, store, [(boiler, time, time + 1) for boiler in boilers], now)


def _checked(boiler: str, name: str, signals: Mapping[str, Signal], series: Series) -> Signal:
    if name not in signals or not signals[name].channels:
        cure = msg("Give it a tag in the plant file")
        raise InputError(boiler, msg("{signal} is not one of its measured signals", signal=name), cure)
    rules = signals[name].rules
    flag = Flag((flag_codes(series.values, rules) if rules.counter else flag_readings(series, rules).flags)[0])
    if flag not in (Flag.GOOD, Flag.CALIBRATING):
        raise InputError(boiler, told(Note(name, REASONS[flag])), msg("Check the number and its unit"))
    return signals[name]


def _entered(time: Millis, signal: str, value: float) -> Message:
    return msg(
        "Read by hand at {time}: {signal} {value}",
        time=Moment(time),
        signal=SIGNALS[signal].label,
        value=Amount(value, "", 2),
    )


def _logged_only(plant: Plant, store: Store) -> Iterator[HandReading]:
    """Release 1 kept no record of a hand reading but its line in the log of changes."""
    names, template = {kind.label.template: name for name, kind in SIGNALS.items()}, _entered(0, "o2", 0).template
    for entry in audit.entries(store, EVER, NEVER):
        if entry.what.template != template or entry.boiler not in plant.boilers:
            continue
        match [entry.what.values[key] for key in ("time", "signal", "value")]:
            case [Moment(time), Message(label), Amount(value)]:
                if signal := plant.boiler(entry.boiler, time).signals.get(names.get(label, "")):
                    covered: dict[Channel, list[float]] = {channel: [] for channel in signal.channels}
                    yield HandReading(entry.boiler, signal.name, time, value, unit_of(signal), entry.who, covered)


def _keep(store: Store, reading: HandReading, withdrawn: bool) -> None:
    body = {key: getattr(reading, key) for key in ("signal", "value", "unit", "who")} | {"withdrawn": withdrawn}
    body["covered"] = [[one.tag, one.measurement, one.where, old] for one, old in reading.covered.items()]
    store.records.put(_KIND, reading.id, body, reading.boiler, reading.time, reading.time)


def _channels_holding(store: Store, reading: HandReading) -> list[Channel]:
    return [channel for channel in reading.covered if _stored_at(store, channel, reading.time) == [reading.value]]


def _stored_at(store: Store, channel: Channel, time: Millis) -> list[float]:
    return store.readings.read([channel], time, time + 1, skip_damaged=True)[channel].values.tolist()


def _one(time: Millis, values: list[float]) -> Series:
    """A series of one reading, or of none."""
    return Series(np.full(len(values), time, np.int64), np.array(values, float))


def unit_of(signal: Signal) -> str:
    return signal.unit.text if signal.unit else ""
