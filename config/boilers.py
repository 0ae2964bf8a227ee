"""One boiler as the rest of the program uses it, built from its table."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from config.alarms import BoilerAlarms
from config.boiler_table import BoilerTable
from config.channel import Channel
from config.editions import EDITION, as_meant
from config.fields import Output
from config.fuels import RawTable, build_fuel, check_composition
from config.meters import build_any_signal
from config.mistakes import Mistake, check_known, suggestion, under
from config.regime import RegimePoint, rated_conditions, rated_steam_heat, regime_point
from config.sharing import BoilerSharing
from config.signals import Signal, Surroundings
from engine import water
from engine.balance.boiler import Boiler
from engine.balance.uncertainty import Accuracy
from engine.combustion.fuel import Fuel
from engine.combustion.gas_table import ENTHALPY
from engine.emissions.stack import usual_reference_o2
from engine.messages import msg
from engine.screening.rules import WEIGHED_AT
from engine.series import HOUR, Millis
from engine.signals import SIGNALS

# A key of the table goes to the engine's field of that name; only the leakage's default depends on the kind.
_SAME_NAME = ({field.name for field in fields(Boiler)} & BoilerTable.model_fields.keys()) - {"air_leakage"}
_WASTE_HEAT_LEAKAGE = 0.05
_JUDGING = frozenset(
    {*BoilerSharing.model_fields, *BoilerAlarms.model_fields, "regime", "min_output", "cleaning_cost", "make_up_temp"}
)
_ADDRESS = {"tag", "measurement", "where", "source", "address", "table", "type"}  # of a signal


def judging_keys(raw: RawTable) -> frozenset[str]:
    """The keys of a boiler's table that no stored result depends on, so that an edit of them holds at once."""
    signals = raw.get("signals", {})
    rates_the_load = "heat_output" in signals and "steam_flow" not in signals
    rated = () if rates_the_load else ("rated",)
    judging = _JUDGING.union(rated, () if "furnace" in raw else ("surfaces", "probe_after"))
    spot = any(isinstance(signal, Mapping) and signal.get("spot") for signal in signals.values())
    return judging - {"regime", "rated"} if spot else judging  # a portable test is carried along the map


@dataclass(frozen=True, eq=False)
class BoilerSetup:
    name: str
    table: BoilerTable
    model: Boiler
    fuel: Fuel | None  # None for waste heat
    signals: Mapping[str, Signal]
    rated: Mapping[str, float]  # the conditions of the regime map that are known, by signal name
    steam_heat: float | None  # kJ of output per kg of steam at those conditions
    settings: Mapping[str, Any]  # all that the results depend on, as written
    regime: tuple[RegimePoint, ...] = ()  # by rising load

    @property
    def edition(self) -> int:
        """Of the defaults; see config.editions."""
        return int(self.settings.get("edition", 1))

    @property
    def step(self) -> Millis:
        return int(self.settings["step_ms"])

    @property
    def channels(self) -> list[Channel]:
        return list(dict.fromkeys(channel for signal in self.signals.values() for channel in signal.channels))

    @property
    def rated_heat(self) -> float | None:
        """kW; None for a rating in t/h with no rated conditions."""
        return self.heat_of(self.table.rated_output)

    @property
    def reference_o2(self) -> float:
        given = self.table.nox_reference_o2
        return given if given is not None else usual_reference_o2(self.fuel) if self.fuel else math.nan

    @cached_property
    def accuracy(self) -> Accuracy:
        assumed = self.table.accuracy.model_dump(exclude_none=True)
        return Accuracy({name: signal.accuracy for name, signal in self.signals.items()}, **assumed)

    @cached_property
    def fingerprint(self) -> str:
        """A short name for the settings, kept with every result."""
        return hashlib.sha256(json.dumps(self.settings, sort_keys=True, default=str).encode()).hexdigest()[:12]

    @cached_property
    def likeness(self) -> str:
        """The same for boilers that differ at most in where their signals are read and in how results are judged."""
        raw = self.settings["boiler"]
        table = {key: value for key, value in raw.items() if key not in {*judging_keys(raw), "signals"}}
        signals = [
            (name, len(signal.channels), signal.accuracy, repr(self.table.signals[name].model_dump(exclude=_ADDRESS)))
            for name, signal in self.signals.items()
        ]
        return json.dumps([{**self.settings, "boiler": table}, signals, self.table.nox], sort_keys=True, default=str)

    def heat_of(self, output: Output, steam_heat: float | None = None) -> float | None:
        """kW. `steam_heat`, from history, stands in for missing rated conditions."""
        per_kg = self.steam_heat or steam_heat
        return output.heat if output.steam is None else output.steam * per_kg if per_kg else None

    def load_of(self, output: Output) -> float:
        """% of the rating."""
        if output.steam is not None and self.model.rated_steam:
            return 100 * output.steam / self.model.rated_steam
        heat, rated = self.heat_of(output), self.rated_heat
        if heat is None or rated is None:
            raise Mistake(
                msg("it is not in the same kind of unit as rated_output"),
                msg("Use the same kind, or add `rated` steam conditions so that t/h can be turned into heat"),
            )
        return 100 * heat / rated


