"""Topics about one of the plant's own boilers."""

from boilerhouse.desk.fields import AT, FuelName, Number, Span, Topic, excess_air, temperature
from engine.messages import msg

_LOAD = Number("load", msg("Load"), "%", 10, 130, digits=0)
_OPERATING_POINT = (
    AT,
    _LOAD,
    Number("o2", msg("O2"), "%", 0, 18, goes_with="load"),
    temperature("hot_air_temp", msg("Hot air temperature"), -60, 600, goes_with="load"),
)
_FEEDWATER = temperature("feedwater_temp", msg("Feedwater temperature"), 1, 350)
_PRESSURE = Number("steam_pressure", msg("Steam pressure"), "MPa", 0.1, 22, digits=2)

TOPICS = (
    Topic(
        "what-if",
        msg("What if"),
        msg("The stored balance run again with something changed: efficiency, NOx, fuel and money a year."),
        "what_if.what_if",
        (
            Span("span", msg("A stored span")),
            AT,
            Number("o2", msg("O2"), "%", 0, 18),
            excess_air(rare=True),
            Number("air_leakage", msg("Air leaking in after the probe, Δα"), "", 0, 1, digits=2),
            Number("flue_temp_change", msg("Change in flue temperature"), "K", -300, 300, digits=0),
            temperature("flue_temp", msg("Flue temperature"), 15, 600, rare=True),
            temperature("air_temp", msg("Cold air temperature"), -60, 70, rare=True),
            _FEEDWATER,
            Number("blowdown", msg("Blowdown"), "%", 0, 40),
            Number("steam_pressure", msg("Steam pressure"), "MPa", 0.1, 35, digits=2, rare=True),
            FuelName("fuel", msg("Another fuel")),
            Number("hours", msg("Running hours a year"), "", 1, 8784, digits=0, rare=True),
        ),
        "fired",
        ("span", "at"),
    ),
    Topic(
        "balance",
        msg("Balance, step by step"),
        msg("The heat balance of a stored moment, with each formula, its numbers and where each input came from."),
        "working.balance",
        (AT,),
        "any",
    ),
    Topic(
        "gas-path",
        msg("Gas path"),
        msg("Excess air, volumes and enthalpies behind each surface, and the enthalpy–temperature diagram."),
        "gas_path.gas_path",
        _OPERATING_POINT,
        "fired",
        ("at", "load"),
    ),
    Topic(
        "furnace",
        msg("Furnace verification"),
        msg("Temperatures, wall heat, loads and NOx of a described furnace."),
        "furnace.verification",
        (*_OPERATING_POINT, temperature("exit_temp", msg("Furnace exit, measured"), 400, 1800)),
        "furnace",
        ("at", "load"),
    ),
    Topic(
        "surfaces",
        msg("Surface duties and cleanliness"),
        msg("What each surface with thermometers passes, how clean it is, and when cleaning pays."),
        "surfaces.duties",
        (AT,),
        "any",
    ),
    Topic(
        "waste-heat",
        msg("Waste-heat boiler verification"),
        msg(
            "Steam and gas temperatures from the geometry, beside the measured ones. "
            "What is left out comes from the stored moment or the plant file."
        ),
        "waste_heat.verification",
        (
            AT,
            Number("gas_flow", msg("Waste gas flow"), "Nm3/s", 0.01, 2000),
            temperature("gas_temp", msg("Gas inlet temperature"), 100, 1600),
            _PRESSURE,
            _FEEDWATER,
            Number("air_leakage", msg("Air leaking in, as a share of the gas"), "", 0, 1, digits=2, rare=True),
            Number("fouling", msg("Fouling e, m²·K/W"), "", 0, 0.1, digits=4, rare=True),
        ),
        "waste_heat",
    ),
)
