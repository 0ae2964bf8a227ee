"""A waste-heat boiler's verification, beside what was measured."""

import math
from dataclasses import replace

from boilerhouse.desk.evaluation import Desk
from boilerhouse.desk.points import balanced_moment, latest_balance, origin_of
from boilerhouse.desk.sheet import Figure, Sheet, figure, one
from boilerhouse.desk.sheets.surfaces import END_TEMPERATURES
from boilerhouse.diagnostics.fouling import is_verified, label_of, watches
from boilerhouse.diagnostics.rebalanced import Replay
from boilerhouse.output.display import Signed
from boilerhouse.output.table import Cell, Column, Table
from config.boilers import BoilerSetup
from config.inside import constants_of, gas_path_of
from engine import water
from engine.balance.boiler import Boiler
from engine.balance.output import heat_per_kg_of_steam
from engine.balance.waste_heat import DEFAULT_AIR_TEMP, heat_given
from engine.combustion.enthalpy import mixture_enthalpy
from engine.errors import InputError
from engine.inside.verification import LEAST_MARGIN, InletConditions, Stage, Verification, verify
from engine.messages import Amount, Message, msg
from engine.series import Millis, floats


def verification(
    desk: Desk, at: Millis | None, air_leakage: float | None, fouling: float | None, **given: float | None
) -> Sheet:
    """What is not given comes from the stored moment; with both gas figures given and no time, from the rating."""
    by_hand = given["gas_flow"] is not None and given["gas_temp"] is not None
    stored = balanced_moment(desk, at) if at is not None or (not by_hand and latest_balance(desk)) else None
    setup = stored.setup if stored else desk.site.boiler(desk.boiler, desk.now)
    duty, surfaces = _duty(desk, setup, stored, given), gas_path_of(setup).surfaces
    model = setup.model if air_leakage is None else replace(setup.model, air_leakage=air_leakage)
    surfaces = surfaces if fouling is None else tuple(replace(surface, fouling=fouling) for surface in surfaces)
    found = verify(model, surfaces, duty, 0.0, constants_of(setup))
    if not found.converged.all():
        raise InputError(
            desk.boiler, msg("The verification did not converge"), msg("Check the gas flow and its temperature")
        )

    figures, tables = _totals(model, duty, found), [_stages(found)]
    notes = [_conditions(duty)]
    if stored and is_verified(setup) and all(value is None for value in (air_leakage, fouling, *given.values())):
        (watch,) = watches(stored)
        figures.insert(3, figure("fouling", msg("Fouling that explains the flue, m²·K/W"), watch.fouling, "", 4))
        tables.insert(0, _gaps(stored, found))
        notes = [
            origin_of(stored),
            *notes,
            msg("A flue that is hotter than calculated, with less steam, means fouling."),
        ]
    boiling = water.saturation_state(one(duty.pressure)).temp
    steaming = any(s.surface.kind == "economiser" and one(s.inner_out) > boiling - 0.1 for s in found.stages)
    return Sheet(figures, tables, notes, [msg("Water boils in the economiser.")] if steaming else [])


def _duty(desk: Desk, setup: BoilerSetup, stored: Replay | None, given: dict[str, float | None]) -> InletConditions:
    known = dict(setup.rated) | ({name: one(values) for name, values in stored.signals.items()} if stored else {})
    known["steam_pressure"] = known.get("drum_pressure", known.get("steam_pressure", math.nan))
    known["gas_temp"] = known.get("gas_in_temp", math.nan)
    values = {name: known.get(name, math.nan) if value is None else value for name, value in given.items()}
    for name, value in values.items():
        if math.isnan(value):
            raise desk.refusal(name, msg("It is neither stored nor in the plant file"), msg("Give a value"))
    flow, temp, pressure, feed = (values[name] for name in ("gas_flow", "gas_temp", "steam_pressure", "feedwater_temp"))
    boiling = water.saturation_state(pressure).temp
    cause = msg("Water boils at {temp} at this pressure", temp=Amount(boiling, "degC", 0))
    if not temp > boiling + LEAST_MARGIN:
        cure = msg("The gas must be at least {margin} hotter", margin=Amount(LEAST_MARGIN, "K", 0))
        raise desk.refusal("gas_temp", cause, cure)
    if feed >= boiling:
        raise desk.refusal("feedwater_temp", cause, msg("Check the pressure and the temperature"))
    return InletConditions(flow, temp, pressure, feed, known.get("air_temp", DEFAULT_AIR_TEMP))


