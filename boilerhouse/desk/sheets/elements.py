"""One surface, from figures given by hand."""

import math
from typing import Any

from boilerhouse.desk.evaluation import Desk
from boilerhouse.desk.sheet import Sheet, figure, one
from config.geometry import TubesTable
from config.mistakes import Mistake, under
from engine import water
from engine.balance.boiler import Boiler
from engine.combustion.enthalpy import gas_enthalpy
from engine.combustion.fuel import Fuel
from engine.combustion.products import gas_volume
from engine.inside import radiant as shine
from engine.inside import tube_banks
from engine.inside.radiation import Gas, radiant_flux
from engine.inside.surface import Tubes
from engine.messages import msg

_FORMULAS_HOLD = (1500, 100_000)  # Re


def radiant(desk: Desk, area: float, wall_efficiency: float, temp: float | None, **more: float) -> Sheet:
    if more["flux"]:
        heat = more["flux"] * area
    elif temp is not None:
        heat = one(radiant_flux(wall_efficiency, more["emissivity"], temp)) * area
    elif area > more["wall_area"]:
        raise desk.refusal("area", msg("It is more than all the walls"), msg("Check the number and its unit"))
    else:
        walls = more["mean_wall_efficiency"], more["wall_area"]
        heat = one(shine.share_of_furnace(1000 * more["wall_heat"], more["unevenness"], wall_efficiency, area, *walls))
    figures = [
        figure("duty", msg("Duty"), heat / 1000, "MW", 2),
        figure("flux", msg("Heat flux"), heat / area, "kW/m2"),
    ]
    if more["fuel_flow"]:
        figures.append(figure("from_furnace", msg("From the furnace"), heat / more["fuel_flow"], "kJ/kg", 0))
    return Sheet(figures)


def festoon(
    desk: Desk, pitch_ratio: float | None, row_share: float | None, behind: str, rows: int, area: float, flux: float
) -> Sheet:
    one_row = row_share or shine.row_share(pitch_ratio or 1, behind == "wall")
    caught = shine.festoon_share(one_row, rows)
    return Sheet(
        [
            figure("duty", msg("Duty"), caught * area * flux / 1000, "MW", 2),
            figure("share", msg("Share caught by all rows"), caught, "", 3),
            figure("row_share", msg("Share caught by one row"), one_row, "", 3),
        ]
    )


def platens(desk: Desk, fuel: Fuel, fuel_flow: float, excess_air: float, **given: Any) -> Sheet:
    from_gas = _given_by_gas(desk, fuel, excess_air, given, 1000 * given["other_heat"] / fuel_flow)
    temp = (given["gas_in_temp"] + given["gas_out_temp"]) / 2
    beam = shine.platen_beam_length(given["height"], given["pitch"], given["depth"])
    emissivity = Gas.of_fuel(fuel, excess_air, Boiler.fly_ash_share).emissivity(beam, temp)
    view = shine.platen_view(given["pitch"], given["depth"])
    bank = shine.Platens(given["inlet_area"], given["outlet_area"], view, given["return_factor"])
    received = bank.received(given["flux"], fuel_flow)
    radiated = received - bank.passed_on(received, emissivity, temp, shine.platen_fuel_factor(fuel), fuel_flow)
    inlet = water.steam_enthalpy(given["steam_pressure"], given["steam_temp"])
    if math.isnan(one(inlet)):
        raise desk.refusal("steam_temp", msg("This is water, not steam"), msg("Check the pressure and the temperature"))
    heat = (from_gas + radiated) * fuel_flow
    gain, outlet = shine.steam_after(
        heat, given["steam_flow"], inlet, given["outlet_pressure"] or given["steam_pressure"]
    )
    if not given["steam_temp"] - 50 < one(outlet) < given["gas_in_temp"] or from_gas <= 0:
        raise desk.refusal("steam_flow", msg("The steam and the gas can't exchange this heat"), msg("Check both flows"))
    return Sheet(
        [
            figure("steam_out_temp", msg("Steam outlet temperature"), outlet, "degC", 0),
            figure("steam_gain", msg("Gain of the steam"), gain, "kJ/kg"),
            figure("duty", msg("Duty"), heat / 1000, "MW", 2),
            figure("from_gas", msg("From the gas"), from_gas, f"kJ/{fuel.unit}", 0),
            figure("from_furnace", msg("From the furnace"), radiated, f"kJ/{fuel.unit}", 0),
            figure("beam_length", msg("Beam length"), beam, "m", 3),
            figure("emissivity", msg("Gas emissivity"), emissivity, "", 3),
        ]
    )


