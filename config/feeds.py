"""Which sources feed a plant, and which of them each signal is read from."""

from collections.abc import Mapping

from config.boilers import BoilerSetup
from config.calendar import Calendar
from config.channel import Channel
from config.mistakes import Mistake, check_known, under
from config.plant import Plant, SourceSetup
from config.plant_table import PlantFile
from config.sources import CLOCKS_SET_SINCE, read_table
from engine.messages import msg
from engine.series import Millis

UNNAMED = ""  # the name of `[source]`
MIXED = "mixed"  # the kind of `Plant.source` that stands for several, or for one whose readings we collect


def key_of(name: str) -> str:
    return f"sources.{name}" if name else "source"


def sources_of(file: PlantFile, calendar: Calendar) -> dict[str, SourceSetup]:
    """By name, `[source]` first."""
    found = {}
    for name in [*([UNNAMED] if file.source else []), *file.sources]:
        with under(key_of(name)):
            kind, table = ("influxdb", file.source) if file.source and not name else read_table(file.sources[name])
            with under("since"):
                default = CLOCKS_SET_SINCE if kind == "influxdb" else 0
                since = calendar.parse(text) if (text := getattr(table, "since", None)) else default
            found[name] = SourceSetup(kind, table, since, getattr(table, "results_measurement", None))
            if sum(bool(one.publishes_to) for one in found.values()) > 1:
                raise Mistake(msg("results are published to one source only"), msg("Remove one"), "results_measurement")
    return found


def as_one(file: PlantFile, sources: Mapping[str, SourceSetup]) -> SourceSetup | None:
    """All of a plant's sources, as the one that the calculation sees."""
    if not sources:
        return None
    if list(sources) == [UNNAMED]:
        return sources[UNNAMED]
    return SourceSetup(MIXED, file, 0, next((one.publishes_to for one in sources.values() if one.publishes_to), None))


def check_channel(channel: Channel, sources: Mapping[str, SourceSetup], by_hand: bool = False) -> None:
    """`by_hand` is for a signal whose readings may be entered, and which so needs no source."""
    named = [name for name in sources if name]
    if channel.source is not None:
        if not named:
            raise Mistake(
                msg('no source is called "{source}"', source=channel.source),
                msg("Add [sources.{source}]", source=channel.source),
                "source",
            )
        check_known(channel.source, named, msg('no source is called "{source}"', source=channel.source), "source")
    elif not sources or (by_hand and not channel.register):
        return
    elif len(sources) > 1 and UNNAMED not in sources:
        raise Mistake(
            msg("the plant has several sources"), msg("Name one of: {choices}", choices=", ".join(named)), "source"
        )
    kind = sources[channel.source or next(iter(sources))].kind
    if kind == "modbus" and not channel.register:
        raise Mistake(msg("a Modbus source needs it"), msg("Give the address on the wire, counted from 0"), "register")
    if channel.register and kind != "modbus":
        raise Mistake(
            msg("its source is {kind}, which has no registers", kind=kind),
            msg("Name a modbus source, or give a tag"),
            "register",
        )
    if channel.register and channel.register.table in ("coil", "discrete") and channel.register.type:
        raise Mistake(msg("a coil or a discrete input is one bit"), msg("Remove it"), "type")


def check_signals(setup: BoilerSetup, sources: Mapping[str, SourceSetup]) -> None:
    for name, signal in setup.signals.items():
        with under(f"signals.{name}"):
            for channel in signal.channels:
                check_channel(channel, sources, channel in entered_channels(setup))


def entered_channels(setup: BoilerSetup) -> set[Channel]:
    spots = (setup.signals[name] for name, table in setup.table.signals.items() if table.spot and name in setup.signals)
    return {one for signal in spots for one in signal.channels if one.source is None and not one.register}


def collected_channels(plant: Plant, at: Millis | None = None) -> list[Channel]:
    """Those to ask sources for: of any date, or without the instruments that the boilers don't have at a time."""
    left_out = {one for setup in plant.boilers.values() for one in entered_channels(setup)}
    if at is not None:
        ever = {one for name in plant.boilers for one in plant.present.channels_of(name)}
        left_out |= ever - {one for name in plant.boilers for one in plant.equipped(name, at).channels}
    return [channel for channel in plant.channels if channel not in left_out]
