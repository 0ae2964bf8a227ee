"""Reading and checking a plant file."""

import codecs
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from config.boilers import BoilerSetup, build_boiler
from config.calendar import Calendar
from config.dated import Change, read_dated
from config.feeds import as_one, check_signals, sources_of
from config.former_names import read_former_names
from config.fuels import RawTable, bundled_fuels, heating_value_warning, with_bundled
from config.meters import with_meters
from config.mistakes import Mistake, reported_in, under
from config.plant import Plant, SourceSetup
from config.plant_table import PlantFile
from config.sharing_checks import check_boiler_sharing, check_plant_sharing
from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import EVER, NEVER

LARGEST_FILE = 20_000_000  # bytes; a thousand boilers take under 2 MB


def load_plant(path: Path | str, *, keep_going: bool = False) -> Plant:
    """Raises InputError at the first mistake. With `keep_going`, a faulty boiler is only left out."""
    path = Path(path)
    if path.is_dir():
        path /= "plant.toml"
    return plant_from(_read_toml(path), path, keep_going=keep_going)


def plant_from(raw: dict[str, Any], path: Path, *, keep_going: bool = False) -> Plant:
    with reported_in(path):
        file = PlantFile.model_validate(raw)
        calendar = Calendar(file.plant.timezone, file.plant.step, tuple(file.plant.shifts), file.plant.day_starts)
        for name in file.sources:
            with under(f"sources.{name}"):
                _check_name(name)
        sources = sources_of(file, calendar)
        source = _read_source(file, calendar, sources)
        former = read_former_names(file.boilers, file.fuels)
        fuels: dict[str, RawTable] = dict(bundled_fuels())
        changes: list[Change] = []
        for name, table in file.fuels.items():
            changes += read_dated("fuels", name, table.get("dated", []), calendar)
            with under(f"fuels.{name}"):
                _check_name(name)
                fuels[name] = with_bundled(_undated(table))
        file = file.model_copy(update={"boilers": with_meters(file.boilers, file.meters, fuels, calendar.step)})
    plant = Plant(path, file, calendar, fuels, {}, tuple(changes), source=source, former_names=former)

    boilers: dict[str, BoilerSetup] = {}
    broken: dict[str, InputError] = {}
    for name in file.boilers:
        try:
            boilers[name], dated = _read_boiler(plant, name, sources)
            changes += dated
        except InputError as error:
            broken[name] = error
    if broken and not (keep_going and boilers):
        raise next(iter(broken.values()))
    cautions = () if broken else _check_fuels(plant)
    plant = replace(plant, boilers=boilers, changes=tuple(changes), broken=broken, cautions=cautions)
    if not broken:
        with reported_in(path):
            check_plant_sharing(plant)
    return plant


def _read_boiler(plant: Plant, name: str, sources: dict[str, SourceSetup]) -> tuple[BoilerSetup, list[Change]]:
    table = plant.file.boilers[name]
    with reported_in(plant.path):
        with under(f"boilers.{name}"):
            _check_name(name)
        dated = read_dated("boilers", name, table.get("dated", []), plant.calendar)
        setup = build_boiler(name, _undated(table), plant.fuel_tables, plant.step, plant.file.plant.barometric, None)
        if plant.publishes_to and any(channel.measurement == plant.publishes_to for channel in setup.channels):
            raise Mistake(
                msg("{name} reads from it", name=name), msg("Choose another name"), "source.results_measurement"
            )
    alone = replace(plant, boilers={name: setup}).with_changes(dated)
    with reported_in(plant.path, f"boilers.{name}"):
        check_boiler_sharing(alone, name)
    for time in (time for change in dated for time in (change.start, change.end) if time is not None):
        alone.boiler(name, time)
    with reported_in(plant.path, f"boilers.{name}"):
        for stretch in alone.instruments(name, EVER, NEVER) if dated else ():
            check_signals(stretch.setup, sources)
        check_signals(setup, sources)
    return setup, dated


def _check_fuels(plant: Plant) -> tuple[Message, ...]:
    for change in plant.changes:
        plant.fuel(change.name, change.start)
    return tuple(filter(None, (heating_value_warning(plant.fuel(name)) for name in plant.file.fuels)))


def _undated(table: RawTable) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key not in ("dated", "former_names")}


def _check_name(name: str) -> None:
    if not name or name != name.strip() or len(name) > 80 or not name.isprintable():
        raise Mistake(
            msg("this name can't be used"), msg("Use 1 to 80 printable characters with no space at either end")
        )


def _read_source(file: PlantFile, calendar: Calendar, sources: dict[str, SourceSetup]) -> SourceSetup | None:
    if file.simulation:
        if file.source:
            raise Mistake(msg("a plant is either simulated or has a [source]"), msg("Remove one of them"), "simulation")
        with under("simulation"):
            events = file.simulation.events
            for text in (file.simulation.start, *(time for event in events for time in (event.start, event.until))):
                if text is not None:
                    calendar.parse(text)
        if not sources:  # with them, it is the simulated controller that they read
            return SourceSetup("simulator", file.simulation)
    return as_one(file, sources)


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(
                str(path), msg("this is too large for a plant file"), msg("Give the plant file first, then data")
            )
        return tomllib.loads(decode_plant_file(path.read_bytes()))
    except OSError as error:
        cure = msg("Check the path, or make a plant file with `boilerhouse init`")
        raise InputError(str(path), msg("it can't be read: {strerror}", strerror=str(error.strerror)), cure) from None
    except (ValueError, RecursionError) as error:
        cure = msg("Text and quantities go in double quotes, and decimals take a point")
        raise InputError(str(path), msg("this is not valid TOML: {error}", error=str(error)), cure) from None


def decode_plant_file(content: bytes) -> str:
    """TOML is UTF-8, but Notepad saves in other encodings too."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Russian words are runs of high bytes; Western ones have them singly.
        in_words = any(
            a >= 0xC0 and b >= 0xC0 and c >= 0xC0 for a, b, c in zip(content, content[1:], content[2:], strict=False)
        )
        return content.decode("cp1251" if in_words else "cp1252", "replace")