def tube_bank(desk: Desk, fuel: Fuel, fuel_flow: float, excess_air: float, area: float | None, **given: Any) -> Sheet:
    duty = fuel_flow * _given_by_gas(desk, fuel, excess_air, given)
    gas_in, gas_out, cold, warm = (given[f"{name}_temp"] for name in ("gas_in", "gas_out", "inner_in", "inner_out"))
    difference = one(tube_banks.log_mean_difference(gas_in - warm, gas_out - cold))
    if math.isnan(difference) or warm < cold:
        cause = msg("The gas must be the hotter at both ends, and the water or steam must not cool")
        raise desk.refusal("inner_out_temp", cause, msg("Check the four temperatures"))
    gas, flow = Gas.of_fuel(fuel, excess_air, Boiler.fly_ash_share), fuel_flow * gas_volume(fuel, excess_air)
    bank = tube_banks.transfer(
        _tubes(desk, given), gas, flow, (gas_in + gas_out) / 2, (cold + warm) / 2, given["fouling"]
    )
    figures = [
        figure("duty", msg("Duty"), duty / 1000, "MW", 2),
        figure("area_needed", msg("Heating surface needed"), 1000 * duty / (bank.overall * difference), "m2", 0),
        figure("overall", msg("Heat transfer K"), bank.overall, "W/(m2 K)"),
        figure("convection", msg("Convection"), bank.convection, "W/(m2 K)"),
        figure("radiation", msg("Radiation"), bank.radiation, "W/(m2 K)"),
        figure("lmtd", msg("Mean temperature difference"), difference, "K"),
        figure("speed", msg("Gas speed"), bank.speed, "m/s"),
        figure("reynolds", msg("Reynolds number"), bank.reynolds, "", 0),
    ]
    warnings = []
    if not _FORMULAS_HOLD[0] <= one(bank.reynolds) <= _FORMULAS_HOLD[1]:
        warnings.append(msg("The Reynolds number is outside 1,500 to 100,000, where the formulas hold."))
    if area:
        fouling = given["fouling"] + one(tube_banks.added_fouling(bank.overall, 1000 * duty / (area * difference)))
        figures.insert(2, figure("fouling", msg("Fouling e, m²·K/W"), fouling, "", 4))
        if fouling < 0:
            warnings.append(msg("Even bare tubes would pass less heat than this. Check the temperatures and the area."))
    return Sheet(figures, notes=[msg("The bank is taken as counterflow.")], warnings=warnings)


def _given_by_gas(desk: Desk, fuel: Fuel, alpha: float, given: dict[str, Any], elsewhere: float = 0.0) -> float:
    if given["gas_out_temp"] >= given["gas_in_temp"]:
        raise desk.refusal(
            "gas_out_temp", msg("The gas must leave colder than it came"), msg("Check both temperatures")
        )
    before, after = (gas_enthalpy(fuel, alpha, given[f"gas_{end}_temp"], Boiler.fly_ash_share) for end in ("in", "out"))
    return one(shine.heat_from_gas(given["retention"], before, after, elsewhere))


def _tubes(desk: Desk, given: dict[str, Any]) -> Tubes:
    """They pass through the plant file's own checks."""
    table: dict[str, Any] = {name: f"{given[name]:.3f} mm" for name in ("diameter", "pitch_across", "pitch_along")}
    table |= {"gas_area": f"{given['gas_area']:.4f} m2", "rows": given["rows"], "arrangement": given["arrangement"]}
    try:
        with under(""):
            return Tubes(**dict(TubesTable.model_validate(table)))
    except Mistake as found:
        cure = msg("A pitch runs from centre to centre; check it and the diameter")
        raise desk.refusal(found.key, msg("The tubes would touch"), cure) from None
