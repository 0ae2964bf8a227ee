"""Keys and signals that a plant file gives, and that nothing reads on that boiler or fuel."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

from config.boilers import BoilerSetup
from config.fuels import FuelTable, RawTable, heating_value_taken, priced_per
from engine.balance.losses import has_ash_analysis, q4_setting
from engine.combustion.fuel import Fuel
from engine.emissions.nox_levels import has_classes

# Patterns of dotted keys, whether they are idle here, and why. The first reason that fits is given.
Rule = tuple[str, object, str]

_OF_A_FIRE = (
    "q3 q4 q5_rated casing control hot_standby standby_loss fuel_from fly_ash_share slag_* fly_ash_combustibles "
    "preheated_air_ratio atomising drying_gas so3_share sulphur_retention nox nox_reference_o2 nox_calibration "
    "nox_limit recirculation probe_after accuracy.fuel accuracy.q3 accuracy.q4 accuracy.q6 target_* flue_per_* "
    "regime regime_conditions o2_min make_up_temp signals.flue_o2 signals.ro2 signals.h2 signals.ch4 signals.nox "
    "signals.fuel_temp signals.preheated_air_temp signals.air_humidity signals.recirculation signals.firing_rate "
    "signals.furnace_exit_temp signals.*_gas_*_temp signals.economiser_water_out_temp"
)
_OF_STEAM_FLOWS = (
    "blowdown blowdown_recovery target_blowdown make_up_temp steam_dryness reheat_share signals.blowdown_flow "
    "signals.saturated_steam_flow signals.reheat_* signals.spray_* signals.own_steam_flow"
)
_OF_STEAM = (
    "signals.steam_* signals.drum_pressure signals.feedwater_* signals.superheater_* rated.steam_* rated.feedwater_* "
    "rated.reheat_* regime_conditions.feedwater_temp"
)
_STEAM_STATE = ("steam_pressure", "steam_temp", "drum_pressure", "feedwater_pressure")
_OF_READINGS = (
    "measurement where source dead_values spike frozen_after twin_gap hold every on_change max_age rollover "
    "average_over spot separate_sample per_row"
)
_OF_THE_FURNACE_METHOD = (
    "nox.first_zone_fuel nox.jet_speed nox.burnout nox.flame_wall_efficiency nox.furnace_gas recirculation.entry"
)


def unused_in_boiler(setup: BoilerSetup) -> dict[str, str]:
    """The reason, by key below `[boilers.NAME]`."""
    written = dict(setup.settings["boiler"])
    written["signals"] = {"ro2" if name == "co2" else name: one for name, one in written.get("signals", {}).items()}
    rules = [*_by_kind(setup), *_of_the_steam(setup), *_of_the_signals(setup)]
    if setup.fuel:
        rules += [*_of_the_fire(setup, setup.fuel), *_of_nox(setup, setup.fuel)]
    return _matching(written, rules)


def unused_in_fuel(written: RawTable, table: FuelTable, fuel: Fuel) -> dict[str, str]:
    """The reason, by key below `[fuels.NAME]`. `table` also has what `like` brings."""
    gas, blend = table.kind == "gas", table.kind == "blend"
    per_heat = table.price and heating_value_taken(priced_per(table.price.per)[1], None)
    rules: list[Rule] = [
        ("composition basis moisture ash carbonate_co2 volatiles vapour lhv hhv", blend, "a blend has its parts' own"),
        ("class sulphur keep_composition", blend, "a blend has its parts' own"),
        ("parts by", not blend, 'only kind = "blend" has parts'),
        ("basis carbonate_co2 volatiles density class sulphur", gas, "it is for solids and liquids"),
        ("vapour reference_temp", fuel.unit != "Nm3", "it is for gases"),
        ("density", fuel.unit == "Nm3", "it is for solids and liquids"),
        ("volatiles class", table.kind == "liquid", "it is for solids"),
        (
            "volatiles",
            fuel.analysis and fuel.analysis.rank(fuel.lhv).startswith("brown"),
            "it tells only hard coals apart",
        ),
        ("class sulphur", not fuel.inferred, "the fuel has a composition"),
        ("basis", not table.composition, "the fuel has no composition"),
        ("carbonate_co2", not fuel.carbonate_co2, "it counts only above 2 %"),
        ("keep_composition", not table.like or "composition" in written, "no composition is borrowed through `like`"),
        ("price.heating_value", not per_heat, "the price is not for a unit of heat"),
    ]
    return _matching(written, rules)


def _matching(written: Mapping[str, Any], rules: list[Rule], place: str = "") -> dict[str, str]:
    found = {}
    for name, value in written.items():
        key = place + name
        fitting = (why for keys, idle, why in rules if idle and any(fnmatchcase(key, one) for one in keys.split()))
        if why := next(fitting, None):
            found[key] = why
        elif isinstance(value, Mapping):
            found |= _matching(value, rules, f"{key}.")
    return found


def _by_kind(setup: BoilerSetup) -> Iterator[Rule]:
    kind, signals = setup.model.kind, setup.signals
    yield _OF_A_FIRE, kind == "waste_heat", "a waste-heat boiler burns no fuel"
    yield "signals.o2 signals.co", kind == "waste_heat", "with no fuel it is only shown, and held to its limits"
    yield "signals.water_in_temp", kind == "waste_heat" and "water_out_temp" not in signals, "it needs water_out_temp"
    yield "heat_retention signals.gas_flow signals.gas_in_temp", kind != "waste_heat", "it is for waste-heat boilers"
    yield f"{_OF_STEAM_FLOWS} {_OF_STEAM}", kind == "hot_water", "a hot-water boiler makes no steam"
    water = "*.water_in_temp *.water_rise signals.water_flow signals.water_pressure"
    yield water, kind == "steam", "it is for hot-water boilers"
    yield "signals.water_flow signals.water_pressure", kind == "waste_heat", "the gas or a heat meter gives the output"
    yield _OF_STEAM_FLOWS, "heat_output" in signals, "the heat meter gives the output"


def _of_the_steam(setup: BoilerSetup) -> Iterator[Rule]:
    model, signals = setup.model, setup.signals
    reheats = model.reheat_share or "reheat_flow" in signals
    no_reheater = "there is no reheater (reheat_share or reheat_flow)"
    yield "signals.spray_*", not reheats, f"{no_reheater}, and the steam meter already counts a superheater's spray"
    yield "signals.reheat_* rated.reheat_*", not reheats, no_reheater
    yield "signals.spray_temp", "spray_flow" not in signals, "there is no spray_flow"
    blows = model.blowdown or "blowdown_flow" in signals
    yield "blowdown_recovery make_up_temp", not blows, "there is no blowdown or blowdown_flow"
    watched = setup.table.surfaces or any(name.startswith(("superheater_", "economiser_")) for name in signals)
    if not watched:
        by_meter = "heat_output" in signals and "steam_flow" not in signals and setup.fuel
        logged = [name for name in _STEAM_STATE if name in signals and signals[name].channels]  # a constant is rated
        yield " ".join(f"signals.{name}" for name in logged), by_meter, "the heat meter gives the output"
        stands_in = signals.keys().isdisjoint(("steam_pressure", "steam_temp"))
        from_drum = stands_in or blows or "saturated_steam_flow" in signals
        yield "signals.drum_pressure", not from_drum, "no blowdown or saturated steam leaves the drum"
    yield "signals.feedwater_flow", "steam_flow" not in signals, "it only checks steam_flow, and there is none"


def _of_the_signals(setup: BoilerSetup) -> Iterator[Rule]:
    signals, table = setup.signals, setup.table
    yield "signals.h2 signals.ch4 target_co", "co" not in signals, "with no co signal, q3 is not measured"
    yield "preheated_air_ratio", "preheated_air_temp" not in signals, "there is no preheated_air_temp signal"
    metered = not signals.keys().isdisjoint(("fuel_flow", "shared_fuel_flow"))
    yield "fuel_from", not metered, "the boiler has no fuel meter"
    yield "probe_after", not table.surfaces, "no surfaces are described"
    lone_superheater = "steam_temp" not in signals and not table.surfaces
    yield "signals.superheater_*", lone_superheater, "a superheater's duty needs steam_temp"
    before_heater = ("air_heater_gas_in_temp", "economiser_gas_out_temp", "hot_air_temp")
    why = "an air heater's duty also needs air_heater_gas_in_temp or hot_air_temp"
    yield "signals.air_heater_gas_out_temp", signals.keys().isdisjoint(before_heater), why
    for name, one in table.signals.items():
        key, signal = f"signals.{name}", signals.get(name)
        yield (
            " ".join(f"{key}.{part}" for part in _OF_READINGS.split()),
            one.value is not None,
            "the signal is a constant",
        )
        yield f"{key}.twin_gap", len(one.tag) < 2, "the signal has one sensor"
        yield f"{key}.max_age", not (one.on_change or one.spot), "it goes with on_change"
        if signal and signal.unit:
            counts = signal.rules.counter
            yield f"{key}.rollover", not counts, "the signal is no counter"
            yield f"{key}.spike {key}.frozen_after", counts, "a counter is not tested for it"
            yield f"{key}.spike {key}.frozen_after", one.on_change, "a signal logged on change is not tested for it"
            yield f"{key}.heating_value", not heating_value_taken(signal.unit, None), "the meter does not count heat"
            by_volume = signal.unit.fits("m3") or signal.unit.fits("m3/s")
            gas = setup.fuel is None or setup.fuel.unit == "Nm3"
            yield f"{key}.reference_temp", not (by_volume and gas), "the meter does not count plain m3 of gas"


def _of_the_fire(setup: BoilerSetup, fuel: Fuel) -> Iterator[Rule]:
    model, table = setup.model, setup.table
    yield "fly_ash_share slag_* fly_ash_combustibles accuracy.q6", not fuel.ash, "the fuel has no ash"
    yield "slag_temp", model.fly_ash_share == 1, "all the ash flies"
    yield "q4", has_ash_analysis(model, fuel), "the ash analysis gives q4"
    yield "accuracy.q4", not (has_ash_analysis(model, fuel) or q4_setting(model, fuel)), "there is no unburnt carbon"
    yield "atomising", fuel.kind != "liquid", "the fuel is no liquid"
    yield "so3_share sulphur_retention", not fuel.v_so2, "the fuel has no sulphur"
    yield "casing", table.q5_rated is not None, "q5_rated gives the casing's loss"
    steady = table.control == "modulating" and not table.hot_standby
    yield "standby_loss", steady, "the burner modulates, and the boiler is not kept hot (hot_standby)"
    yield (
        "signals.furnace_exit_temp",
        table.furnace is None and not _behind_the_furnace(setup),
        "no furnace is described",
    )
    yield "recirculation", "recirculation" not in setup.signals, "there is no recirculation signal"
    yield "recirculation.after recirculation.temp", table.furnace is None, "no furnace is described"


def _behind_the_furnace(setup: BoilerSetup) -> bool:
    """Whether the furnace's exit is the inlet of a surface whose duty is watched."""
    return any(surface.kind in ("superheater", "economiser", "air_heater") for surface in setup.table.surfaces[:1])


