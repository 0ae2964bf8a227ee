"""The formulas of a heat balance in the order they are worked, each beside the engine's own result."""

import math

from boilerhouse.desk.formulas import Working
from boilerhouse.desk.sheet import one
from boilerhouse.diagnostics.rebalanced import Replay
from engine import notes, water
from engine.balance import formulas
from engine.balance.casing import q5_setting
from engine.balance.losses import PPM_PER_PERCENT, condensed_heat, extra_vapour_heat, has_ash_analysis
from engine.balance.output import DEFAULT_WATER_PRESSURE
from engine.balance.waste_heat import DEFAULT_AIR_TEMP, heat_given
from engine.combustion.enthalpy import air_enthalpy, ash_enthalpy, gas_enthalpy, mixture_enthalpy, species_enthalpy
from engine.combustion.products import dry_volume, o2_for_unburnt
from engine.messages import msg
from engine.signals import SIGNALS

_STEAM_TABLES = msg("Steam tables, IAPWS-IF97")
_GAS_TABLE = msg("Table of gas enthalpies")
_SETTING = msg("The boiler's setting")
_ENTHALPIES = {
    "steam": ("h_steam", msg("Enthalpy of the steam")),
    "feedwater": ("h_feed", msg("Enthalpy of the feedwater")),
    "blowdown": ("h_boiling", msg("Enthalpy of boiling water")),
    "saturated_steam": ("h_saturated", msg("Enthalpy of saturated steam")),
    "reheat_in": ("h_in", msg("Enthalpy before the reheater")),
    "reheat_out": ("h_out", msg("Enthalpy after the reheater")),
    "spray": ("h_spray", msg("Enthalpy of the spray water")),
}


def steps_of(found: Replay) -> Working:
    work = Working()
    if found.setup.fuel is None:
        _waste_heat(work, found)
        return work
    for part in (_output, _excess_air, _available_heat, _flue_loss, _other_losses, _efficiencies):
        part(work, found)
    return work


def _output(work: Working, found: Replay) -> None:
    signals, output, model, label = found.signals, found.balance.output, found.setup.model, msg("Heat output")
    if "heat_output" in signals:
        work.look_up("Q", label, output.heat, "kW", msg("Heat meter"))
    elif model.kind == "hot_water":
        pressure = signals.get("water_pressure", DEFAULT_WATER_PRESSURE)
        for end, name in (("in", msg("Enthalpy of the inlet water")), ("out", msg("Enthalpy of the outlet water"))):
            work.look_up(
                f"h_{end}", name, water.water_enthalpy(pressure, signals[f"water_{end}_temp"]), "kJ/kg", _STEAM_TABLES
            )
        work.know(G=signals["water_flow"])
        work.step("Q", label, "G × (h_out − h_in)", output.heat, "kW")
    else:
        work.step("Q", label, _steam_terms(work, found), output.heat, "kW")
    work.know(D=output.steam, D_rated=model.rated_steam or math.nan, Q_rated=model.nominal_heat)
    work.step("load", msg("Load"), "100 × D / D_rated" if model.rated_steam else "100 × Q / Q_rated", output.load, "%")


def _steam_terms(work: Working, found: Replay) -> str:
    output = found.balance.output
    for name, enthalpy in output.enthalpies.items():
        work.look_up(*_ENTHALPIES[name], enthalpy, "kJ/kg", _STEAM_TABLES)
    terms = {
        "steam": ("D", "h_steam − h_feed"),
        "blowdown": ("D_blowdown", "h_boiling − h_feed"),
        "saturated_steam": ("D_saturated", "h_saturated − h_feed"),
        "reheat": ("D_reheat", "h_out − h_in"),
        "spray": ("D_spray", "h_out − h_spray"),
    }
    used = [(terms[name][0], flow, terms[name][1]) for name, flow in output.flows.items()]
    work.know(**{symbol: flow for symbol, flow, _ in used})
    return " + ".join(f"{symbol} × ({rise})" for symbol, _, rise in used)


