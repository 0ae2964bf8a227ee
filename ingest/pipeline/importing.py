"""Readings from files and from hand-read instruments, into the store."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from config.channel import Channel
from config.plant import Plant
from config.units import stated_unit
from engine.errors import InputError
from engine.messages import Amount, Message, Moment, msg
from engine.notes import Note, told
from engine.screening.flags import REASONS, Flag
from engine.screening.readings import flag_codes, flag_readings
from engine.series import DAY, Millis, Series
from engine.signals import SIGNALS
from ingest.columns import no_rows
from ingest.pipeline.batch import Progress, no_progress, recalculate_owed
from ingest.pipeline.windows import LONGEST_WINDOW, affected_by, whole_quarters
from ingest.sources.files import FileReadings, ReadOptions, read_files
from ingest.store import Store
from ingest.store.audit import log_change

_IMPORT = "import"
_FILE_SETTINGS = ("date_order", "decimal", "encoding", "repeated_hour", "sheet")


def preview(plant: Plant, paths: Sequence[Path], progress: Progress = no_progress) -> FileReadings:
    """The files read as the plant file says, or refused. Nothing is stored. Use the result in a `with`."""
    if not plant.channels:
        cure = msg("Add signals under [boilers.NAME.signals]")
        raise InputError(str(plant.path), msg("No signal has a tag, so there is nothing to read"), cure)
    return read_files(paths, plant.channels, read_options(plant), progress)


def read_options(plant: Plant) -> ReadOptions:
    table = plant.file.plant
    return ReadOptions(
        table.timezone,
        **{key: getattr(table, key) for key in _FILE_SETTINGS},
        good_quality=tuple(table.good_quality),
        check_unit=lambda channel, text: _unit_conflict(plant, channel, text),
    )


def _unit_conflict(plant: Plant, channel: Channel, text: str) -> Message | None:
    if (stated := stated_unit(text)) is None:
        return None
    for setup in plant.boilers.values():
        for signal in (one for one in setup.signals.values() if channel in one.channels and one.unit):
            gauge = signal.rules.offset > 0
            if not signal.unit or not signal.unit.same_as(stated) or stated.gauge not in (None, gauge):
                return msg(
                    "The file gives {tag} in {stated}, but {key} has another unit or pressure basis ({unit})",
                    tag=channel.tag,
                    stated=text,
                    key=f"boilers.{setup.name}.signals.{signal.name}.unit",
                    unit=signal.unit.text if signal.unit else "",
                )
    return None


def import_readings(
    plant: Plant, store: Store, readings: FileReadings, who: str, now: Millis, progress: Progress = no_progress
) -> bool:
    """Store and calculate. Returns whether any reading was new. If it is cut short, running it again completes it."""
    (first, last), changed = readings.span, False
    _check_zone(plant, store, readings)
    names = ", ".join(summary.name for summary in readings.summaries)
    what = msg("Imported {files}, from {start} to {end}", files=names, start=Moment(first), end=Moment(last))
    start: Millis | None = first
    while start is not None:
        end = (start // LONGEST_WINDOW + 1) * LONGEST_WINDOW
        with store.transaction():
            if _add(plant, store, readings.read(readings.found, start, end)) and not changed:
                log_change(store, now, who, what)
                changed = True
        progress(0.3 * min((end - first) / (last + 1 - first), 1))
        start = readings.next_reading(readings.found, end)
    recalculate_owed(plant, store, now, lambda done: progress(0.3 + 0.7 * done))
    return changed


def _check_zone(plant: Plant, store: Store, readings: FileReadings) -> None:
    """The same file under another zone lands beside its first import, and those hours would count twice."""
    zone, (first, last) = plant.calendar.zone.key, readings.span
    earlier, near = store.records.get(_IMPORT, "zone"), store.readings.next_reading(readings.found, first - DAY)
    if earlier and earlier.body["zone"] != zone and near is not None and near <= last + DAY:
        cause = msg("Readings of these days were imported when the zone was {zone}", zone=earlier.body["zone"])
        cure = msg("Take them out with `boilerhouse forget`, or their hours would be counted twice")
        raise InputError(f"{plant.path}: plant.timezone", cause, cure)
    if earlier is None or earlier.body["zone"] != zone:
        store.records.put(_IMPORT, "zone", {"zone": zone})


def forget_span(plant: Plant, store: Store, start: Millis, end: Millis, who: str, now: Millis) -> None:
    """Delete the imported readings and the results of a span. What the live source still has is calculated again."""
    start, end = whole_quarters(plant, start, end)
    with store.transaction():
        for channel in plant.channels:
            store.readings.forget(channel, start, end)
        for boiler in plant.boilers:
            for blocks in (store.results, store.sums):
                blocks.replace(boiler, start, end, no_rows())
            store.work.recalculate(boiler, *affected_by(plant, boiler, start, end))
            if plant.publishes_to:
                store.work.publish(boiler, start, end, replacing=True)
        store.work.inputs_changed()
        log_change(store, now, who, msg("Deleted from {start} to {end}", start=Moment(start), end=Moment(end)))
    recalculate_owed(plant, store, now)


def enter_readings(
    plant: Plant, store: Store, boiler: str, time: Millis, values: Mapping[str, float], who: str, now: Millis
) -> None:
    """Hand-read values by signal, each in that signal's unit of the plant file."""
    if time > now:
        raise InputError(boiler, msg("This time is in the future"), msg("Check the date and the time"))
    signals = plant.boiler(boiler).signals
    readings: dict[Channel, Series] = {}
    for name, value in values.items():
        if name not in signals or not signals[name].channels:
            cure = msg("Give it a tag in the plant file")
            raise InputError(boiler, msg("{signal} is not one of its measured signals", signal=name), cure)
        series, rules = Series(np.array([time], np.int64), np.array([value], float)), signals[name].rules
        flag = Flag((flag_codes(series.values, rules) if rules.counter else flag_readings(series, rules).flags)[0])
        if flag not in (Flag.GOOD, Flag.CALIBRATING):
            cause = told(Note(name, REASONS[flag]))
            raise InputError(boiler, cause, msg("Check the number and its unit"))
        readings |= dict.fromkeys(signals[name].channels, series)
    with store.transaction():
        _add(plant, store, readings)
        for name, value in values.items():
            what = msg(
                "Read by hand at {time}: {signal} {value}",
                time=Moment(time),
                signal=SIGNALS[name].label,
                value=Amount(value, "", 2),
            )
            log_change(store, now, who, what, boiler)
    recalculate_owed(plant, store, now)


def _add(plant: Plant, store: Store, readings: Mapping[Channel, Series]) -> bool:
    """Known readings are queued too, so importing again after mending the plant file mends the results."""
    changed = [store.readings.add(channel, series) for channel, series in readings.items()]
    for setup in plant.boilers.values():
        times = [readings[one].times for one in setup.channels if one in readings and len(readings[one].times)]
        if times:
            first, last = min(int(one[0]) for one in times), max(int(one[-1]) for one in times)
            store.work.recalculate(setup.name, *affected_by(plant, setup.name, first, last))
    if any(changed):
        store.work.inputs_changed()
    return any(changed)
