"""Kilns, ducts, fans, circulation and mills."""

import math
from typing import Any

from boilerhouse.desk.evaluation import Desk
from boilerhouse.desk.sheet import Sheet, figure, one
from engine import water
from engine.combustion.fuel import Fuel
from engine.combustion.products import actual_volume, gas_density, gas_volume
from engine.inside import auxiliaries
from engine.inside.kiln import Kiln
from engine.messages import Amount, msg

_HOTTEST = 2600.0  # °C, the end of the enthalpy table
_DRY_AIR = 1.293  # kg/Nm3
_FASTEST = 100.0  # m/s; beyond it the gas is no longer of one density


def kiln(
    desk: Desk,
    fuel: Fuel,
    temp: float | None,
    excess_air: float | None,
    air_temp: float,
    pyrometric: float,
    fuel_temp: float,
) -> Sheet:
    furnace = Kiln(fuel, air_temp, pyrometric, fuel_temp)
    if temp is not None and temp / pyrometric <= air_temp + 1:
        raise desk.refusal("temp", msg("The air alone is as hot as this"), msg("Check both temperatures"))
    found = furnace.at_excess_air(excess_air or 1.0) if temp is None else furnace.at_temperature(temp)
    if temp is None and math.isnan(found.calorimetric_temp):
        cause = msg("The flame would pass {temp}, where the gas tables end", temp=Amount(_HOTTEST, "degC", 0))
        raise desk.refusal("excess_air", cause, msg("Use more air or colder air"))
    if not found.alpha >= 1:
        most = Amount(min(_HOTTEST * pyrometric, furnace.at_excess_air(1.0).process_temp), "degC", 0)
        raise desk.refusal(
            "temp", msg("This fuel gives at most {temp}", temp=most), msg("Heat the air, or ask for less")
        )
    return Sheet(
        [
            figure("excess_air", msg("Excess air α"), found.alpha, "", 3),
            figure("temp", msg("Process temperature"), found.process_temp, "degC", 0),
            figure("calorimetric_temp", msg("Calorimetric temperature"), found.calorimetric_temp, "degC", 0),
            figure("v_gas", msg("Flue gas"), gas_volume(fuel, found.alpha), f"Nm3/{fuel.unit}", 2),
            figure("moisture", msg("Water in the dry gas"), found.moisture, "kg/kg", 4),
            figure("enthalpy", msg("Heat in the dry gas"), found.enthalpy, "kJ/kg", 0),
        ],
        notes=[
            msg("Both are per kg of dry gas. The heat is counted from 0 °C and leaves out the water's latent heat.")
        ],
    )


def _carried(
    desk: Desk, fuel: Fuel, fuel_flow: float, excess_air: float, temp: float, carries: str, pressure: float | None
) -> tuple[float, float]:
    """m3/s and kg/m3 in the duct. Air is counted dry, as a fan is chosen."""
    state = temp, pressure or desk.barometric
    if carries == "air":
        swell = one(actual_volume(1.0, *state))
        return fuel_flow * excess_air * fuel.v_air * swell, _DRY_AIR / swell
    flow = actual_volume(fuel_flow * gas_volume(fuel, excess_air), *state)
    return one(flow), one(gas_density(fuel, excess_air, *state))


def duct(desk: Desk, speed: float, ducts: int, **gas: Any) -> Sheet:
    flow, _ = _carried(desk, **gas)
    area = auxiliaries.duct_area(flow, speed, ducts)
    return Sheet(
        [
            figure("area", msg("Section of each duct"), area, "m2", 2),
            figure("side", msg("Side, if square"), math.sqrt(area), "m", 2),
            figure("diameter", msg("Diameter, if round"), math.sqrt(4 * area / math.pi), "m", 2),
            figure("volume_flow", msg("Gas flow when hot"), flow, "m3/s"),
        ]
    )


def draught(desk: Desk, fuel: Fuel, width: float, height: float, **duct: Any) -> Sheet:
    gas = (duct[name] for name in ("fuel_flow", "excess_air", "temp", "carries", "pressure"))
    flow, density = _carried(desk, fuel, *gas)
    speed = flow / (width * height * duct["ducts"])
    if speed > _FASTEST:
        cause = msg("The gas would move at {speed}", speed=Amount(speed, "m/s", 0))
        raise desk.refusal("width", cause, msg("Check the section and the fuel flow"))
    diameter = auxiliaries.equivalent_diameter(width * height, 2 * (width + height))
    loss = auxiliaries.draught_loss(duct["friction"], duct["length"], diameter, duct["local"], density, speed)
    power = auxiliaries.fan_power(flow, loss + duct["other_loss"], duct["fan_efficiency"])
    return Sheet(
        [
            figure("draught_loss", msg("Draught loss of the duct"), loss, "Pa"),
            figure("fan_power", msg("Fan power"), power, "kW"),
            figure("speed", msg("Gas speed"), speed, "m/s"),
            figure("volume_flow", msg("Gas flow when hot"), flow, "m3/s"),
            figure("density", msg("Gas density"), density, "kg/m3", 3),
            figure("equivalent_diameter", msg("Equivalent diameter"), diameter, "m", 2),
        ]
    )


def circulation(desk: Desk, height: float, pressure: float, void: float | None, mixture_density: float | None) -> Sheet:
    _, liquid, steam = water.saturation_state(pressure)
    mixture = mixture_density or auxiliaries.mixture_density(liquid, steam, (void or 0) / 100)
    if not steam - 1e-9 <= mixture <= liquid:
        low, high = Amount(steam, "kg/m3"), Amount(liquid, "kg/m3")
        cause = msg("It must be from {low} to {high}", low=low, high=high)
        raise desk.refusal("mixture_density", cause, msg("Check the number and its unit"))
    return Sheet(
        [
            figure(
                "head", msg("Circulation head"), auxiliaries.circulation_head(height, liquid, mixture) / 1000, "kPa", 2
            ),
            figure("water_density", msg("Density of boiling water"), liquid, "kg/m3"),
            figure("mixture_density", msg("Density of the mixture"), mixture, "kg/m3"),
        ]
    )


def ball_mill(desk: Desk, diameter: float, share: float) -> Sheet:
    critical = 60 * auxiliaries.critical_mill_speed(diameter)
    return Sheet(
        [
            figure("critical_rpm", msg("Critical speed, turns a minute"), critical),
            figure("working_rpm", msg("Working speed, turns a minute"), critical * share / 100),
        ]
    )
