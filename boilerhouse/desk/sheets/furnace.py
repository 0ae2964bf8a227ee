"""Verifying a described furnace, and sizing a new one."""

import math
from typing import Any

from boilerhouse.desk.evaluation import Desk
from boilerhouse.desk.points import Point, operating_point
from boilerhouse.desk.sheet import Figure, Sheet, figure, one
from config.inside import burners_of
from engine.balance.boiler import TYPICAL_STEAM_HEAT, Boiler
from engine.balance.losses import q3_setting, q4_setting
from engine.combustion.fuel import Fuel
from engine.constants import KELVIN
from engine.emissions.nox_furnace import rated_nox
from engine.errors import InputError
from engine.inside.furnace import Chamber, Firing, Furnace, flame_of, released_by_fuel, section_load, volume_load
from engine.inside.sizing import depth_for_burners, section_load_limits, sized
from engine.messages import Amount, Message, msg
from ingest.pipeline.firing import chamber_of
from ingest.pipeline.inside_columns import inside_columns
from ingest.pipeline.nox import has_estimate, is_rough, method_of, nox_method, rough_range

_USUAL_EFFICIENCY = 0.92  # only to tell a small boiler from a large one


def verification(desk: Desk, exit_temp: float | None, **state: Any) -> Sheet:
    point = operating_point(desk, **state)
    chamber = chamber_of(point.setup, point.signals, point.balance)
    assert chamber is not None
    figures, warnings = _furnace_figures(desk, chamber), _load_warnings(chamber)
    measured = exit_temp or one(point.signals.get("furnace_exit_temp", math.nan))
    if not math.isnan(measured):
        psi = one(chamber.wall_efficiency_for(measured))
        figures[2:2] = [
            figure("exit_temp_measured", msg("Furnace exit, measured"), measured, "degC", 0),
            figure("wall_efficiency", msg("Wall efficiency from the exit temperature"), psi, "", 3),
        ]
        if math.isnan(psi):
            warnings.append(
                msg("No wall could give this exit temperature. Check the thermometer and the furnace's size.")
            )
    return Sheet([*figures, *_nox(point, chamber)], notes=[point.origin, nox_method(point.setup)], warnings=warnings)


def sizing(desk: Desk, fuel: Fuel, fuel_input: float, exit_temp: float, throat: float | None, **given: Any) -> Sheet:
    usual, air = Boiler("steam"), given["hot_air_temp"]
    q4, steam = q4_setting(usual, fuel), 1000 * fuel_input * _USUAL_EFFICIENCY / TYPICAL_STEAM_HEAT
    released = released_by_fuel(fuel.lhv, q3_setting(usual, fuel), q4, 0.0)
    firing = Firing(fuel, 1000 * fuel_input / fuel.lhv, given["excess_air"], released, air, air, q4, given["retention"])
    shape = ("width", "depth", "wall_efficiency", "burner_height", "burner_tiers", "bottom", "coal")
    section = Furnace(math.nan, math.nan, rated_steam=steam, **{name: given[name] for name in shape})
    adiabatic = one(flame_of(section, firing).adiabatic_temp)
    if exit_temp >= adiabatic:
        cause = msg("The flame itself is only {temp}", temp=Amount(adiabatic, "degC", 0))
        raise desk.refusal("exit_temp", cause, msg("Ask for less, or use less air"))
    furnace = sized(section, firing, exit_temp)
    if furnace is None:
        cause = msg("No height gives it on this section: the iteration did not converge")
        raise desk.refusal("exit_temp", cause, msg("Use a smaller section or a lower temperature"))
    chamber, height = Chamber(furnace, firing), furnace.volume / furnace.section
    figures = [
        figure("height", msg("Height"), height, "m", 2),
        figure("wall_area", msg("Area of all the walls"), furnace.wall_area, "m2"),
        figure("volume", msg("Volume"), furnace.volume, "m3"),
        *_furnace_figures(desk, chamber),
    ]
    warnings = _load_warnings(chamber)
    if not 1 <= height / furnace.depth <= 8:
        warnings.append(
            msg("Furnaces are seldom lower than they are deep, or over eight times as high. Try another section.")
        )
    if throat:
        least, most = (Amount(depth, "m") for depth in depth_for_burners(throat, furnace.burner_tiers))
        figures.append(figure("least_depth", msg("Least depth for these burners"), least.value, "m", 2))
        if furnace.depth < least.value:
            warnings.append(
                msg("The flame may reach the far wall: the usual depth is {low} to {high}.", low=least, high=most)
            )
    return Sheet(figures, notes=[msg("The furnace is taken as a plain box with no air leaking in.")], warnings=warnings)


def _furnace_figures(desk: Desk, chamber: Chamber) -> list[Figure]:
    furnace, firing, leaving = chamber.furnace, chamber.firing, chamber.exit()
    if not leaving.converged.all():
        cause = msg("The exit temperature did not converge")
        raise InputError(desk.boiler or desk.topic.title, cause, msg("Check the load, the air and the furnace's size"))
    return [
        figure("adiabatic_temp", msg("Adiabatic temperature"), chamber.flame.adiabatic_temp, "degC", 0),
        figure("exit_temp", msg("Furnace exit, calculated"), leaving.temp, "degC", 0),
        figure("wall_heat", msg("Heat to the walls"), leaving.wall_heat / 1000, "MW", 2),
        figure("flux", msg("Heat flux"), leaving.wall_heat / furnace.wall_area, "kW/m2"),
        figure("section_load", msg("Section load"), 1000 * section_load(furnace, firing), "kW/m2", 0),
        figure("volume_load", msg("Volume load"), 1000 * volume_load(furnace, firing), "kW/m3", 0),
        figure("excess_air", msg("Excess air α"), firing.alpha, "", 3),
        figure("heat_released", msg("Heat released"), chamber.flame.released, f"kJ/{firing.fuel.unit}", 0),
        figure("emissivity", msg("Furnace emissivity"), leaving.emissivity, "", 3),
        figure("flame_parameter", msg("Flame position M"), chamber.flame_parameter, "", 3),
    ]


def _load_warnings(chamber: Chamber) -> list[Message]:
    load = one(section_load(chamber.furnace, chamber.firing))
    slagging, most = section_load_limits(chamber.furnace, chamber.firing.fuel)
    if chamber.furnace.bottom == "grate" or load <= slagging:
        return []
    if load > most:
        return [msg("The section load is above the limit of {limit}.", limit=Amount(1000 * most, "kW/m2", 0))]
    limit = Amount(1000 * slagging, "kW/m2", 0)
    return [msg("The section load is above {limit}, the limit for a coal that slags.", limit=limit)]


def _nox(point: Point, chamber: Chamber) -> list[Figure]:
    estimate = inside_columns(point.setup, point.signals, point.balance)["nox_mg_nm3"]
    if not has_estimate(point.setup):
        return []
    figures = [figure("nox", msg("NOx, estimated"), estimate, "mg/Nm3", 0)]
    if is_rough(point.setup):
        figures.append(Figure("nox_range", msg("NOx may be anywhere from"), rough_range(estimate.item(), "mg/Nm3")))
    if method_of(point.setup) == "furnace":
        rated = rated_nox(chamber, burners_of(point.setup), point.balance.output.load)
        thermal = 100 * rated.thermal / (rated.thermal + rated.fuel_and_prompt)
        figures += [
            figure("peak_temp", msg("Peak flame temperature"), rated.peak_temp - KELVIN, "degC", 0),
            figure("thermal_share", msg("Thermal part of NOx at full load"), thermal, "%", 0),
        ]
    return figures