def _excess_air(work: Working, found: Replay) -> None:
    fuel, now, signals, wet = found.balance.fuel, found.balance.conditions, found.signals, found.setup.model.wet_signals
    assert fuel is not None and now is not None
    work.know(V0=fuel.v_air, V_dry0=fuel.v_dry, V_gas0=fuel.v_gas, V_RO2=fuel.v_ro2, V_N2=fuel.v_n2, V_H2O=fuel.v_h2o)
    co, h2, ch4 = (0.0 if math.isnan(one(ppm)) else one(ppm) / PPM_PER_PERCENT for ppm in (now.co, now.h2, now.ch4))
    o2, ro2 = (one(signals.get(name, math.nan)) for name in ("o2", "ro2"))
    work.know(CO=co, H2=h2, CH4=ch4, O2=o2, O2_read=o2, RO2=ro2, Δα=now.leakage)
    label, doubts = (
        msg("Excess air at the probe"),
        {note.subject for note in found.balance.notes if note.reason == notes.IMPOSSIBLE_FOR_FUEL},
    )
    if not math.isnan(o2) and "o2" not in doubts:
        if co or h2 or ch4:
            burnt = " − 0.5 × CO" + " − 0.5 × H2 − 2 × CH4" * bool(h2 or ch4)
            work.step(
                "O2",
                msg("O2 left once the unburnt gas burns"),
                f"O2_read{burnt}",
                o2 - o2_for_unburnt(co, h2, ch4),
                "%",
            )
        formula = "1 + V_gas0 × O2 / (V0 × (21 − 1.0161 × O2))" if "o2" in wet else "1 + V_dry0 / V0 × O2 / (21 − O2)"
        work.step("α_probe", label, formula, now.probe_alpha)
    elif not math.isnan(ro2) and "ro2" not in doubts:
        extra = "V_gas0) / (1.0161 × V0)" if "ro2" in wet else "V_dry0) / V0"
        work.step("α_probe", label, f"1 + (100 × V_RO2 / (RO2 + CO) − {extra}", now.probe_alpha)
    else:
        work.look_up("α_probe", label, now.probe_alpha, "", SIGNALS["flue_o2"].label)
    if "flue_o2" in signals and not math.isnan(one(signals["flue_o2"])):
        work.look_up("Δα", msg("Air leaking in after the probe, Δα"), now.leakage, "", SIGNALS["flue_o2"].label)
    work.step("α", msg("Excess air at the flue"), "α_probe + Δα", now.excess_air)


def _available_heat(work: Working, found: Replay) -> None:
    fuel, now, model, losses = found.balance.fuel, found.balance.conditions, found.setup.model, found.balance.losses
    assert fuel is not None and now is not None
    unit, terms = f"kJ/{fuel.unit}", "LHV"
    work.know(LHV=fuel.lhv, HHV=fuel.hhv, h_cold=species_enthalpy("air", now.air_temp), CO2c=fuel.carbonate_co2)
    work.step("H_cold", msg("Enthalpy of the cold air"), "V0 × h_cold", air_enthalpy(fuel, now.air_temp), unit)
    if now.fuel_temp is not None:
        work.know(c_fuel=fuel.heat_capacity + fuel.heat_capacity_slope * now.fuel_temp, t_fuel=now.fuel_temp)
        work.step(
            "Q_fuel", msg("Heat of the warm fuel"), "c_fuel × t_fuel", formulas.fuel_heat(fuel, now.fuel_temp), unit
        )
        terms += " + Q_fuel"
    if now.preheated_air_temp is not None:
        work.know(β=model.preheated_air_ratio or now.probe_alpha, H_warm=air_enthalpy(fuel, now.preheated_air_temp))
        work.step("Q_air", msg("Air heated from outside"), "β × (H_warm − H_cold)", losses.outside_air_heat, unit)
        terms += " + Q_air"
    if model.atomising_steam and fuel.kind == "liquid":
        work.know(G_atomising=model.atomising_steam, h_atomising=model.atomising_enthalpy)
        terms += " + G_atomising × (h_atomising − 2512)"
    work.step("Qp", msg("Available heat"), terms + " − 40.6 × CO2c" * bool(fuel.carbonate_co2), losses.available, unit)


def _flue_loss(work: Working, found: Replay) -> None:
    fuel, now, model = found.balance.fuel, found.balance.conditions, found.setup.model
    assert fuel is not None and now is not None
    work.know(**{f"h_{name}": species_enthalpy(name, now.flue_temp) for name in ("CO2", "N2", "H2O", "air")})
    work.know(h_ash=ash_enthalpy(now.flue_temp), A=fuel.ash, a_fly=model.fly_ash_share, q4=found.balance.losses.q4)
    unit, leaving = f"kJ/{fuel.unit}", "H_gas"
    formula = "V_RO2 × h_CO2 + V_N2 × h_N2 + V_H2O × h_H2O + (α − 1) × V0 × h_air"
    enthalpy = gas_enthalpy(fuel, now.excess_air, now.flue_temp, model.fly_ash_share)
    work.step(
        "H_gas",
        msg("Enthalpy of the flue gas"),
        formula + " + h_ash × A × a_fly / 100" * bool(fuel.ash),
        enthalpy,
        unit,
    )
    if humid := one(extra_vapour_heat(model, fuel, now)):
        work.look_up("Q_humid", msg("Heat of the air's water beyond 10 g/kg"), humid, unit, _GAS_TABLE)
        leaving = "(H_gas + Q_humid)"
    if model.condensing:
        latent = condensed_heat(model, fuel, now)
        work.look_up("Q_latent", msg("Heat of the water that condenses"), latent, unit, _STEAM_TABLES)
        leaving = f"({leaving.strip('()')} − Q_latent)"
    if model.drying_gas_share:
        drawn = gas_enthalpy(fuel, now.probe_alpha, model.drying_gas_temp, model.fly_ash_share)
        work.look_up("H_drawn", msg("Enthalpy of the gas drawn off for drying"), drawn, unit, _GAS_TABLE)
        work.know(r=model.drying_gas_share)
        leaving = f"(1 − r) × {leaving} + r × H_drawn"
    work.step(
        "q2", msg("Flue-gas loss q2"), f"({leaving} − α × H_cold) × (100 − q4) / Qp", found.balance.losses.q2, "%"
    )