def build_boiler(
    name: str,
    raw: RawTable,
    fuels: Mapping[str, RawTable],
    step: Millis,
    barometric: float,
    metered: str | None,
    edition: int = EDITION,
    judged_by: RawTable | None = None,
) -> BoilerSetup:
    """`metered` is the fuel of the plant file, which the fuel meter was set up for.

    `judged_by` is the present table of a boiler whose `raw` is a past one.
    """
    key, written, meant = f"boilers.{name}", fuels, as_meant("boilers", raw, edition)
    if edition < EDITION:
        fuels = {fuel: as_meant("fuels", one, edition) for fuel, one in written.items()}
    if judged_by is not None:
        judging = judging_keys(raw)
        meant = {k: v for k, v in meant.items() if k not in judging} | {k: judged_by[k] for k in judging & {*judged_by}}
    with under(key):
        table = BoilerTable.model_validate(meant)
        _check_kind(table, fuels)
        model = _model(table, barometric, edition)
    fuel, fuel_table = build_fuel(table.fuel, fuels) if table.fuel else (None, None)
    meter_fuel, meter_table = build_fuel(metered, fuels) if metered and metered != table.fuel else (fuel, fuel_table)
    if fuel and meter_fuel and fuel.kind != meter_fuel.kind:
        table = table.without_guarantee()
    with under(key):
        signals = _signals(table, Surroundings(model, meter_fuel, meter_table, step, edition))
        if fuel and meter_fuel and (fuel.kind, fuel.unit) != (meter_fuel.kind, meter_fuel.unit):
            signals.pop("fuel_flow", None)
            signals.pop("shared_fuel_flow", None)
        constants = {name: signal.constant for name, signal in signals.items() if signal.constant is not None}
        with under("rated"):
            rated = rated_conditions(table.rated, constants, barometric)
            steam_heat = rated_steam_heat(model, table.rated, rated)
        if model.rated_steam and steam_heat and "heat_output" in signals and "steam_flow" not in signals:
            model = replace(model, rated_steam=None, rated_heat=model.rated_steam * steam_heat)  # load by the meter
        used = [fuel.name, *(part.name for part, _ in fuel.parts)] if fuel else []
        settings = {
            "boiler": raw,
            "fuels": {n: written[n] for n in used},
            "step_ms": step,
            "barometric_mpa": barometric,
        } | ({"edition": edition} if edition > 1 else {})
        setup = BoilerSetup(name, table, model, fuel, signals, rated, steam_heat, settings)
        with under("min_output"):
            if table.min_output and setup.load_of(table.min_output) > 100:
                raise Mistake(msg("it is above rated_output"), msg("Check both"))
        return replace(setup, regime=_regime(setup))


