"""How a plant file says that its exports are to be read."""

from config.channel import Channel
from config.plant import Plant
from config.units import stated_unit
from engine.messages import Message, msg
from engine.series import EVER, NEVER
from ingest.sources.files.options import ReadOptions

_FILE_SETTINGS = ("date_order", "decimal", "encoding", "repeated_hour", "sheet")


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
    for boiler in plant.boilers:
        conflicts: dict[str, list[Message | None]] = {}  # by signal, whose unit may differ by date
        for _, _, setup in plant.present.instruments(boiler, EVER, NEVER):
            for signal in setup.signals.values():
                if channel in signal.channels and signal.unit:
                    agrees = signal.unit.same_as(stated) and stated.gauge in (None, signal.rules.offset > 0)
                    conflict = msg(
                        "The file gives {tag} in {stated}, but {key} has another unit or pressure basis ({unit})",
                        tag=channel.tag,
                        stated=text,
                        key=f"boilers.{boiler}.signals.{signal.name}.unit",
                        unit=signal.unit.text,
                    )
                    conflicts.setdefault(signal.name, []).append(None if agrees else conflict)
        if found := next((dated[-1] for dated in conflicts.values() if all(dated)), None):
            return found
    return None
