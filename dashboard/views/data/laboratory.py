"""Laboratory results, prices and fuel switches, each from its own date."""

from typing import Any

import streamlit as st

from boilerhouse.output.fuel_names import fuel_name
from config.boilers import BoilerSetup
from config.dated import Change
from dashboard.kit import Page, forms, pickers, show
from dashboard.kit.settings import in_words
from engine.combustion.analysis import ELEMENTS
from engine.combustion.fuel import Fuel
from engine.combustion.molecules import GASES
from engine.emissions.nox_levels import is_manufactured
from engine.errors import InputError
from engine.messages import Message, Moment, Value, msg
from ingest.pipeline.entries import price_jump, take_effect
from ingest.store import changes

_ENTERED, _DOUBTED = "entries-made", "price-doubted"
_WIDE, _NARROW = 290, 130  # pixels
_OF_NATURAL_GAS = ("CH4", "C2H6", "C3H8", "N2", "CO2")


def render(page: Page) -> None:
    plant = page.plant
    burnt = [fuel for name in plant.boilers if (fuel := plant.boiler(name, page.present).fuel)]
    parts = (part.name for fuel in burnt for part, _ in fuel.parts)
    fuels = list(dict.fromkeys([*(fuel.name for fuel in burnt), *parts, *plant.file.fuels]))
    subjects: dict[str, Value] = {f"fuels.{name}": msg("Fuel “{name}”", name=fuel_name(name)) for name in fuels}
    subjects |= {f"boilers.{name}": msg("Boiler {name}", name=name) for name in plant.boilers}
    _form(page, pickers.choice(page, "of", msg("Entry for"), subjects), fuels)
    _entries(page)


def _form(page: Page, subject: str, fuels: list[str]) -> None:
    section, _, name = subject.partition(".")
    count = st.session_state.get(_ENTERED, 0)
    key = f"lab-{count}-{subject}"
    show.caption(
        page,
        msg(
            "Fill in only what is new; grey figures are those in force. Results from that time on are calculated again."
        ),
    )
    with st.form(key):
        if section == "fuels":
            typed = _fuel_fields(page, page.plant.fuel(name, page.present), key)
        else:
            typed = _boiler_fields(page, page.plant.boiler(name, page.present), fuels, key)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            usual = page.plant.calendar.period("shift", page.present).start
            start = forms.moment(page, msg("In force from"), usual, f"{key}-from", _WIDE)
            sent = forms.submit(page, msg("Store the entry"))
        show.read_only(page)
    values = {field: value for field, value in typed.items() if value not in (None, "", {})}
    change = Change("fuels" if section == "fuels" else "boilers", name, start, values)
    if (sent or st.session_state.get(_DOUBTED) == key) and (jump := price_jump(page.plant, change)):
        st.session_state[_DOUBTED] = key
        show.notice(page, msg("Not stored yet. {caution}", caution=jump), "warning")
        sent = st.button(page.label(msg("The price is right: store it")), disabled=not page.may_change)
    if sent:
        with forms.attempt(page, msg("The entry is stored, and its span is calculated again.")) as who:
            if not values:
                raise InputError("", msg("Nothing is filled in"), msg("Type at least one value"))
            changes.enter(page.plant, page.store, change, who, page.now)
            st.session_state[_ENTERED] = count + 1
            forms.caution(take_effect(page.plant, page.store, page.now, forms.progress()).cautions)


def _field(
    page: Page, label: Value, present: float | None, unit: str, digits: int, key: str, width: int = _WIDE
) -> Any:
    hint = "" if present is None else page.display.figure(present, unit, digits)
    if page.display.language == "en":  # it is an example of what to type, and a typed comma may be a decimal mark
        hint = hint.replace(",", "")
    typed = forms.amount(page, label, None, unit, digits, key=key, placeholder=hint, width=width)
    return None if typed is None else round(typed, 6)