def _of_nox(setup: BoilerSetup, fuel: Fuel) -> Iterator[Rule]:
    table, kinds = setup.table, {part.kind for part, _ in fuel.heat_shares}
    by_furnace = table.nox_method("solid" in kinds) == "furnace"
    calibrated = table.nox_calibration is not None
    yield "nox.class nox.guaranteed", calibrated, "nox_calibration scales the estimate to what was measured"
    yield "nox.class", not has_classes(fuel), "the classes are for natural gas; give nox.guaranteed"
    no_method = "solid" in kinds and not by_furnace and table.nox.grate_area is None
    yield "nox.guaranteed", no_method, "a solid fuel's estimate needs the furnace table or nox.grate_area"
    scaled = table.nox.guaranteed or (table.nox.burner_class and has_classes(fuel))
    levels = "nox.burner nox.off_regime_map nox.staged_air nox.coarse_coal signals.recirculation"
    yield levels, scaled and not (calibrated or by_furnace), "the burner's class or guarantee sets the level of NOx"
    yield _OF_THE_FURNACE_METHOD, not by_furnace, "only the furnace method for NOx reads it"
    yield "nox.burner nox.off_regime_map nox.coarse_coal", by_furnace, "only the NOx correlation reads it"
    yield "nox.first_zone_fuel", not table.nox.staged_air, "it goes with nox.staged_air"
    yield "nox.grate_area nox.coarse_coal", "solid" not in kinds, "the fuel is no solid"
    yield "nox.coarse_coal", table.nox.grate_area is None, "it goes with nox.grate_area"
    yield "nox.burner", "gas" not in kinds, "the correlation knows only gas burners apart"
    burner = "nox.off_regime_map nox.staged_air signals.recirculation"
    yield burner, kinds == {"solid"} and not by_furnace, "a solid fuel's NOx follows it only in the furnace method"
