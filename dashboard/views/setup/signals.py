"""Changing the signals of a plant that is set up."""

from functools import partial

import numpy as np

from boilerhouse.setup.rewriting import Tables
from config.channel import Channel
from config.fuels import bundled_fuels
from config.units import stated_unit
from dashboard.kit import Page, show
from dashboard.kit.fields import Fields, into
from dashboard.views.setup import units
from dashboard.views.setup.places import place_of
from dashboard.views.setup.questions import UNIT, is_unit_of, row, sheet, usual_counting
from dashboard.views.setup.series import SIGNAL_NAMES, about_unit, describe, takes_reference
from engine.errors import InputError
from engine.messages import msg
from engine.series import DAY, Floats
from ingest.onboarding.tables import MEASURES

_PLOTTED = 7 * DAY
_IN_OWN_UNIT = ("min", "max", "spike", "twin_gap", "dead_values", "rollover")


def render(page: Page, fields: Fields, tables: Tables, boiler: str) -> None:
    table = tables["boilers"][boiler]
    signals, setup = table.get("signals", {}), page.plant.boilers.get(boiler)
    show.caption(
        page, msg("Only named columns are stored, so after naming another, upload the exports again under Data.")
    )
    for key, own in signals.items():
        signal = "ro2" if key == "co2" else key
        if signal not in SIGNAL_NAMES or not isinstance(own, dict):
            continue
        channels = setup.signals[signal].channels if setup and signal in setup.signals else ()
        with sheet(group := fields.within(key)), row():
            limited = [msg("Its limits in the plant file are in this unit.")] if own.keys() & _IN_OWN_UNIT else []
            describe(page, SIGNAL_NAMES[signal], _latest(page, channels[:1]), limited)
            _signal(group, signal, own, _is_gas(tables, table.get("fuel")), list(tables.get("sources", ())))
            group.button("remove", msg("Remove"), partial(signals.pop, key))

    def add(signal: str | None, constant: bool) -> None:
        if signal:
            new = table.setdefault("signals", {})[signal] = {} if constant else {"tag": ""}
            for unit in units.of_signal(page.display, signal)[:1]:
                _put_unit(fields, signal, new, _is_gas(tables, table.get("fuel")), unit)

    spare = {name: label for name, label in SIGNAL_NAMES.items() if name not in signals}
    with row():
        fields.choice("add", msg("Add a signal from a column"), spare, None, partial(add, constant=False), 300)
        fields.choice("constant", msg("Add a steady value"), spare, None, partial(add, constant=True), 300)
    _meters(page, fields, tables)


def check_filled(page: Page, tables: Tables) -> None:
    """A signal that has just been added. The loader would answer with how to write it in TOML."""
    for boiler, table in tables.get("boilers", {}).items():
        for name, own in table.get("signals", {}).items():
            if isinstance(own, dict) and not own.get("tag") and not own.keys() & {"value", "register"}:
                raise InputError(place_of(page, ("boilers", boiler, name)), msg("Give its column or its value"))


def _meters(page: Page, fields: Fields, tables: Tables) -> None:
    for name, meter in tables.get("meters", {}).items():
        signal = next((signal for signal, measures in MEASURES.items() if measures == meter.get("measures")), None)
        if signal:
            fuels = [meter["fuel"]] if "fuel" in meter else [one.get("fuel") for one in tables["boilers"].values()]
            with sheet(group := fields.within("meter", name)), row():
                describe(page, name, np.empty(0), [msg("A meter that the boilers share.")])
                _signal(group, signal, meter, any(_is_gas(tables, fuel) for fuel in fuels), [])
                group.button("remove", msg("Remove"), partial(tables["meters"].pop, name))


def _is_gas(tables: Tables, fuel: str | None) -> bool:
    table = tables.get("fuels", {}).get(fuel) or {"like": fuel}
    return (table.get("kind") or bundled_fuels().get(table.get("like", ""), {}).get("kind")) == "gas"


def _latest(page: Page, channels: tuple[Channel, ...]) -> Floats:
    """The last week of the readings that are in the store; those that stay in InfluxDB have no plot."""
    found = page.store.readings.read(channels, page.present - _PLOTTED, page.present + 1, skip_damaged=True)
    return next((series.values for series in found.values()), np.empty(0))


def _signal(fields: Fields, signal: str, table: Tables, gas: bool, sources: list[str]) -> None:
    if steady := not table.keys() & {"tag", "register"}:
        fields.number("value", msg("Steady value"), table.get("value"), into(table, "value"), 220)
    elif isinstance(tags := table.get("tag"), list):
        for at, tag in enumerate(tags):
            fields.text(f"tag {at}", msg("Column or tag"), tag, partial(_put_twin, tags, at))
    elif "register" not in table:
        fields.text("tag", msg("Column or tag"), tags, lambda new: table.update(tag=new or ""))
    if len(sources) > 1 and not steady:
        fields.choice(
            "source", msg("Read from"), {one: one for one in sources}, table.get("source"), into(table, "source")
        )
    if signal != "running":
        offered = units.of_signal(fields.reader.display, signal)
        fields.unit("unit", UNIT, offered, table.get("unit"), partial(_put_unit, fields, signal, table, gas))
    about_unit(fields, signal, table.get("unit"), table, partial(into, table), gas)


def _put_twin(tags: list[str], at: int, new: str | None) -> None:
    tags[at : at + 1] = [new] if new else []


def _put_unit(fields: Fields, signal: str, table: Tables, gas: bool, unit: str) -> None:
    """Keys that only the former unit needed go with it, and those that the new one needs get their usual values."""
    table["unit"], parsed = unit, stated_unit(unit)
    needed = {
        "gauge": True if parsed and parsed.fits("MPa") and parsed.gauge is None else None,
        "reference_temp": usual_counting(fields) if takes_reference(signal, unit, gas) else None,
    }
    for key, usual in needed.items():
        into(table, key)(usual and table.get(key, usual))
    if not is_unit_of(unit, "kW", "kJ"):
        table.pop("heating_value", None)
    if not (parsed and parsed.is_amount):
        for key in ("per_row", "counter", "rollover"):
            table.pop(key, None)