def _conditions(duty: InletConditions) -> Message:
    return msg(
        "For {flow} of gas at {temp}, steam at {pressure} and feedwater at {feed}.",
        flow=Amount(one(duty.gas_flow), "Nm3/s", 2),
        temp=Amount(one(duty.gas_temp), "degC", 0),
        pressure=Amount(one(duty.pressure), "MPa", 2),
        feed=Amount(one(duty.feedwater_temp), "degC", 0),
    )


def _totals(model: Boiler, duty: InletConditions, found: Verification) -> list[Figure]:
    """The two heats are worked out again by the monitoring balance, as a check on the verification."""
    per_nm3 = heat_given(model.gas_composition, duty.gas_temp, found.flue_temp, model.air_leakage, duty.air_temp)
    given = model.heat_retention * one(per_nm3)
    state = {"steam_pressure": duty.pressure, "feedwater_temp": duty.feedwater_temp, "steam_temp": found.steam_temp}
    taken = found.steam * heat_per_kg_of_steam(model, {name: floats(value) for name, value in state.items()})[0]
    efficiency = 100 * given / one(mixture_enthalpy(model.gas_composition, duty.gas_temp))
    return [
        figure("steam", msg("Steam flow"), found.steam, "kg/s", 2),
        figure("steam_temp", msg("Steam temperature"), found.steam_temp, "degC", 0),
        figure("flue_temp", msg("Flue temperature"), found.flue_temp, "degC", 0),
        figure("efficiency", msg("Share of the gas's heat used"), efficiency, "%"),
        figure("heat_from_gas", msg("Heat given by the gas"), given * one(duty.gas_flow) / 1000, "MW", 3),
        figure("heat_to_water", msg("Heat taken by water and steam"), taken / 1000, "MW", 3),
    ]


def _stages(found: Verification) -> Table:
    def row(stage: Stage) -> list[Cell]:
        temps = (stage.gas_in, stage.gas_out, stage.inner_in, stage.inner_out)
        figures = (stage.heat / 1000, *temps, stage.difference, stage.transfer.speed, stage.transfer.overall)
        return [label_of(stage.surface.name), *map(one, figures)]

    columns = [
        Column("surface", msg("Surface")),
        Column("duty", msg("Duty"), "MW", 2),
        *END_TEMPERATURES,
        Column("lmtd", "Δt", "K", 0),
        Column("speed", msg("Gas speed"), "m/s"),
        Column("overall", "K", "W/(m2 K)"),
    ]
    rows = {stage.surface.name: row(stage) for stage in found.stages}
    return Table.of(columns, rows, msg("Surface by surface"), key="surfaces")


def _gaps(stored: Replay, found: Verification) -> Table:
    compared = {
        "flue_temp": (msg("Flue temperature"), found.flue_temp, "degC", "K", 1),
        "steam_flow": (msg("Steam flow"), found.steam, "kg/s", "kg/s", 2),
        "steam_temp": (msg("Steam temperature"), found.steam_temp, "degC", "K", 1),
    }
    rows: dict[str, list[Cell]] = {}
    for name, (label, values, unit, gap_unit, digits) in compared.items():
        if name in stored.signals:
            calculated, measured = one(values), one(stored.signals[name])
            gap = Signed(measured - calculated, gap_unit, digits)
            rows[name] = [label, Amount(calculated, unit, digits), Amount(measured, unit, digits), gap]
    columns = [
        Column("figure", ""),
        Column("calculated", msg("Calculated")),
        Column("measured", msg("Measured")),
        Column("gap", msg("Gap")),
    ]
    return Table.of(columns, rows, msg("Against the measurements"), key="gaps")
