"""`[boilers.NAME.signals]`: where each signal is found, its unit, and how it is screened."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from config.channel import Channel, Register, RegisterTable, RegisterType
from config.editions import EDITION
from config.fields import Duration, Positive, Table, Temperature, Text
from config.fuels import FuelTable, normal_per_cubic_metre, per_fuel_unit
from config.mistakes import Mistake, under
from config.units import Unit, is_gauge, parse_quantity, parse_unit
from engine import water
from engine.balance.boiler import Boiler, rated_value
from engine.combustion.fuel import Fuel
from engine.emissions.stack import MG_PER_PPM
from engine.messages import msg
from engine.screening.rules import WEIGHED_AT, Rules
from engine.series import DAY, HOUR, Millis
from engine.signals import ANALYSERS, SIGNALS, SignalKind

# What loggers write for a lost sensor. A flow can truly be any of them, so there the range decides.
USUAL_DEAD_VALUES = (
    -9999.0,
    9999.0,
    -999.0,
    -999.9,
    -99999.0,
    99999.0,
    32767.0,
    -32768.0,
    65535.0,
    3276.7,
    6553.5,
)
_FOLLOW_THE_FIRE = ("steam_flow", "heat_output", "fuel_flow", "gas_flow", "feedwater_flow", "firing_rate")
_SWING = 0.25  # of the rating
_AIR_ABOVE = 18.0  # % O2
_CONSTANT_DOUBT = 5  # times a sensor's error: the real value moves far more than an instrument errs


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


class CalibratedAt(Table):
    """The steam that an orifice meter with no compensation was made for. With no `temp`, it is saturated."""

    pressure: Text
    gauge: bool | None = None
    temp: Temperature | None = None


class SignalTable(Table):
    """`min`, `max`, `spike`, `twin_gap` and `dead_values` are in the signal's own unit."""

    tag: Annotated[list[Text], BeforeValidator(_listed), Field(max_length=8)] = Field(default_factory=list)
    value: float | None = None
    unit: Text | None = None
    measurement: Text | None = None
    where: dict[Text, Text] = Field(default_factory=dict)
    basis: Literal["dry", "wet"] | None = None
    gauge: bool | None = None
    reference_temp: Temperature | None = None
    above: float | None = None
    accuracy: Annotated[float, Field(ge=0)] | None = None  # for a flow, % of the reading
    min: float | None = None
    max: float | None = None
    dead_values: list[float] = Field(default_factory=list)
    spike: Annotated[float, Field(ge=0)] | None = None  # 0: never
    frozen_after: Duration | None = None  # 0: never
    twin_gap: Positive | None = None
    hold: Duration | None = None
    every: Duration | None = None
    on_change: bool = False
    max_age: Duration = DAY
    counter: bool = False
    rollover: Positive | None = None
    average_over: Duration = 0
    per_row: bool = False  # an amount for each row's interval, not a running total
    spot: bool = False  # occasional readings from a portable analyser
    separate_sample: bool = False  # an analyser that does not share the O2 analyser's probe and sample line
    calibrated_at: CalibratedAt | None = None
    heating_value: Literal["lower", "higher"] | None = None  # of a fuel meter that counts heat
    source: Text | None = None
    address: Annotated[int, Field(ge=0, le=65535)] | None = Field(None, alias="register")
    table: RegisterTable | None = None
    type: RegisterType | None = None
    scale: float | None = None


def _co2_as_ro2(tables: dict[str, SignalTable]) -> dict[str, SignalTable]:
    if "co2" in tables and "ro2" in tables:
        raise Mistake(msg("co2 and ro2 are one signal"), msg("Keep one of them"), "co2")
    return {"ro2" if name == "co2" else name: table for name, table in tables.items()}


def _with_pressure_for_orifice(tables: dict[str, SignalTable]) -> dict[str, SignalTable]:
    if "steam_flow" in tables and tables["steam_flow"].calibrated_at and "steam_pressure" not in tables:
        raise Mistake(
            msg("calibrated_at needs the steam's pressure"), msg("Add the signal steam_pressure"), "steam_flow"
        )
    return tables


SignalTables = Annotated[
    dict[str, SignalTable], AfterValidator(_co2_as_ro2), AfterValidator(_with_pressure_for_orifice)
]
SIGNAL_KEYS = tuple(field.alias or name for name, field in SignalTable.model_fields.items())


@dataclass(frozen=True)
class Signal:
    name: str
    unit: Unit | None
    channels: tuple[Channel, ...]  # several: redundant sensors; none: a constant
    constant: float | None  # in engine units
    rules: Rules
    accuracy: float
    by_volume: bool  # water in litres, still to be weighed at its temperature


