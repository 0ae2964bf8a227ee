"""`[meters.NAME]`: a meter that several boilers share.

Each boiler that it serves gets it as one more signal, so it is read, screened, stored and kept in the history of
settings like any other. Its count is shared out only when a period is summed.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

from pydantic import TypeAdapter, ValidationError

from config.fields import OutputField, Positive, Table, Text
from config.fuels import RawTable, build_fuel
from config.mistakes import Mistake, check_known, under
from config.signals import Signal, SignalTable, Surroundings, build_signal
from engine.balance.boiler import TYPICAL_STEAM_HEAT, Boiler
from engine.messages import msg
from engine.series import Millis

Measured = Literal["fuel", "heat", "steam", "feedwater"]
SHARED = "shared_"  # before the name of the boiler's own signal of that kind
_SIGNAL_OF = {"fuel": "fuel_flow", "heat": "heat_output", "steam": "steam_flow", "feedwater": "feedwater_flow"}
_OWN_KEYS = ("measures", "fuel", "boilers")


class MeterTable(SignalTable):
    measures: Measured
    fuel: Text | None = None
    boilers: list[Text] | None = None


class SharedMeter(Table):
    """What a boiler's settings keep about a shared meter, beside its signal."""

    meter: Text
    rating_kw: Positive  # of all the boilers that it serves, which sizes its limits


def with_meters(
    boilers: Mapping[str, RawTable], meters: Mapping[str, RawTable], fuels: Mapping[str, RawTable], step: Millis
) -> dict[str, dict[str, Any]]:
    """The boilers' tables, each with the meters that serve it."""
    tables = {name: dict(table) for name, table in boilers.items()}
    for name, table in tables.items():
        if "shared_meters" in table:
            raise Mistake(
                msg("this key is not known"), msg("Use a [meters.NAME] table"), f"boilers.{name}.shared_meters"
            )
    for name, raw in meters.items():
        with under(f"meters.{name}"):
            meter = MeterTable.model_validate(raw)
            fuel = _fuel_of(meter, boilers, fuels)
            served, signal = _served(meter, fuel, boilers), SHARED + _SIGNAL_OF[meter.measures]
        shared = SharedMeter(meter=name, rating_kw=round(sum(_rating(boilers[one]) for one in served), 3) or 1.0)
        burnt, bases = build_fuel(fuel, fuels) if fuel else (None, None)
        around = Surroundings(Boiler("steam"), burnt, bases, step)
        with under(f"meters.{name}"):
            if meter.value is not None:
                raise Mistake(msg("a shared meter needs a tag"), msg("Give its tag in place of a value"), "value")
            build_any_signal(signal, meter, around, {signal: shared})
            for one in served:
                table = tables[one]
                if other := table.get("shared_meters", {}).get(signal):
                    cause = msg(
                        '{one} is already served by the {measures} meter "{name}"',
                        one=one,
                        measures=meter.measures,
                        name=other["meter"],
                    )
                    raise Mistake(cause, msg("A boiler can have one shared meter of each kind"), "boilers")
                if isinstance(signals := table.get("signals", {}), dict):
                    table["signals"] = signals | {signal: {k: v for k, v in raw.items() if k not in _OWN_KEYS}}
                table["shared_meters"] = table.get("shared_meters", {}) | {signal: shared.model_dump()}
    return tables


def build_any_signal(name: str, table: SignalTable, around: Surroundings, shared: Mapping[str, SharedMeter]) -> Signal:
    """A shared meter is built like a boiler's own, for a boiler as large as all that it serves."""
    if not name.startswith(SHARED):
        return build_signal(name, table, around)
    if name not in shared:
        raise Mistake(msg("a shared meter is not set up here"), msg("Use a [meters.NAME] table"))
    house = replace(around.boiler, rated_steam=None, rated_heat=shared[name].rating_kw)
    return replace(build_signal(name.removeprefix(SHARED), table, replace(around, boiler=house)), name=name)


def _fuel_of(meter: MeterTable, boilers: Mapping[str, RawTable], fuels: Mapping[str, RawTable]) -> str | None:
    if meter.measures != "fuel":
        if meter.fuel:
            raise Mistake(
                msg("it has no meaning for a {measures} meter", measures=meter.measures), msg("Remove it"), "fuel"
            )
        return None
    named = (table.get("fuel") for name, table in boilers.items() if name in (meter.boilers or boilers))
    burnt = sorted({str(fuel) for fuel in named if fuel})
    if meter.fuel is None and len(burnt) != 1:
        raise Mistake(
            msg("this key is required"),
            msg("Name the fuel that it counts: {choices}", choices=", ".join(burnt)),
            "fuel",
        )
    with under("fuel"):
        check_known(fuel := meter.fuel or burnt[0], fuels, msg('no fuel is called "{fuel}"', fuel=fuel))
    return fuel


def _served(meter: MeterTable, fuel: str | None, boilers: Mapping[str, RawTable]) -> list[str]:
    def fits(table: RawTable) -> bool:
        if meter.measures == "fuel":
            return table.get("fuel") == fuel
        return meter.measures == "heat" or table.get("kind") != "hot_water"

    need = msg('burn "{fuel}"', fuel=fuel) if fuel else msg("make steam")
    with under("boilers"):
        for name in meter.boilers or ():
            check_known(name, boilers, msg('no boiler is called "{name}"', name=name))
            if not fits(boilers[name]):
                raise Mistake(msg("{name} does not {need}", name=name, need=need), msg("Take it off the list"))
        listed = boilers if meter.boilers is None else dict.fromkeys(meter.boilers)
        if not (served := [name for name in listed if fits(boilers[name])]):
            raise Mistake(msg("it serves no boiler"), msg("List the boilers behind it; they must {need}", need=need))
    return served


def _rating(table: RawTable) -> float:
    """kW, roughly. A mistake in it is reported with the boiler."""
    with suppress(Mistake, ValidationError):
        output = TypeAdapter(OutputField).validate_python(table.get("rated_output"))
        return output.heat or (output.steam or 0.0) * TYPICAL_STEAM_HEAT
    return 0.0
