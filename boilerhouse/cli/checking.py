"""The work of `boilerhouse check`."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from boilerhouse.cli.orphans import orphans
from boilerhouse.cli.summaries import show_files, show_run
from boilerhouse.diagnostics.file_run import summarised_windows
from boilerhouse.diagnostics.run_summary import RunSummary
from config.boilers import BoilerSetup
from config.channel import Channel
from config.dated import Change
from config.feeds import UNNAMED, collected_channels, entered_channels
from config.notices import notices
from config.plant import Plant
from engine.errors import BoilerhouseError, InputError
from engine.messages import Message
from engine.series import DAY, Millis
from ingest.onboarding.capability import assess, assumptions
from ingest.pipeline.false_counters import refuse_false_counters
from ingest.pipeline.importing import preview
from ingest.sources.mixed import Mixed
from ingest.sources.protocol import CollectedSource, LiveSource, Source
from ingest.sources.registry import open_source
from ingest.store import Store
from ingest.store.changes import with_any_stored_changes

_LIVE_SAMPLE, _STORED_SAMPLE = 2 * DAY, 366 * DAY


def check_plant(plant: Plant, files: Sequence[Path], now: Millis) -> None:
    """Raises if the source can't be reached or a tag is not there, after showing the rest."""
    dated = with_any_stored_changes(plant)
    for change in (change for change in dated.changes if change.id):
        _check_entry(dated, change)
    print(f"{plant.path}: the plant file is sound.")
    if Store.exists(plant):
        with Store.open(plant) as store:
            for line in orphans(dated, store):
                print(f"\n{line}")
    if not plant.boilers:
        print("It has no boilers yet. Add a [boilers.NAME] table.")
    for setup in plant.boilers.values():
        _show_capabilities(setup)
    for line in notices(plant):
        print(f"\nNote: {line}")
    print()
    sample = plant.path.parent / plant.file.plant.sample_file if plant.file.plant.sample_file else None
    if files:
        _try_files(plant, files)
    elif plant.simulated and not plant.file.sources:
        print("Its readings are simulated.")
    elif plant.fed_live:
        _try_source(plant, now)
    elif sample and sample.exists():
        _try_files(plant, [sample])
    elif not _try_store(plant, now):
        print(f"No readings were looked at. To check tags and units: boilerhouse check {plant.path} FILE")


def _check_entry(plant: Plant, change: Change) -> None:
    try:
        if change.name in (plant.fuel_tables if change.section == "fuels" else plant.boilers):
            (plant.fuel if change.section == "fuels" else plant.boiler)(change.name, change.start)
    except InputError as error:
        cure = f"Mend the plant file, or take the entry back: boilerhouse lab {plant.path} --withdraw {change.id}"
        raise InputError(error.place, f"the stored entry {change.id} no longer fits: {error.cause}", cure) from None


def _show_capabilities(setup: BoilerSetup) -> None:
    print(f"\n{setup.name} ({setup.model.kind.replace('_', ' ')}{f', {setup.fuel.name}' if setup.fuel else ''})")
    for result, missing in assess(setup):
        print(f"  no   {result}: missing {', '.join(missing)}" if missing else f"  yes  {result}")
    for assumption in assumptions(setup):
        print(f"  note {assumption}")


def _try_files(plant: Plant, files: Sequence[Path]) -> None:
    with preview(plant, files) as readings:
        show_files(plant, readings)
        setups = [plant.instruments(name, readings.span[0], readings.span[1] + 1)[-1].setup for name in plant.boilers]
        for setup in setups:
            _try_readings(plant, setup, readings, *readings.span)
        wanting = (setup for setup in setups if set(setup.channels) & set(readings.found))
        missing = {channel for setup in wanting for channel in setup.channels} & set(readings.missing)
        _refuse(plant, setups, dict.fromkeys(missing, "it is in none of the files"))


