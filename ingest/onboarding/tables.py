"""A guess as the tables of a plant file."""

from pathlib import Path
from typing import Any

from config.load import plant_from
from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import HOUR, MINUTE, Millis
from ingest.onboarding.guess import BoilerGuess, ColumnGuess, Guess

BUNDLED = {"gas": "natural_gas", "oil": "fuel_oil", "coal": "kuznetsk_coal"}
MEASURES = {"fuel_flow": "fuel", "heat_output": "heat", "steam_flow": "steam", "feedwater_flow": "feedwater"}
ROOM_AIR: dict[str, Any] = {"value": 20, "unit": "degC"}
TURBINE_EXHAUST = {"N2": 75, "O2": 13.5, "CO2": 3.5, "H2O": 8}
_STEPS = (*(n * MINUTE for n in (1, 2, 5, 10, 15, 20, 30)), *(n * HOUR for n in (1, 2, 3, 4, 6, 8, 12, 24)))


def step_for(interval: Millis | None) -> str:
    step = next((step for step in _STEPS if step >= 0.9 * (interval or 0)), _STEPS[-1])
    return f"{step // HOUR} h" if step >= HOUR else f"{step // MINUTE} min"


def signal_table(columns: list[ColumnGuess]) -> dict[str, Any]:
    first, channel = columns[0], columns[0].found.channel
    table: dict[str, Any] = {"tag": [c.found.channel.tag for c in columns] if len(columns) > 1 else channel.tag}
    table |= ({"unit": first.unit} if first.unit and first.signal != "running" else {}) | first.keys
    if channel.measurement:
        table["measurement"] = channel.measurement
    if channel.where:
        table["where"] = {key: value for key, value in channel.where if value}
    return table


def signal_tables(boiler: BoilerGuess) -> dict[str, dict[str, Any]]:
    """A firing rate in % also tells when the burner runs."""
    tables = {name: signal_table(columns) for name, columns in boiler.signals.items()}
    if "firing_rate" in tables and "running" not in tables:
        place = {key: value for key, value in tables["firing_rate"].items() if key in ("tag", "measurement", "where")}
        tables["running"] = place | {"above": 5}
    return tables if "air_temp" in tables or boiler.meters_only else tables | {"air_temp": ROOM_AIR}


def boiler_table(boiler: BoilerGuess) -> dict[str, Any]:
    burns = {"gas_composition": TURBINE_EXHAUST} if boiler.kind == "waste_heat" else {"fuel": boiler.fuel}
    rating = boiler.rating or ("10 MW" if boiler.kind == "hot_water" else "10 t/h")
    return {"kind": boiler.kind, **burns, "rated_output": rating} | boiler.keys


def meter_table(column: ColumnGuess) -> dict[str, Any]:
    return {"measures": MEASURES[str(column.signal)]} | signal_table([column])


def plant_tables(guess: Guess) -> dict[str, Any]:
    """All but `[plant]`, as `plant_from` takes them."""
    return {
        "fuels": {b.fuel: {"like": BUNDLED[b.fuel]} for b in guess.boilers if b.kind != "waste_heat"},
        "boilers": {b.name: boiler_table(b) | {"signals": signal_tables(b)} for b in guess.boilers},
    } | ({"meters": {column.meter: meter_table(column) for column in guess.meters}} if guess.meters else {})


def refusal(guess: Guess) -> Message | None:
    """Why the loader would not take the guess."""
    try:
        plant_from({"plant": {"name": "-", "timezone": "UTC"}} | plant_tables(guess), Path())
    except InputError as error:
        return msg("The plant file would be refused: {cause}", cause=error.cause)
    return None


def drop_unloadable(guess: Guess) -> None:
    """Whatever the loader refuses, such as oil by volume with no density, is left among the unused columns."""
    if not refusal(guess):
        return
    for boiler in guess.boilers:
        wanted, boiler.signals = boiler.signals, {}
        alone = Guess([], [boiler])
        if reason := refusal(alone):
            boiler.signals = wanted
            boiler.why.append(reason)
            return
        for name in sorted(wanted, key=lambda name: name.endswith("_flow")):  # a flow may need a temperature
            boiler.signals[name] = wanted[name]
            if reason := refusal(alone):
                for column in boiler.signals.pop(name):
                    column.leave_out(reason)
        boiler.signals = {name: columns for name, columns in wanted.items() if name in boiler.signals}
    for meter in guess.meters:
        if reason := refusal(Guess([meter], guess.boilers)):
            meter.leave_out(reason)