def _check_kind(table: BoilerTable, fuels: Mapping[str, RawTable]) -> None:
    if not (table.rated_output.steam or table.rated_output.heat):
        raise Mistake(msg("it is zero"), msg("Give the boiler's rating"), "rated_output")
    if table.kind == "hot_water" and table.rated_output.steam:
        raise Mistake(
            msg("a hot-water boiler is rated in heat"), msg('Write it like "30 MW" or "20 Gcal/h"'), "rated_output"
        )
    if table.start_up > 12 * HOUR:
        raise Mistake(msg("this is too long"), msg("Use at most 12 h"), "start_up")
    if table.kind == "waste_heat":
        for place, present in (("fuel", table.fuel), ("signals.fuel_flow", "fuel_flow" in table.signals)):
            if present:
                raise Mistake(
                    msg("a waste-heat boiler burns no fuel"), msg("Remove it, and give gas_composition"), place
                )
        with under("gas_composition"):
            check_composition(table.gas_composition, ENTHALPY, sum(table.gas_composition.values()))
    elif table.gas_composition:
        raise Mistake(
            msg("only a waste-heat boiler has it"), msg("Describe a fuel under [fuels.NAME]"), "gas_composition"
        )
    elif table.fuel is None:
        raise Mistake(msg("this key is required"), msg("Name a fuel: {choices}", choices=", ".join(fuels)), "fuel")
    elif table.fuel not in fuels:
        raise Mistake(msg('no fuel is called "{fuel}"', fuel=table.fuel), suggestion(table.fuel, fuels), "fuel")


def _model(table: BoilerTable, barometric: float, edition: int) -> Boiler:
    usual_leakage = _WASTE_HEAT_LEAKAGE if table.kind == "waste_heat" else 0.0
    model = Boiler(
        **{name: getattr(table, name) for name in _SAME_NAME},
        rated_steam=table.rated_output.steam,
        rated_heat=table.rated_output.heat,
        air_leakage=usual_leakage if table.air_leakage is None else table.air_leakage,
        barometric=barometric,
        wet_signals=frozenset(name for name, signal in table.signals.items() if signal.basis == "wet"),
        grate=table.has_grate,
    )
    if edition == 1:
        model = replace(model, grate=False, short_casing_form=True, ignores_gas_temp=True, ignores_saturation=True)
    if table.drying_gas:
        model = replace(model, drying_gas_share=table.drying_gas.share, drying_gas_temp=table.drying_gas.temp)
    if table.atomising:
        enthalpy = float(water.steam_enthalpy(table.atomising.pressure, table.atomising.temp))
        if math.isnan(enthalpy):
            raise Mistake(msg("this is water, not steam"), msg("Check the pressure and the temperature"), "atomising")
        model = replace(model, atomising_steam=table.atomising.steam, atomising_enthalpy=enthalpy)
    return model


def _signals(table: BoilerTable, around: Surroundings) -> dict[str, Signal]:
    signals = {}
    for name, entry in table.signals.items():
        with under(f"signals.{name}"):
            check_known(name, SIGNALS, msg("this signal is not known"))
            signals[name] = build_any_signal(name, entry, around, table.shared_meters)
            if signals[name].by_volume and WEIGHED_AT[name] not in table.signals:
                raise Mistake(
                    msg("a flow by volume needs the water's temperature"),
                    msg("Add the signal {name}", name=WEIGHED_AT[name]),
                )
    return signals


def _regime(setup: BoilerSetup) -> tuple[RegimePoint, ...]:
    points: list[RegimePoint] = []
    for number, row in enumerate(setup.table.regime, 1):
        with under(f"regime.#{number}"):
            with under("load"):
                load = setup.load_of(row.load)
                if any(math.isclose(load, point.load) for point in points):
                    raise Mistake(msg("an earlier point has the same load"), msg("Keep one of them"))
            points.append(regime_point(row, load, setup.model, setup.fuel, setup.rated.get("air_temp")))
    return tuple(sorted(points, key=lambda point: point.load))