def _try_source(plant: Plant, now: Millis) -> None:
    # A replaced instrument's tag may be gone.
    setups = [plant.instruments(name, now, now + 1)[0].setup for name in plant.boilers]
    problems: dict[Channel, Message] = {}
    latest: dict[Channel, Millis] = {}
    failures: list[BoilerhouseError] = []
    with open_source(plant) as source:
        assert source
        for name, channels in _channels_by_source(plant, source, now).items():
            try:
                _try_part(plant, source, name, channels, problems, latest)
            except BoilerhouseError as error:
                failures.append(error)
        for setup in setups:
            own = [channel for channel in setup.channels if channel not in entered_channels(setup)]
            if own and all(channel in latest for channel in own):
                last = min(max(latest[channel] for channel in own), now)
                _try_readings(plant, setup, source, last - _LIVE_SAMPLE, last)
    for failure in failures[1:]:
        print(f"Error: {failure}", file=sys.stderr)
    if failures:
        raise failures[0]
    _refuse(plant, setups, problems)


def _channels_by_source(plant: Plant, source: LiveSource, now: Millis) -> dict[str, list[Channel]]:
    channels = collected_channels(plant, now)
    if not isinstance(source, Mixed):
        return {UNNAMED: channels}
    return {name: [] for name in source.setups} | source.by_source(channels)


def _try_part(
    plant: Plant,
    source: LiveSource,
    name: str,
    channels: list[Channel],
    problems: dict[Channel, Message],
    latest: dict[Channel, Millis],
) -> None:
    part = reader = source.part(name) if isinstance(source, Mixed) else source
    print(f"Source{f' {name}' if name else ''}: {part.describe()}")
    for line in part.remarks(channels):
        print(f"  {line}")
    problems |= part.problems(channels)
    if isinstance(source, Mixed):
        if isinstance(part, CollectedSource) and not part.polled:
            source.read_directly.add(name)
        reader = source.reader(name)
    for channel, time in reader.latest([channel for channel in channels if channel not in problems]).items():
        latest[channel] = time
        print(f"  {channel}: last reading {plant.calendar.text(time)}")


def list_nodes(plant: Plant) -> None:
    """What the signals could name on each source that can tell."""
    with open_source(plant) as source:
        setups = source.setups if isinstance(source, Mixed) else {}
        listing = [name for name, setup in setups.items() if setup.kind in ("opcua", "sql")]
        if not listing or not isinstance(source, Mixed):
            raise InputError("--nodes", "the plant has no source that can list them", "Add an opcua or an sql source")
        for name in listing:
            print(f"Source {name}: {source.part(name).describe()}")
            for line in source.part(name).contents():
                print("  " + "".join(letter if letter.isprintable() else " " for letter in line))


def _try_store(plant: Plant, now: Millis) -> bool:
    if not Store.exists(plant):
        return False
    print("Tried on the latest imported readings.")
    with Store.open(plant) as store:
        for setup in plant.boilers.values():
            last = max(
                (store.readings.latest(channel, now) or 0 for channel in plant.channels_of(setup.name)), default=0
            )
            _try_readings(plant, setup, store.readings, last - _STORED_SAMPLE, last)
    return True


def _try_readings(plant: Plant, setup: BoilerSetup, source: Source, first: Millis, last: Millis) -> None:
    refuse_false_counters(plant, source, first, last)
    run = RunSummary(setup)
    for _ in summarised_windows(plant, source, first, last, run):
        pass
    show_run(plant, run, source)


def _refuse(plant: Plant, setups: Sequence[BoilerSetup], problems: Mapping[Channel, object]) -> None:
    faulty = [
        (f"boilers.{setup.name}.signals.{signal.name}", f'"{channel}": {str(problems[channel]).rstrip(".")}')
        for setup in setups
        for signal in setup.signals.values()
        for channel in signal.channels
        if channel in problems
    ]
    if faulty:
        others = "".join(f". Also {key}: {cause}" for key, cause in faulty[1:20])
        raise InputError(
            f"{plant.path}: {faulty[0][0]}", faulty[0][1] + others, "Correct the tag, or remove the signal"
        )
