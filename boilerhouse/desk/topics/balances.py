"""Topics that work out a whole boiler from figures given by hand."""

from typing import Any

from boilerhouse.desk.fields import Choice, Composition, Number, Topic, count, excess_air, fuel, temperature
from engine.messages import msg

_STEAM: dict[str, Any] = {"goes_with": "steam_flow"}
_WATER: dict[str, Any] = {"goes_with": "water_flow"}
_LOSS: dict[str, Any] = {"digits": 2, "rare": True}

TOPICS = (
    Topic(
        "heat-balance",
        msg("Heat balance"),
        msg("Losses, efficiency and fuel use of a fired boiler, with no plant file or readings."),
        "balances.by_hand",
        (
            fuel("natural_gas"),
            Number("o2", msg("O2, dry"), "%", 0, 18, example=3, unless=("co2", "excess_air")),
            temperature("flue_temp", msg("Flue temperature"), 15, 600, example=150),
            temperature("air_temp", msg("Cold air temperature"), -60, 70, default=30),
            Number("steam_flow", msg("Steam flow"), "kg/s", 0.01, 2000, example=25 / 3.6),
            Number("steam_pressure", msg("Steam pressure"), "MPa", 0.1, 35, example=1.4, digits=2, **_STEAM),
            temperature("steam_temp", msg("Steam temperature, if superheated"), 100, 700, **_STEAM),
            temperature("feedwater_temp", msg("Feedwater temperature"), 1, 350, example=100, **_STEAM),
            Number("blowdown", msg("Blowdown"), "%", 0, 40, default=0, **_STEAM),
            Number("water_flow", msg("Water flow"), "kg/s", 0.01, 10_000, example=60),
            temperature("water_in_temp", msg("Water in"), 1, 200, example=70, **_WATER),
            temperature("water_out_temp", msg("Water out"), 1, 200, example=115, **_WATER),
            Number("heat_output", msg("Heat output"), "MW", 0.01, 5000, example=10, digits=2),
            Number("load", msg("Load"), "%", 10, 130, default=100, digits=0),
            Number("co2", msg("CO2 with SO2, dry"), "%", 0.5, 40, rare=True),
            excess_air(rare=True),
            Number("co", msg("CO"), "ppm", 0, 50_000, digits=0, rare=True),
            Number("q3", msg("Unburnt gas loss q3"), "%", 0, 20, unless=("co",), **_LOSS),
            Number("q4", msg("Unburnt carbon loss q4"), "%", 0, 40, **_LOSS),
            Number("q5_rated", msg("Casing loss q5 at full load"), "%", 0, 15, **_LOSS),
            Choice(
                "firing", msg("A solid fuel burns"), {"flame": msg("In a flame"), "grate": msg("On a grate")}, rare=True
            ),
            temperature("fuel_temp", msg("Fuel temperature"), -50, 250, rare=True),
            Number("fuel_flow", msg("Fuel flow, if metered"), "kg/s", 1e-4, 1000, of_fuel="fuel", rare=True),
        ),
        one_of=("steam_flow", "water_flow", "heat_output"),
    ),
    Topic(
        "fire-tube",
        msg("Fire-tube waste-heat boiler"),
        msg("The steam that hot gas raises as it passes through tubes in boiling water."),
        "balances.fire_tube",
        (
            Composition("gas", msg("Composition, %"), "CO2=12 H2O=10.5 O2=5.5 N2=72"),
            Number("gas_flow", msg("Waste gas flow"), "Nm3/s", 0.01, 2000, example=4),
            temperature("gas_temp", msg("Gas inlet temperature"), 100, 1600, example=600),
            count("tubes", msg("Tubes in one pass"), 20_000, example=300),
            Number("bore", msg("Tube bore"), "mm", 10, 1000, example=44, digits=0),
            Number("length", msg("Length of all passes"), "m", 0.2, 60, example=5),
            Number("steam_pressure", msg("Steam pressure"), "MPa", 0.1, 10, example=1.4, digits=2),
            temperature("feedwater_temp", msg("Feedwater temperature"), 1, 300, default=100),
            Number("blowdown", msg("Blowdown"), "%", 0, 40, default=0, rare=True),
            Number("fouling", msg("Fouling e, m²·K/W"), "", 0, 0.1, default=0.005, digits=4, rare=True),
            Number("retention", msg("Heat retention φ"), "", 0.8, 1, default=0.95, digits=3, rare=True),
        ),
    ),
)