def _fuel_fields(page: Page, fuel: Fuel, key: str) -> dict[str, Any]:
    typed: dict[str, Any] = {}
    heat, per = f"kJ/{fuel.unit}", "t" if fuel.unit == "kg" else "1000 Nm3"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not fuel.parts:
            for name, label in (("lhv", msg("Lower heating value")), ("hhv", msg("Higher heating value"))):
                value = _field(page, label, getattr(fuel, name), heat, 0, f"{key}-{name}")
                typed[name] = None if value is None else f"{value:.1f} {heat}"
        if fuel.analysis:
            typed["moisture"] = _field(page, msg("Moisture as received"), fuel.moisture, "%", 2, f"{key}-moisture")
            typed["ash"] = _field(page, msg("Ash as received"), fuel.ash, "%", 2, f"{key}-ash")
        present = None if fuel.price is None else fuel.price * 1000
        price = _field(page, msg("Price"), present, f"{page.plant.currency}/{per}", 2, f"{key}-price")
        typed["price"] = None if price is None else {"value": price, "per": per}
    if fuel.unit == "Nm3" and page.display.units != "us":
        show.caption(page, msg("Nm³ are at 0 °C. Multiply a figure per m³ at 20 °C by 1.073, or at 15 °C by 1.055."))
    return typed if fuel.parts else typed | _composition(page, fuel, key)


def _composition(page: Page, fuel: Fuel, key: str) -> dict[str, Any]:
    present = fuel.analysis.elements() if fuel.analysis else fuel.gases
    title = msg("Composition as received, by mass") if fuel.analysis else msg("Composition of the dry gas, by volume")
    show.caption(page, msg("{title}. Give all of it, or none.", title=title))

    def fields(names: list[str]) -> dict[str, Any]:
        with st.container(horizontal=True):
            return {name: _field(page, name, present.get(name), "%", 2, f"{key}-{name}", _NARROW) for name in names}

    usual = () if is_manufactured(fuel) else _OF_NATURAL_GAS
    shares = fields(list(ELEMENTS) if fuel.analysis else [name for name in GASES if name in (*present, *usual)])
    if not fuel.analysis and (others := [name for name in GASES if name not in shares]):
        with st.expander(page.label(msg("Other components"))):
            shares |= fields(others)
    composition = {name: share for name, share in shares.items() if share}
    return {"composition": composition} | ({"basis": "as_received"} if composition and fuel.analysis else {})


def _boiler_fields(page: Page, setup: BoilerSetup, fuels: list[str], key: str) -> dict[str, Any]:
    fields: dict[str, tuple[Message, str]] = {"air_leakage": (msg("Air in-leakage"), "")}
    if setup.model.kind != "hot_water":
        fields["blowdown"] = (msg("Blowdown"), "%")
    if setup.fuel and setup.fuel.kind == "solid":
        fields["slag_combustibles"] = (msg("Combustibles in the slag"), "%")
        fields["fly_ash_combustibles"] = (msg("Combustibles in the fly ash"), "%")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = {
            name: _field(page, label, getattr(setup.model, name), unit, 2, f"{key}-{name}")
            for name, (label, unit) in fields.items()
        }
        if setup.fuel and len(fuels) > 1:
            label = page.label(msg("Fuel fired"))
            names = {name: page.display(fuel_name(name)) for name in (*fuels, setup.fuel.name)}
            typed["fuel"] = st.selectbox(
                label,
                fuels,
                None,
                names.__getitem__,
                placeholder=names[setup.fuel.name],
                key=f"{key}-fuel",
                width=_WIDE,
            )
    return typed


def _entries(page: Page) -> None:
    show.heading(page, msg("Dated entries"))
    entries = sorted(page.plant.changes, key=lambda change: -change.start)

    def told(entry: Change) -> str:
        return in_words(page.display, entry.values, page.plant.currency)

    rows = [
        (
            Moment(one.start),
            Moment(one.end) if one.end else "",
            fuel_name(one.name) if one.section == "fuels" else one.name,
            told(one),
            "" if one.id else msg("in the plant file"),
        )
        for one in entries
    ]
    headings: list[Value] = [msg("In force from"), msg("In force until"), msg("Entry for"), msg("Values"), ""]
    show.table(page, headings, rows, nothing=msg("There are none yet, so the plant file's values hold throughout."))
    names = {one.id: f"{page.display.moment(one.start)} {one.name}: {told(one)}" for one in entries if one.id}
    if chosen := forms.to_withdraw(page, names):
        with forms.attempt(page, msg("The entry is withdrawn, and its span is calculated again.")) as who:
            changes.withdraw(page.plant, page.store, chosen, who, page.now)
            forms.caution(take_effect(page.plant, page.store, page.now, forms.progress()).cautions)
