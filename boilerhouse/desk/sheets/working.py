"""The balance of a stored moment, step by step."""

import math
from collections.abc import Iterator

from boilerhouse.desk.evaluation import Desk
from boilerhouse.desk.points import origin_of, stored_moment
from boilerhouse.desk.sheet import Sheet, figure, one
from boilerhouse.desk.sheets.balances import NOT_A_CODE_TEST, main_figures, statement_tables
from boilerhouse.desk.steps import steps_of
from boilerhouse.diagnostics.rebalanced import Replay
from boilerhouse.output.display import Literally
from boilerhouse.output.fuel_names import fuel_name
from boilerhouse.output.table import Cell, Column, Table
from config.boilers import BoilerSetup
from engine.balance.casing import q5_setting
from engine.balance.losses import q3_setting, q4_setting
from engine.messages import Amount, Message, msg
from engine.notes import parse_notes, told
from engine.screening.flags import REASONS, Flag
from engine.series import Millis
from engine.signals import SIGNALS
from ingest.store.filters import has_balance


def balance(desk: Desk, at: Millis | None) -> Sheet:
    found = stored_moment(desk, at)
    row, setup, result = found.rows.iloc[0], found.setup, found.balance
    inputs = dict([*_readings(found), *_settings(setup)])
    columns = [
        Column("input", msg("Input")),
        Column("value", msg("Value")),
        Column("source", msg("Where it came from")),
    ]
    given = Table.of(columns, inputs, msg("The inputs"), key="inputs")
    warnings = [told(note) for note in parse_notes(row["notes"])]
    if row["settings"] != setup.fingerprint:
        warnings.append(
            msg("The plant file has changed since this step was stored. This working uses it as it is now.")
        )
    if not has_balance(found.rows).any() or math.isnan(one(result.efficiency)):
        return Sheet(
            [], [given], [origin_of(found)], [msg("The boiler was stopped then, or had no balance"), *warnings]
        )
    figures = [*main_figures(desk, setup.model, result), figure("load", msg("Load"), result.output.load, "%")]
    statement = statement_tables(setup.model, result)
    notes = [origin_of(found), msg("The working is in the units of the formulas, and pressures are absolute.")]
    notes.append(msg("A gas's h is its enthalpy per Nm³ at the flue temperature; h_cold is that of the cold air."))
    tables = [steps_of(found).table(), given]
    tables = [*statement, *tables] if desk.higher_value else [*tables, *statement]
    return Sheet(figures, tables, [*notes, *([NOT_A_CODE_TEST] if statement else [])], warnings)


def _readings(found: Replay) -> Iterator[tuple[str, list[Cell]]]:
    """Those that the balance used, and the fuel meter."""
    row, setup = found.rows.iloc[0], found.setup
    notes = parse_notes(row["notes"])
    for name, signal in setup.signals.items():
        if name not in found.balance.used and name != "fuel_flow":
            continue
        tags = ", ".join(channel.tag for channel in signal.channels)
        source = msg("Tag {tag}", tag=tags) if tags else msg("A constant in the plant file")
        flag = row.get(f"flag.{name}", math.nan)
        reasons = [reason for subject, reason in notes if subject == name] or (
            [REASONS[Flag(int(flag))]] if flag > 0 else []
        )
        for reason in reasons:
            source = Message("{a}; {b}", {"a": source, "b": reason})
        unit = SIGNALS[name].unit.replace("fuel", setup.fuel.unit if setup.fuel else "")
        value = Literally(one(found.signals[name]), unit, 3 if unit[-2:] in ("/s", "Pa") else 2)
        yield name, [SIGNALS[name].label, value, source]


def _settings(setup: BoilerSetup) -> Iterator[tuple[str, list[Cell]]]:
    fuel, model = setup.fuel, setup.model
    settings = {"air_leakage": (model.air_leakage, ""), "blowdown": (model.blowdown, "%")}
    if fuel is None:
        settings["heat_retention"] = (model.heat_retention, "")
    else:
        table = setup.settings["fuels"][fuel.name]
        stated = msg("Stated for the fuel {fuel}", fuel=fuel_name(fuel.name))
        worked_out = msg("From the composition of {fuel}", fuel=fuel_name(fuel.name))
        heat = Literally(fuel.lhv, f"kJ/{fuel.unit}", 0)
        yield "lhv", [msg("Lower heating value"), heat, stated if table.keys() & {"lhv", "hhv"} else worked_out]
        if fuel.inferred:
            worked_out = msg("From the heating value of {fuel}", fuel=fuel_name(fuel.name))
        volumes = {"V0": fuel.v_air, "V_RO2": fuel.v_ro2, "V_N2": fuel.v_n2, "V_H2O": fuel.v_h2o}
        for name, value in volumes.items():
            yield name, [name, Literally(value, f"Nm3/{fuel.unit}", 4), worked_out]
        settings["q5_rated"] = (float(q5_setting(model, fuel)), "%")
        settings |= {} if "co" in setup.signals else {"q3": (q3_setting(model, fuel), "%")}
        settings |= (
            {"q4": (q4_setting(model, fuel), "%"), "fly_ash_share": (model.fly_ash_share, "")} if fuel.ash else {}
        )
    unused = {
        "air_leakage": "flue_o2" in setup.signals,
        "blowdown": model.kind == "hot_water" or "blowdown_flow" in setup.signals,
    }
    for name, (value, unit) in settings.items():
        if not unused.get(name):
            source = msg("The plant file or a dated entry") if name in setup.settings["boiler"] else msg("The default")
            yield name, [name, Amount(value, unit, 2), source]