@dataclass(frozen=True)
class Surroundings:
    """What a signal's unit and limits depend on."""

    boiler: Boiler
    fuel: Fuel | None
    fuel_table: FuelTable | None
    step: Millis
    edition: int = EDITION


def build_signal(name: str, table: SignalTable, around: Surroundings) -> Signal:
    kind = SIGNALS[name]
    _check_keys(name, table)
    with under("unit"):
        unit = parse_unit(table.unit) if table.unit and name != "running" else None
    counter = unit is not None and kind.scaled and not unit.fits("kW") and unit.is_amount
    if (table.counter and not counter) or (counter and table.value is not None):
        raise Mistake(
            msg("only a tag in a unit of amount can be a counter"), msg("Use a unit such as t, m3 or kWh"), "unit"
        )
    if table.per_row and not counter:
        raise Mistake(
            msg("per_row is for amounts, and this is a rate"), msg("Use a unit such as t, m3 or Gcal"), "unit"
        )
    scale, offset = _line(name, unit, table, around, "" if counter else "/s") if unit else (1.0, 0.0)
    rated = rated_value(name, around.boiler, around.fuel) if kind.scaled else 1.0
    rules = _rules(name, table, around.step, rated, scale, offset, counter)
    rules = replace(rules, first_edition=around.edition == 1, made_for=_made_for(table.calibrated_at, around.boiler))

    constant = None if table.value is None else table.value * scale + offset
    if constant is not None and not rules.low <= constant <= rules.high:
        cause = msg("{value} is not possible here", value=f"{table.value:g} {table.unit}")
        raise Mistake(cause, msg("Check the number and its unit"), "value")
    accuracy = kind.accuracy * (1 if constant is None else _CONSTANT_DOUBT)
    if table.accuracy is not None:
        accuracy = table.accuracy * (0.01 if kind.scaled else scale)
    by_volume = name in WEIGHED_AT and unit is not None and (unit.fits("L/s") or unit.fits("L"))
    return Signal(name, unit, _channels(table), constant, rules, accuracy, by_volume)


def _made_for(calibrated: CalibratedAt | None, boiler: Boiler) -> float | None:
    if calibrated is None:
        return None
    with under("calibrated_at"):
        value, unit = parse_quantity(calibrated.pressure, "1.1 MPa")
        pressure = unit.convert(value, "MPa") + (boiler.barometric if is_gauge(unit, calibrated.gauge) else 0.0)
        if math.isnan(density := float(water.steam_density(pressure, calibrated.temp))):
            raise Mistake(msg("this is not steam"), msg("Check the pressure and the temperature"))
    return density


def _channels(table: SignalTable) -> tuple[Channel, ...]:
    where, tags, register = tuple(sorted(table.where.items())), table.tag, None
    if table.address is not None:
        register = Register(table.address, table.table or "holding", table.type, table.scale or 1.0)
        tags = tags or [f"{register.table} {register.address}"]
    return tuple(Channel(tag, table.measurement, where, table.source, register) for tag in dict.fromkeys(tags))