def _other_losses(work: Working, found: Replay) -> None:
    fuel, now, model, losses = found.balance.fuel, found.balance.conditions, found.setup.model, found.balance.losses
    assert fuel is not None and now is not None
    if math.isnan(one(now.co)):
        work.look_up("q3", msg("Unburnt gas q3"), losses.q3, "%", _SETTING)
    else:
        work.know(V_dry=dry_volume(fuel, now.probe_alpha))
        unburnt = "(126.4 × CO + 108 × H2 + 358.2 × CH4)" if one(now.h2) or one(now.ch4) else "126.4 × CO"
        work.step("q3", msg("Unburnt gas q3"), f"{unburnt} × V_dry × (100 − q4) / Qp", losses.q3, "%")
    if has_ash_analysis(model, fuel):
        known = [share for share in (model.slag_combustibles, model.fly_ash_combustibles) if share is not None]
        work.know(G_slag=known[0], G_fly=known[-1])
        formula = "((1 − a_fly) × G_slag / (100 − G_slag) + a_fly × G_fly / (100 − G_fly)) × 32700 × A / Qp"
        work.step("q4", msg("Unburnt carbon q4"), formula, losses.q4, "%")
    else:
        work.look_up("q4", msg("Unburnt carbon q4"), losses.q4, "%", _SETTING)
    work.know(
        q5_rated=q5_setting(model, fuel, losses.besides_casing), h_slag=ash_enthalpy(model.slag_temp), q6=losses.q6
    )
    if fuel.ash:
        work.step("q6", msg("Slag loss q6"), "(1 − a_fly) × h_slag × A / Qp", losses.q6, "%")
    if model.short_casing_form:
        work.step("q5", msg("Casing loss q5"), "100 × q5_rated / load", losses.q5, "%")
    else:
        work.step(
            "K",
            msg("Heat left for the output and the casing"),
            "100 − q2 − q3 − q4 − q6",
            100 - losses.besides_casing,
            "%",
        )
        work.step(
            "q5", msg("Casing loss q5"), "K × q5_rated / (q5_rated + (K − q5_rated) × load / 100)", losses.q5, "%"
        )


def _efficiencies(work: Working, found: Replay) -> None:
    result = found.balance
    assert result.fuel is not None
    work.know(B_meter=found.signals.get("fuel_flow", math.nan))
    work.step("η", msg("Gross efficiency"), "100 − q2 − q3 − q4 − q5 − q6", result.efficiency, "%")
    work.step("B", msg("Fuel flow"), "100 × Q / (η × Qp)", result.fuel_flow, f"{result.fuel.unit}/s")
    work.step("η_HHV", msg("Efficiency on the higher value"), "η × Qp / (Qp + HHV − LHV)", result.efficiency_hhv, "%")
    needs = msg("Blowdown, own steam and electricity")
    work.look_up("Q_own", msg("Own needs"), result.own_needs, "kW", needs)
    work.step("η_net", msg("Net efficiency"), "η × (1 − Q_own / Q)", result.efficiency_net, "%")
    if not math.isnan(one(result.efficiency_direct)):
        work.step("η_direct", msg("Direct efficiency"), "100 × Q / (B_meter × Qp)", result.efficiency_direct, "%")


def _waste_heat(work: Working, found: Replay) -> None:
    signals, model, result = found.signals, found.setup.model, found.balance
    air_temp, gas = signals.get("air_temp", DEFAULT_AIR_TEMP), model.gas_composition
    work.know(L=model.air_leakage, φ=model.heat_retention, V=signals["gas_flow"])
    work.know(h_air=species_enthalpy("air", signals["flue_temp"]), h_cold=species_enthalpy("air", air_temp))
    work.look_up("H_in", msg("Enthalpy of the entering gas"), result.losses.available, "kJ/Nm3", _GAS_TABLE)
    work.look_up(
        "H_out", msg("Enthalpy of the flue gas"), mixture_enthalpy(gas, signals["flue_temp"]), "kJ/Nm3", _GAS_TABLE
    )
    given = heat_given(gas, signals["gas_in_temp"], signals["flue_temp"], model.air_leakage, air_temp)
    work.step("ΔH", msg("Heat given by the gas"), "H_in − H_out − L × (h_air − h_cold)", given, "kJ/Nm3")
    work.step("q2", msg("Flue-gas loss q2"), "100 × (1 − ΔH / H_in)", result.losses.q2, "%")
    work.step("q5", msg("Casing loss q5"), "100 × (1 − φ) × ΔH / H_in", result.losses.q5, "%")
    work.step("η", msg("Gross efficiency"), "100 − q2 − q5", result.efficiency, "%")
    if math.isnan(one(result.efficiency_direct)):
        work.step("Q", msg("Heat output"), "φ × V × ΔH", result.output.heat, "kW")
    else:
        _output(work, found)
        work.step("η_direct", msg("Direct efficiency"), "100 × Q / (V × H_in)", result.efficiency_direct, "%")
