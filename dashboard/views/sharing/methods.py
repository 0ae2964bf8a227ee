"""Any demand, shared by the optimum and by the hand methods."""

import math

import streamlit as st

from boilerhouse.output.fuel_names import fuel_name
from boilerhouse.output.table import Cell, Column
from boilerhouse.sharing.situation import Situation
from dashboard.kit import Page, show
from engine.messages import Amount, Value, msg
from engine.sharing.header import Header, Sharing
from engine.sharing.methods import Comparison, compare_methods
from engine.sharing.refusal import Refusal

_METHODS = {
    "optimal": msg("Optimum"),
    "incremental": msg("Equal increments"),
    "proportional": msg("In proportion to rating"),
    "merit": msg("Best boiler first"),
}
_EXTRA = {"fuel": msg("Extra fuel"), "cost": msg("Extra cost"), "co2": msg("Extra CO2")}


def draw(page: Page, situation: Situation) -> None:
    try:
        comparison = compare_methods(situation.header, _demand(page, situation))
    except Refusal as refusal:
        show.notice(page, page.display.error(refusal), "warning")
        return
    _table(page, comparison)
    caveat = msg(
        "Loads are in {unit}. They take no account of which boilers run now, or of what a start costs.",
        unit=page.display.unit(situation.header.told_in),
    )
    show.caption(page, caveat)
    if unknown := ", ".join(name for name in situation.unknown if name in situation.header.must_take):
        show.caption(
            page, msg("The output of {boilers} is not known, and counts as none here and in the plan.", boilers=unknown)
        )


def _demand(page: Page, situation: Situation) -> float:
    header, display = situation.header, page.display
    # A slider forgets its place when its ends move, so waste heat counts at its rating.
    ratings = {name: page.plant.boilers[name].model.nominal_heat / 1000 for name in header.must_take}
    ratings |= {boiler.name: boiler.rating for boiler in header.boilers}
    unit = header.told_in
    most = round(display.convert(sum(rating / header.per_told(name) for name, rating in ratings.items()), unit), 6)
    places = 2 - math.floor(math.log10(most / 2))
    step, last = 10.0**-places, math.ceil(most * 10**places / 10) * 10
    key, present = f"sharing-demand-{header.name}-{display.units}-{last}", situation.present
    usual = display.convert(present.demand / header.per_told(), unit) if present and present.duties else 0.6 * most
    st.session_state.setdefault(key, min(round(usual / step), last))
    label = page.label(display.heading(msg("Demand"), unit))
    steps = st.select_slider(
        label, range(last + 1), key=key, format_func=lambda k: display.number(k * step, max(places, 0))
    )
    return display.convert_back(steps * step, unit) * header.per_told()


def _table(page: Page, comparison: Comparison) -> None:
    best, header = comparison.best, comparison.best.header
    per_hour, priced = f"{page.plant.currency}/h", not math.isnan(best.total("cost"))
    rows: list[list[Cell]] = []
    for method, (sharing, _) in comparison.outcomes.items():
        if sharing:
            cost = [sharing.total("cost")] * priced
            extra = Amount(comparison.extra(sharing), "%", 2)
            rows.append([_METHODS[method], *_loads(page, header, sharing), sharing.fuel_mw, *cost, extra])
    headings: list[Column | Value] = [
        msg("Method"),
        *best.loads,
        Column("fuel", msg("Fuel, LHV"), "MW", 2),
        *[Column("cost", msg("Cost"), per_hour, 0)] * priced,
        _EXTRA[header.objective],
    ]
    show.table(page, headings, rows, numeric=range(1, len(headings)))
    for method, (_, problem) in comparison.outcomes.items():
        if problem:
            show.caption(
                page, msg("{method} can't meet this demand: {problem}.", method=_METHODS[method], problem=problem)
            )


def _loads(page: Page, header: Header, sharing: Sharing) -> list[Value]:
    switched = (duty for duty in sharing.duties if duty.firing is not duty.boiler.usual)
    other_fuel = {duty.boiler.name: f" ({page.display(fuel_name(duty.firing.fuel))})" for duty in switched}
    return [
        page.display.figure(load / header.per_told(name), header.told_in, header.amount(load).digits)
        + other_fuel.get(name, "")
        if load or name in header.must_take
        else msg("stopped")
        for name, load in sharing.loads.items()
    ]
