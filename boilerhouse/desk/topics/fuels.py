"""Topics about a fuel and what it burns to."""

from typing import Any

from boilerhouse.desk.fields import (
    Choice,
    Composition,
    FuelName,
    Number,
    Topic,
    excess_air,
    fuel,
    fuel_flow,
    temperature,
)
from engine.messages import Message, msg

BASES = {"as_received": msg("As received"), "dry": msg("Dry"), "daf": msg("Dry, ash-free")}
_RETURNED: dict[str, Any] = {"goes_with": "recirculation", "rare": True}


def _analysed(name: str, label: Message, unit: str = "%", **more: Any) -> Number:
    low, high, digits = (0, 90, 1) if unit == "%" else (1000, 60_000, 0)
    return Number(name, label, unit, low, high, digits=digits, goes_with="composition", **more)


TOPICS = (
    Topic(
        "fuel",
        msg("Fuel"),
        msg("An analysis on each basis, its heating values, Mendeleev's check, its rank, and the fuel after drying."),
        "fuels.analysis",
        (
            fuel("kuznetsk_coal"),
            Composition("composition", msg("Composition, %"), "CH4=94 C2H6=3 N2=2 CO2=1"),
            Choice(
                "basis",
                msg("Basis of the composition"),
                BASES,
                goes_with="composition",
            ),
            _analysed("moisture", msg("Moisture as received")),
            _analysed("ash", msg("Ash as received")),
            _analysed("lhv", msg("Lower heating value"), "kJ/kg"),
            Choice(
                "kind",
                msg("Kind, unless it is a gas"),
                {"solid": msg("Solid"), "liquid": msg("Liquid")},
                goes_with="composition",
                rare=True,
            ),
            _analysed("dry_ash", msg("Ash of the dry fuel"), rare=True),
            _analysed("hhv", msg("Higher heating value"), "kJ/kg", rare=True),
            _analysed("bomb", msg("Heat in the bomb calorimeter"), "kJ/kg", rare=True),
            _analysed("carbonate_co2", msg("Carbonate CO2"), rare=True),
            _analysed("sulphate", msg("Sulphates in the dry ash of shale"), rare=True),
            Number("volatiles", msg("Volatiles, dry and ash-free"), "%", 0, 99, rare=True),
            Number("new_moisture", msg("New moisture"), "%", 0, 90),
            Number("new_ash", msg("New ash"), "%", 0, 90),
        ),
        one_of=("fuel", "composition"),
    ),
    Topic(
        "blend",
        msg("Blend of two fuels"),
        msg("Two fuels fired together, from their flows or their shares of the heat."),
        "fuels.blend_of_two",
        (
            fuel("kuznetsk_coal"),
            FuelName("second_fuel", msg("Second fuel"), "natural_gas"),
            Number("share", msg("Second fuel's share of the heat"), "%", 0.1, 99.9, example=40),
            Number("second_flow", msg("Flow of the second fuel"), "kg/s", 1e-4, 1000, example=4, of_fuel="second_fuel"),
            fuel_flow(7, goes_with="second_flow"),
        ),
        one_of=("share", "second_flow"),
    ),
    Topic(
        "products",
        msg("Flue gas of a fuel"),
        msg("Volumes, analyser readings, enthalpy and dew points at an excess air, with recirculation if wanted."),
        "gas_path.products",
        (
            fuel("natural_gas"),
            excess_air(example=1.15),
            Number("o2", msg("O2, dry"), "%", 0, 20, example=3),
            temperature("temp", msg("Gas temperature"), 0, 2600, default=150),
            Number("recirculation", msg("Gas recirculation"), "%", 0, 60, digits=0, rare=True),
            temperature("returned_temp", msg("Temperature of the returned gas"), 0, 1500, example=350, **_RETURNED),
            Number("returned_excess_air", msg("Excess air of the returned gas"), "", 1, 30, digits=2, **_RETURNED),
        ),
        one_of=("excess_air", "o2"),
    ),
    Topic(
        "kiln",
        msg("Kiln"),
        msg("The excess air that gives a kiln its temperature, or the temperature that an excess air gives."),
        "equipment.kiln",
        (
            fuel("natural_gas"),
            temperature("temp", msg("Process temperature"), 50, 2600, example=1150),
            excess_air(example=1.6),
            temperature("air_temp", msg("Air temperature"), -60, 1300, default=20),
            Number("pyrometric", msg("Pyrometric coefficient"), "", 0.4, 1, default=0.8, digits=2),
            temperature("fuel_temp", msg("Fuel temperature"), -50, 250, default=0, rare=True),
        ),
        one_of=("temp", "excess_air"),
    ),
)
