"""Plain questions on a boiler and on a fuel. Each answer goes into a table of the plant file."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any

import streamlit as st

from boilerhouse.setup.answers import system_of
from boilerhouse.setup.rewriting import Tables
from config.fuels import bundled_fuels, priced_per
from config.mistakes import Mistake
from config.units import Unit, parse_quantity, stated_unit
from dashboard.kit import show
from dashboard.kit.fields import Fields, Put, into
from dashboard.kit.words import KIND_NAMES
from dashboard.views.setup import units
from engine.messages import Value, msg

UNIT = msg("Unit")
HEATING_VALUES = {"higher": msg("higher (gross, GCV)"), "lower": msg("lower (net, NCV)")}
COUNTED_AT = {f"{degrees} degC": f"{degrees} °C" for degrees in (0, 15, 20)} | {"60 degF": "60 °F"}
LANGUAGE_NAMES = {"en": "English", "ru": "Русский"}
SYSTEM_NAMES = {"si": msg("SI"), "ru": msg("Gcal, kgf/cm²"), "us": msg("US")}


def sheet(fields: Fields) -> AbstractContextManager[Any]:
    return st.container(key=f"sheet-{fields.group}")


def row() -> AbstractContextManager[Any]:
    return st.container(horizontal=True, vertical_alignment="bottom")


def renaming(renames: dict[tuple[str, str], str], section: str, name: str, usual: str = "") -> tuple[str, Put]:
    """The name to show, and what takes a new one."""
    place, usual = (section, name), usual or name

    def put(new: str | None) -> None:
        renames.pop(place, None)
        if new and new != usual:
            renames[place] = new

    return renames.get(place, usual), put


def about_boiler(
    fields: Fields, name: tuple[str, Put], table: Tables, put: Callable[[str], Put], fuels: Mapping[str, Value]
) -> None:
    """`put` gives, for a key, what takes its new value."""
    kind = table.get("kind")
    with row():
        fields.text("name", msg("Boiler's name"), *name, width=160)
        fields.choice("kind", msg("What kind is it?"), KIND_NAMES, kind, put("kind"))
        if kind != "waste_heat":
            fields.choice("fuel", msg("What does it burn?"), fuels, table.get("fuel"), put("fuel"))
        outputs = units.of_output(fields.reader.display, kind)
        fields.quantity(
            "rating", (msg("Nameplate output"), UNIT), outputs, table.get("rated_output"), put("rated_output")
        )
        if kind != "waste_heat":
            label = msg("Air leaking in after the O2 probe, Δα")
            fields.number("leakage", label, table.get("air_leakage"), put("air_leakage"), 240, empty="0")
        if kind == "steam":
            fields.number("blowdown", msg("Blowdown, % of steam"), table.get("blowdown"), put("blowdown"), empty="0")
        elif kind == "hot_water":
            fields.tick("condensing", msg("Condensing"), bool(table.get("condensing")), put("condensing"))


def about_fuel(fields: Fields, name: tuple[str, Put], table: Tables, currency: str) -> None:
    kind = table.get("kind") or bundled_fuels().get(table.get("like", ""), {}).get("kind")
    with row():
        fields.text("name", msg("Fuel's name"), *name)
        if kind != "blend":
            _heating_value(fields, table, kind == "gas")
        if kind == "solid":
            typical = msg("typical")
            fields.number(
                "moisture", msg("Moisture as fired, %"), table.get("moisture"), into(table, "moisture"), empty=typical
            )
            fields.number("ash", msg("Ash as fired, %"), table.get("ash"), into(table, "ash"), empty=typical)
        elif kind == "liquid":
            labels = msg("Density"), UNIT
            fields.quantity(
                "density", labels, ("kg/m3", "kg/L", "lb/gal"), table.get("density"), into(table, "density")
            )
    with row():
        _price(fields, table, kind == "gas", currency)
        if kind == "gas" and _counts_plain_m3(table):
            label, put = msg("The bill's m³ is counted at"), into(table, "reference_temp")
            fields.choice("reference", label, COUNTED_AT, table.get("reference_temp"), put)
    if not {"lhv", "hhv", "composition", "parts"} & table.keys():
        show.caption(fields.reader, msg("With no heating value, a textbook fuel of this kind is taken."))


def _heating_value(fields: Fields, table: Tables, gas: bool) -> None:
    display, remembered = fields.reader.display, f"basis-of-{fields.group}"
    usual = st.session_state.get(remembered) or ("lower" if display.units == "ru" else "higher")
    basis = "higher" if "hhv" in table else "lower" if "lhv" in table else usual
    text = table.get("hhv") or table.get("lhv")

    def put(new: str | None, on: str) -> None:
        st.session_state[remembered] = on
        key, other = ("hhv", "lhv") if on == "higher" else ("lhv", "hhv")
        table.pop(other, None)
        into(table, key)(new)
        _assume_counting(fields, table, gas)

    offered = units.usual_first(display, units.HEATING_VALUE[gas])
    fields.quantity("heat", (msg("Heating value"), UNIT), offered, text, lambda new: put(new, basis))
    fields.choice("basis", msg("Which value is that?"), HEATING_VALUES, basis, lambda on: put(text, on))


def _price(fields: Fields, table: Tables, gas: bool, currency: str) -> None:
    price = table.get("price", {})

    def put(new: tuple[float, str] | None) -> None:
        into(table, "price")(new and {"value": new[0], "per": new[1]})
        if new and _is_heat(_priced_in(table)):  # gas is billed on the higher value, but for Russia
            usual = "higher" if gas and fields.reader.display.units != "ru" else "lower"
            same_unit = price.get("per") == new[1]
            into(table["price"], "heating_value")(price.get("heating_value", None if same_unit else usual))
        _assume_counting(fields, table, gas)

    label = msg("Price, {currency}", currency=currency) if currency else msg("Price")
    offered = units.usual_first(fields.reader.display, units.PRICED_PER[gas])
    fields.measure("price", (label, msg("for each")), offered, (price.get("value"), price.get("per")), put)
    if (unit := _priced_in(table)) and _is_heat(unit):
        taken = price.get("heating_value") or ("higher" if unit.in_btu else "lower")
        fields.choice("billed", msg("Heat is billed on the value"), HEATING_VALUES, taken, into(price, "heating_value"))


def _is_heat(unit: Unit | None) -> bool:
    return unit is not None and unit.fits("kJ")


def _priced_in(table: Tables) -> Unit | None:
    try:
        return priced_per(table["price"]["per"])[1] if "price" in table else None
    except Mistake:
        return None


def _counts_plain_m3(table: Tables) -> bool:
    try:
        heat = parse_quantity(table.get("hhv") or table.get("lhv"), "")[1]
    except Mistake:
        heat = None
    priced = _priced_in(table)
    return bool((heat and heat.fits("kJ/m3")) or (priced and priced.fits("m3")))


def _assume_counting(fields: Fields, table: Tables, gas: bool) -> None:
    if gas and _counts_plain_m3(table):
        table.setdefault("reference_temp", usual_counting(fields))


def usual_counting(fields: Fields) -> str:
    return {"ru": "20 degC", "us": "60 degF"}.get(fields.reader.display.units, "15 degC")


def is_unit_of(text: str | None, *targets: str) -> bool:
    unit = stated_unit(text or "")
    return unit is not None and any(map(unit.fits, targets))


def about_plant(fields: Fields, plant: Tables) -> None:
    language, system = plant.get("language", "en"), system_of(plant)
    fields.text("name", msg("Plant's name"), plant.get("name"), lambda new: new and plant.update(name=new), 260)
    fields.choice("language", "Language · Язык", LANGUAGE_NAMES, language, into(plant, "language"), 150)
    fields.choice("units", msg("Units"), SYSTEM_NAMES, system, into(plant, "units"), 170)
    fields.text("currency", msg("Currency"), plant.get("currency"), into(plant, "currency"), 110)
