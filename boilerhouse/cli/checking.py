"""The work of `boilerhouse check`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from boilerhouse.cli.orphans import orphans
from boilerhouse.cli.summaries import show_files, show_run
from boilerhouse.diagnostics.file_run import summarised_windows
from boilerhouse.diagnostics.run_summary import RunSummary
from config.boilers import BoilerSetup
from config.channel import Channel
from config.dated import Change
from config.plant import Plant
from engine.errors import InputError
from engine.series import DAY, Millis
from ingest.onboarding.capability import assess, assumptions
from ingest.pipeline.importing import preview
from ingest.sources.protocol import Source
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
    print()
    sample = plant.path.parent / plant.file.plant.sample_file if plant.file.plant.sample_file else None
    if files:
        _try_files(plant, files)
    elif plant.simulated:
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
    with open_source(plant) as source:
        assert source
        print(f"Source: {source.describe()}")
        setups = [
            plant.instruments(name, now, now + 1)[0].setup for name in plant.boilers
        ]  # a replaced instrument's tag may be gone
        channels = list(dict.fromkeys(channel for setup in setups for channel in setup.channels))
        problems = source.problems(channels)
        latest = source.latest([channel for channel in channels if channel not in problems])
        for channel, time in latest.items():
            print(f"  {channel}: last reading {plant.calendar.text(time)}")
        for setup in setups:
            if setup.channels and all(channel in latest for channel in setup.channels):
                last = min(max(latest[channel] for channel in setup.channels), now)
                _try_readings(plant, setup, source, last - _LIVE_SAMPLE, last)
    _refuse(plant, setups, problems)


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
