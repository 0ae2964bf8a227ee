"""Topics that size or check one surface from figures given by hand."""

from dataclasses import replace
from typing import Any

from boilerhouse.desk.fields import Choice, Number, Topic, count, excess_air, fuel, fuel_flow, temperature
from engine.messages import Message, msg


def _metres(name: str, label: Message, **more: Any) -> Number:
    return Number(name, label, "m", 0.05, 100, digits=2, **more)


def _millimetres(name: str, label: Message, example: float) -> Number:
    return Number(name, label, "mm", 5, 2000, example=example, digits=0)


def _area(name: str, label: Message, example: float, **more: Any) -> Number:
    return Number(name, label, "m2", 0.01, 1e6, example=example, **more)


def _ratio(name: str, label: Message, low: float, high: float, **more: Any) -> Number:
    return Number(name, label, "", low, high, digits=2, **more)


def _flux(example: float) -> Number:
    return Number("flux", msg("Heat flux from the furnace"), "kW/m2", 1, 1500, example=example)


def _gas_temps(before: float, after: float) -> tuple[Number, Number]:
    return (
        temperature("gas_in_temp", msg("Gas in"), 30, 1600, example=before),
        temperature("gas_out_temp", msg("Gas out"), 30, 1600, example=after),
    )


_WALL_EFFICIENCY = _ratio("wall_efficiency", msg("Wall efficiency ψ"), 0.05, 0.95, example=0.65)
_RETENTION = Number("retention", msg("Heat retention φ"), "", 0.8, 1, default=0.99, digits=3, rare=True)

TOPICS = (
    Topic(
        "furnace-size",
        msg("Furnace sizing"),
        msg("The wall area and height that cool the flame to a wanted exit temperature."),
        "furnace.sizing",
        (
            fuel("natural_gas"),
            Number("fuel_input", msg("Fuel heat input"), "MW", 0.1, 5000, example=42),
            temperature("exit_temp", msg("Furnace exit temperature"), 500, 1700, example=1100),
            _metres("width", msg("Width"), example=4.3),
            _metres("depth", msg("Depth"), example=4.5),
            _WALL_EFFICIENCY,
            excess_air(default=1.1),
            temperature("hot_air_temp", msg("Hot air temperature"), -60, 600, default=30),
            _ratio("burner_height", msg("Burner height over furnace height"), 0, 0.7, default=0.25, rare=True),
            count("burner_tiers", msg("Tiers of burners"), 8, default=1, rare=True),
            _metres("throat", msg("Burner throat"), rare=True),
            Choice("bottom", msg("Furnace bottom"), {"dry": msg("Dry bottom"), "slag_tap": msg("Slag tap")}, rare=True),
            Choice(
                "coal",
                msg("Coal"),
                {"reactive": msg("Reactive"), "high_ash": msg("High in ash"), "lean": msg("Lean or anthracite")},
                rare=True,
            ),
            _RETENTION,
        ),
    ),
    Topic(
        "radiant",
        msg("Radiant surface"),
        msg("The heat that a panel on the furnace wall takes."),
        "elements.radiant",
        (
            _area("area", msg("Area"), 101.6),
            replace(_WALL_EFFICIENCY, unless=("flux",)),
            temperature("temp", msg("Flame temperature"), 300, 2200, example=1304),
            Number("wall_heat", msg("Heat to the walls"), "MW", 0.01, 5000, example=150),
            _flux(157.6),
            _ratio("emissivity", msg("Furnace emissivity"), 0.05, 1, example=0.76, goes_with="temp"),
            _area("wall_area", msg("Area of all the walls"), 1100, goes_with="wall_heat"),
            _ratio("mean_wall_efficiency", msg("Mean ψ of the walls"), 0.05, 0.95, example=0.6, goes_with="wall_heat"),
            _ratio("unevenness", msg("Height factor × wall factor"), 0.1, 3, default=1, goes_with="wall_heat"),
            Number("fuel_flow", msg("Solid or liquid fuel burnt"), "kg/s", 1e-4, 1000, rare=True),
        ),
        one_of=("temp", "wall_heat", "flux"),
    ),
    Topic(
        "platen",
        msg("Platens"),
        msg("The heat that platens take from the gas and from the furnace, and the steam temperature after them."),
        "elements.platens",
        (
            fuel("ekibastuz_coal"),
            fuel_flow(9.76),
            excess_air(default=1.2),
            *_gas_temps(1200, 1070),
            _flux(69.7),
            _metres("height", msg("Height"), example=9),
            _metres("depth", msg("Depth"), example=2.8),
            _metres("pitch", msg("Pitch across the gas"), example=0.6),
            _area("inlet_area", msg("Inlet window"), 52),
            _area("outlet_area", msg("Outlet window"), 45),
            Number("steam_flow", msg("Steam flow"), "kg/s", 0.01, 2000, example=136.8),
            Number("steam_pressure", msg("Steam pressure"), "MPa", 0.1, 35, example=14.96, digits=2),
            temperature("steam_temp", msg("Steam inlet temperature"), 100, 700, example=417),
            Number("outlet_pressure", msg("Steam outlet pressure"), "MPa", 0.1, 35, digits=2, rare=True),
            Number("other_heat", msg("Heat to walls and roof beside them"), "MW", 0, 500, default=0, rare=True),
            _ratio("return_factor", msg("Mutual radiation factor β"), 0.3, 1, default=0.97, rare=True),
            _RETENTION,
        ),
    ),
    Topic(
        "festoon",
        msg("Festoon"),
        msg("The share of the furnace's radiation that a few open rows of tubes catch."),
        "elements.festoon",
        (
            _ratio("pitch_ratio", msg("Pitch over diameter"), 1, 100, example=7),
            _ratio("row_share", msg("Share caught by one row"), 0.01, 1, example=0.2),
            Choice(
                "behind",
                msg("Behind the tubes"),
                {"gas": msg("Open gas"), "wall": msg("A wall")},
                goes_with="pitch_ratio",
            ),
            count("rows", msg("Rows of tubes"), 100, example=2),
            _area("area", msg("Inlet window"), 46),
            _flux(96.3),
        ),
        one_of=("pitch_ratio", "row_share"),
    ),
    Topic(
        "tube-bank",
        msg("Tube bank"),
        msg("Heat transfer to a bank of tubes: the area that a duty needs, or the fouling of a given area."),
        "elements.tube_bank",
        (
            fuel("natural_gas"),
            fuel_flow(1.1),
            excess_air(default=1.15),
            *_gas_temps(380, 160),
            temperature("inner_in_temp", msg("Water or steam in"), 1, 700, example=104),
            temperature("inner_out_temp", msg("Water or steam out"), 1, 700, example=175),
            Choice(
                "arrangement",
                msg("Tubes"),
                {"staggered": msg("Staggered"), "in_line": msg("In line"), "along": msg("Along the gas")},
            ),
            _millimetres("diameter", msg("Tube diameter"), 32),
            _millimetres("pitch_across", msg("Pitch across the gas"), 86),
            _millimetres("pitch_along", msg("Pitch along the gas"), 70),
            _area("gas_area", msg("Area open to the gas"), 3.2, digits=2),
            Number("area", msg("Heating surface, if built"), "m2", 0.01, 1e6),
            count("rows", msg("Rows of tubes"), 1000, default=10, rare=True),
            Number("fouling", msg("Fouling e, m²·K/W"), "", 0, 0.1, default=0.005, digits=4, rare=True),
            _RETENTION,
        ),
    ),
)