def _check_keys(name: str, table: SignalTable) -> None:
    if (bool(table.tag) or table.address is not None) == (table.value is not None):
        raise Mistake(
            msg("a signal needs a tag or a value, and not both"), msg('Write {{ tag = "...", unit = "..." }}')
        )
    if table.unit is None and name != "running":
        raise Mistake(
            msg("this key is required"), msg("Add the sensor's unit, such as {unit}", unit=SIGNALS[name].unit), "unit"
        )
    only_for = {
        "basis": name in ANALYSERS,
        "gauge": SIGNALS[name].unit == "MPa",
        "above": name == "running",
        "reference_temp": name in ("fuel_flow", "gas_flow"),
        "per_row": SIGNALS[name].scaled,
        "spot": name in ANALYSERS or name == "flue_temp",
        "separate_sample": name in ANALYSERS,
        "calibrated_at": name == "steam_flow",
        "heating_value": name == "fuel_flow",
    }
    for key, applies in only_for.items():
        if key in table.model_fields_set and not applies:
            raise Mistake(msg("it has no meaning for {name}", name=name), msg("Remove it"), key)
    _check_together(table)
    longest = {
        "frozen_after": 2 * DAY,
        "hold": DAY,
        "every": 31 * DAY if table.per_row else DAY,
        "max_age": 31 * DAY,
        "average_over": 2 * HOUR,
    }
    for key, limit in longest.items():
        if (getattr(table, key) or 0) > limit:
            raise Mistake(msg("this is too long"), msg("Use at most {limit} h", limit=limit // HOUR), key)


def _check_together(table: SignalTable) -> None:
    for key in ("table", "type", "scale"):
        if key in table.model_fields_set and table.address is None:
            raise Mistake(
                msg("it describes a Modbus register, and none is given"), msg("Add register, or remove it"), key
            )
    for key in ("counter", "rollover", "on_change"):
        if table.per_row and getattr(table, key):
            raise Mistake(msg("it does not go with per_row"), msg("Remove one of them"), key)
    if table.scale == 0:
        raise Mistake(msg("it is zero"), msg("Give what one count of the register stands for"), "scale")
    if table.address is not None and len(table.tag) > 1:
        raise Mistake(msg("one register is one sensor"), msg("Give one tag, or none"), "tag")


def _line(name: str, unit: Unit, table: SignalTable, around: Surroundings, per: str) -> tuple[float, float]:
    """Scale and offset from the sensor's unit to the engine's."""
    target = SIGNALS[name].unit
    if target == "MPa" and unit.fits("MPa"):
        return unit.convert(1, "MPa"), around.boiler.barometric if is_gauge(unit, table.gauge) else 0.0
    with under("unit"):
        if SIGNALS[name].scaled:
            return _flow_scale(name, unit, table, around, per), 0.0
        if name == "nox" and not unit.fits("ppm"):
            return unit.line_to("mg/m3" if unit.fits("mg/m3") else "mg/Nm3")
        if name == "nox":
            return unit.convert(MG_PER_PPM["nox"], "ppm"), 0.0
        if name == "co" and not unit.fits("ppm"):
            return unit.convert(1 / MG_PER_PPM["co"], "mg/m3" if unit.fits("mg/m3") else "mg/Nm3"), 0.0
        return unit.line_to("percent" if target == "%" else target)


def _flow_scale(name: str, unit: Unit, table: SignalTable, around: Surroundings, per: str) -> float:
    if name == "fuel_flow" and around.fuel and around.fuel_table:
        stated = {} if table.reference_temp is None else {"reference_temp": table.reference_temp}
        return per_fuel_unit(unit, around.fuel, around.fuel_table.model_copy(update=stated), per, table.heating_value)
    if name == "gas_flow" and unit.fits("m3" + per):
        return unit.convert(normal_per_cubic_metre(table.reference_temp), "m3" + per)
    if name in WEIGHED_AT and unit.fits("L" + per):
        return unit.convert(1, "L" + per)
    amount = {"kW": "kJ", "Nm3/s": "Nm3"}.get(SIGNALS[name].unit, "kg")
    return unit.convert(1, amount + per)


def _rules(
    name: str, table: SignalTable, step: Millis, rated: float, scale: float, offset: float, counter: bool
) -> Rules:
    kind = SIGNALS[name]
    per_unit = scale / 3600 if counter else scale  # a counter's limits are per hour
    spike = table.spike * per_unit if table.spike is not None else (kind.spike or 0) * rated
    frozen_after = kind.frozen_after if table.frozen_after is None else table.frozen_after
    rules = Rules(
        step=step,
        low=kind.low * rated if table.min is None else table.min * per_unit + offset,
        high=kind.high * rated if table.max is None else table.max * per_unit + offset,
        scale=scale,
        offset=offset,
        dead_values=(*table.dead_values, *_usual_dead_values(kind)),
        idle_below=0.02 * rated if kind.scaled else 10.0 if kind.unit == "ppm" else None,
        air_above=_AIR_ABOVE if name in ("o2", "flue_o2") else None,
        spike=spike or None,
        spike_share=kind.spike_share if table.spike is None else 0.0,
        frozen_after=frozen_after or None,
        regulated=kind.regulated and table.frozen_after is None,
        twin_gap=kind.twin_gap * rated if table.twin_gap is None else table.twin_gap * per_unit,
        hold=kind.hold if table.hold is None else table.hold,
        every=table.every or None,
        counter=counter,
        per_row=table.per_row,
        rollover=table.rollover,
        swing=_SWING * (rated if kind.scaled else 100) if name in _FOLLOW_THE_FIRE else None,
        separate_sample=table.separate_sample,
        average_over=table.average_over,
        above=(table.above or 0.0) if name == "running" else None,
    )
    if rules.low >= rules.high:
        raise Mistake(msg("the lowest value is not under the highest"), msg("Check min and max"))
    if table.on_change:
        return replace(rules, max_age=table.max_age or DAY, spike=None, frozen_after=None)
    if table.per_row:
        return replace(rules, spike=None, frozen_after=None)
    if counter:  # its rate is known only once the next reading is in, which may take an hour
        hold = rules.longest_interval if table.hold is None else table.hold
        return replace(rules, spike=None, frozen_after=None, hold=hold)
    return rules


def _usual_dead_values(kind: SignalKind) -> tuple[float, ...]:
    if kind.scaled:
        return tuple(code for code in USUAL_DEAD_VALUES if code < 0)
    return (*USUAL_DEAD_VALUES, 0.0) if kind.zero_is_dead else USUAL_DEAD_VALUES
