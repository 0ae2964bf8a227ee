"""Readings from files, into the store and out of it again."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from config.channel import Channel
from config.plant import Plant
from engine.errors import InputError
from engine.messages import Amount, Message, Moment, Value, msg
from engine.series import DAY, Mask, Millis, Series, Times
from ingest.columns import no_rows
from ingest.pipeline.batch import Progress, no_progress, recalculate_owed
from ingest.pipeline.false_counters import refuse_false_counters
from ingest.pipeline.out_of_reach import out_of_reach
from ingest.pipeline.storing import drop_results_of, readers
from ingest.pipeline.windows import LONGEST_WINDOW, affected_by, whole_quarters
from ingest.sources.files import FileReadings, read_files
from ingest.sources.files.plant_options import read_options
from ingest.sources.files.readings import Cover
from ingest.sources.protocol import SourceUnavailable
from ingest.sources.registry import Joined, open_source
from ingest.store import Damaged, Store
from ingest.store.audit import log_change
from ingest.store.changes import with_stored_changes
from ingest.store.eras import apply_to_readings
from ingest.store.store import QUARTER

_IMPORT = "import"


def preview(plant: Plant, paths: Sequence[Path], progress: Progress = no_progress) -> FileReadings:
    """The files read as the plant file says, or refused. Nothing is stored. Use the result in a `with`."""
    if not plant.channels:
        cure = msg("Add signals under [boilers.NAME.signals]")
        raise InputError(str(plant.path), msg("No signal has a tag, so there is nothing to read"), cure)
    with ExitStack() as on_refusal:
        readings = on_refusal.enter_context(read_files(paths, plant.channels, read_options(plant), progress))
        refuse_false_counters(plant, readings, *readings.span)
        on_refusal.pop_all()
    return readings


class Imported(NamedTuple):
    changed: bool  # some reading was new, or was taken out
    standing: int  # readings that stay although the files have them as blank or bad
    unreached: list[Message]  # on the spans whose results the files could not change

    def cautions(self) -> list[Message]:
        return [*([standing_caution(self.standing)] if self.standing else []), *self.unreached]

    def lines(self) -> list[Message]:
        """All that there is to say, beyond that it went well."""
        if self.unreached:
            return [*self.cautions(), msg("The files' readings are kept, and will count once the others are there.")]
        if self.standing and not self.changed:
            return [*self.cautions(), msg("The files had no new reading.")]
        return self.cautions() if self.changed else [msg("Every reading was in the store already.")]


def standing_caution(standing: int) -> Message:
    return msg(
        "Stored readings that the files have as blank or bad: {count}. They stay in use. To take them out, import "
        "with --replace, or tick “Replace” on the upload page.",
        count=Amount(standing, digits=0),
    )


def import_readings(
    plant: Plant,
    store: Store,
    readings: FileReadings,
    who: str,
    now: Millis,
    progress: Progress = no_progress,
    replace: bool = False,
) -> Imported:
    """Store and calculate. If it is cut short, running it again completes it.

    With `replace`, each file becomes the whole truth for its tags and its span.
    """
    (first, last), changed = readings.span, False
    plant = with_stored_changes(plant, store)
    _check_zone(plant, store, readings)
    named: dict[str, Value] = {"start": Moment(first), "end": Moment(last)}
    named["files"] = ", ".join(summary.name for summary in readings.summaries)
    what = msg("Imported {files}, from {start} to {end}", **named)
    if replace:
        covers = [cover for _, _, inside in _pieces(readings, now) for cover in inside]
        named |= {"start": Moment(min(c.start for c in covers)), "end": Moment(max(c.end for c in covers) - 1)}
        what = msg("Replaced the readings from {start} to {end} with {files}", **named)
    standing = 0 if replace else left_standing(plant, store, readings, now)
    for start, end, covers in _pieces(readings, now):
        with store.transaction():
            new = readings.read(readings.found, start, end)
            if any([_replace(plant, store, one, new) for one in covers] if replace else [_add(plant, store, new)]):
                store.work.inputs_changed()
                if not changed:
                    log_change(store, now, who, what)
                changed = True
        progress(0.3 * min(max(end - first, 0) / (last + 1 - first), 1))
    recalculate_owed(plant, store, now, lambda done: progress(0.3 + 0.7 * done))
    spans = [(boiler, first, last + 1) for boiler in readers(plant.present, readings.found, first, last + 1)]
    return Imported(changed, standing, out_of_reach(plant, store, spans, now))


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
    dated = with_stored_changes(plant, store)
    with store.transaction():
        then = (one for name in [*dated.boilers, *dated.removed] for one in dated.channels_of(name, start, end))
        for channel in {*plant.channels, *then}:
            store.readings.forget(channel, start, end)
        for boiler in dict.fromkeys([*plant.boilers, *store.sums.names()]):
            for blocks in (store.results, store.sums):
                blocks.replace(boiler, start, end, no_rows())
            if boiler in plant.boilers:
                store.work.recalculate(boiler, *affected_by(dated, boiler, start, end))
            if plant.publishes_to:
                store.work.publish(boiler, start, end, replacing=True)
        store.work.inputs_changed()
        log_change(store, now, who, msg("Deleted from {start} to {end}", start=Moment(start), end=Moment(end)))
    recalculate_owed(plant, store, now)


def _add(plant: Plant, store: Store, readings: Mapping[Channel, Series]) -> bool:
    """Known readings are queued too, so importing again after mending the plant file mends the results."""
    changed = [store.readings.add(channel, series) for channel, series in readings.items()]
    for boiler in plant.boilers:
        own = plant.present.channels_of(boiler)
        times = [readings[one].times for one in own if one in readings and len(readings[one].times)]
        if times:
            _owe(plant, store, boiler, min(int(one[0]) for one in times), max(int(one[-1]) for one in times))
    return any(changed)


def _replace(plant: Plant, store: Store, cover: Cover, readings: Mapping[Channel, Series]) -> bool:
    channels, start, end = cover
    changed = [
        store.readings.replace(one, start, end, readings[one].between(start, end), plant.fed_live) for one in channels
    ]
    for boiler in readers(plant.present, channels, start, end):
        _owe(plant, store, boiler, start, end - 1)
    if plant.fed_live:  # a quarter that the file only touches may also rest on readings that the source has dropped
        start, end = -(-start // QUARTER) * QUARTER, plant.calendar.ceil(end) // QUARTER * QUARTER
    if any(changed) and start < end:
        drop_results_of(plant.present, store, channels, start, end)
    return any(changed)


def _owe(plant: Plant, store: Store, boiler: str, first: Millis, last: Millis) -> None:
    """The plant file as it is now holds for the span that an import brings, and for nothing around it."""
    apply_to_readings(plant, store, boiler, first, last)
    for settings in (plant, plant.present):
        store.work.recalculate(boiler, *affected_by(settings, boiler, first, last))


def left_standing(plant: Plant, store: Store, readings: FileReadings, now: Millis) -> int:
    """How many good readings, stored or live, a plain import leaves where the files have a blank or a bad one."""
    total = 0
    with open_source(plant) as live:
        for start, end, covers in _pieces(readings, now):
            old = store.readings.read(readings.found, start, end, skip_damaged=True)
            if not live and not any(len(one.times) for one in old.values()):
                continue
            new = readings.read(readings.found, start, end)
            rows = Series.merged(new.values()).times
            if live and plant.source and (gapped := [one for one in new if len(new[one].times) < len(rows)]):
                with suppress(SourceUnavailable, Damaged):  # neither may keep the files from being stored
                    both = Joined(store.readings, live, plant.source.since, now).read(gapped, start, end)
                    for channel, (times, values) in both.items():
                        # A live source has its own pace, so only the files' own rows can be blank for it.
                        blank = _among(times, rows) & ~_among(times, new[channel].times)
                        old[channel] = Series.merged([Series(times[blank], values[blank]), old[channel]])
            for channel, (times, values) in old.items():
                covered = np.zeros(len(times), bool)
                for cover in (one for one in covers if channel in one.channels):
                    covered |= (times >= cover.start) & (times < cover.end)
                good = new[channel].times[~np.isnan(new[channel].values)]
                total += int((covered & ~np.isnan(values) & ~_among(times, good)).sum())
    return total


def _among(times: Times, others: Times) -> Mask:
    return np.isin(times, others, assume_unique=True)  # or it takes ten times as long, to make them so


def _pieces(readings: FileReadings, now: Millis) -> Iterator[tuple[Millis, Millis, list[Cover]]]:
    """The files' span in pieces that fit in memory. A log sheet's empty rows say nothing of the time still to come."""
    covers = [one._replace(end=min(one.end, max(now, readings.span[1]) + 1)) for one in readings.covers]
    numbers = {n for one in covers for n in range(one.start // LONGEST_WINDOW, (one.end - 1) // LONGEST_WINDOW + 1)}
    for start in (number * LONGEST_WINDOW for number in sorted(numbers)):
        end = start + LONGEST_WINDOW
        inside = (Cover(one.channels, max(one.start, start), min(one.end, end)) for one in covers)
        yield start, end, [one for one in inside if one.start < one.end]
