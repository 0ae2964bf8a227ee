"""Topics about a fuel and what it burns to."""

from typing import Any

from boilerhouse.desk.fields import (
    BASES,
    EXAMPLE_GAS,
    KINDS,
    Choice,
    Composition,
    FuelName,
    Number,
    Topic,
    analysed,
    excess_air,
    fuel,
    fuel_flow,
    temperature,
)
from engine.messages import msg

_RETURNED: dict[str, Any] = {"goes_with": "recirculation", "rare": True}


TOPICS = (
    Topic(
        "fuel",
        msg("Fuel"),
        msg("An analysis on each basis, its heating values, Mendeleev's check, its rank, and the fuel after drying."),
        "fuels.analysis",
        (
            fuel("kuznetsk_coal"),
            Composition("composition", msg("Composition, %"), EXAMPLE_GAS),
            Choice(
                "basis",
                msg("Basis of the composition"),
                BASES,
                goes_with="composition",
            ),
            analysed("moisture", msg("Moisture as received")),
            analysed("ash", msg("Ash as received")),
            analysed("lhv", msg("Lower heating value"), "kJ/kg"),
            Choice(
                "kind",
                msg("Kind, unless it is a gas"),
                KINDS,
                goes_with="composition",
                rare=True,
            ),
            analysed("dry_ash", msg("Ash of the dry fuel"), rare=True),
            analysed("hhv", msg("Higher heating value"), "kJ/kg", rare=True),
            analysed("bomb", msg("Heat in the bomb calorimeter"), "kJ/kg", rare=True),
            analysed("carbonate_co2", msg("Carbonate CO2"), rare=True),
            analysed("sulphate", msg("Sulphates in the dry ash of shale"), rare=True),
            Number("volatiles", msg("Volatiles, dry and ash-free"), "%", 0, 99, rare=True),
            Number("new_moisture", msg("New moisture"), "%", 0, 90),
            Number("new_ash", msg("New ash"), "%", 0, 90),
        ),
        one_of=("fuel", "composition"),
    ),
    Topic(
        "heating-value",
        msg("Heating value at new moisture"),
        msg("A solid fuel's heating value after its moisture or ash changes. It needs no analysis."),
        "fuels.heating_value",
        (
            Number("lhv", msg("Lower heating value"), "kJ/kg", 1000, 60_000, example=13_020, digits=0),
            Number("hhv", msg("Higher heating value"), "kJ/kg", 1000, 60_000, example=14_600, digits=0),
            Number("moisture", msg("Moisture as received"), "%", 0, 90, example=39),
            Number("new_moisture", msg("New moisture"), "%", 0, 90, example=10),
            Number("new_ash", msg("New ash"), "%", 0, 90, rare=True),
            Number("ash", msg("Ash as received"), "%", 0, 90, example=7.3, goes_with="new_ash", rare=True),
        ),
        one_of=("lhv", "hhv"),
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
        "excess-air",
        msg("Excess air from a gas analysis"),
        msg("Excess air by the nitrogen formula, from a dry analysis. With a fuel, also from its own volumes."),
        "fuels.excess_air",
        (
            Number("co2", msg("CO2 with SO2, dry"), "%", 0.1, 40, example=14.3),
            Number("o2", msg("O2, dry"), "%", 0, 20, example=5.1),
            Number("co", msg("CO"), "%", 0, 15, default=0, digits=2),
            Number("h2", msg("H2"), "%", 0, 15, default=0, digits=2, rare=True),
            Number("ch4", msg("CH4"), "%", 0, 15, default=0, digits=2, rare=True),
            FuelName("fuel", msg("Fuel")),
        ),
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
