"""What can be trended for a boiler: its results, and each signal that it measures."""

from typing import Any, NamedTuple

from boilerhouse.output import Display, signal_digits, signal_unit
from config.boilers import BoilerSetup
from dashboard.kit.words import LOSS_NAMES
from engine.messages import Message, msg
from engine.period import LOSSES
from engine.signals import SIGNALS
from ingest.pipeline.nox import is_rough


class Quantity(NamedTuple):
    column: str
    heading: str  # with its unit, and an efficiency's basis
    unit: str
    digits: int
    display: Display  # for this boiler's fuel
    rough: bool = False  # an estimate that is drawn as the range in which the truth may lie


def quantities(display: Display, setup: BoilerSetup, currency: str) -> dict[str, tuple[Message, Quantity]]:
    """By the name that stands in the page's address."""
    as_read, display = display.about(), display.about(setup)  # NOx as read is at any O2, so it gives no lb/MMBtu
    share, basis = ("% LHV", "") if setup.fuel else ("%", display(msg("of gas heat")))

    def entry(label: Message, column: str, unit: str, digits: int, basis: str = "") -> tuple[Message, Quantity]:
        return label, Quantity(column, f"{display.heading(label, unit)} {basis}".rstrip(), unit, digits, display)

    found = {"efficiency": entry(msg("Gross efficiency"), "efficiency", share, 2, basis)}
    if setup.fuel and display.higher_value:
        found["efficiency"] = entry(msg("Gross efficiency"), "efficiency_hhv", "%", 2, display(msg("HHV")))
    results: list[tuple[Any, ...]] = [
        (msg("Load"), "load", "%", 1),
        (msg("Heat output"), "heat_output_mw", "MW", 2),
        (msg("Direct efficiency"), "efficiency_direct", share, 2, basis),
        (msg("Net efficiency"), "efficiency_net", share, 2, basis),
        *((LOSS_NAMES[loss], loss, share, 2, basis) for loss in (LOSSES if setup.fuel else ("q2", "q5"))),
    ]
    if setup.fuel:
        results += [
            (msg("Excess air ratio"), "excess_air", "", 3),
            (msg("Fuel heat"), "fuel_input_mw", "MW LHV", 2),
            (msg("Fuel cost"), "cost_per_h", f"{currency}/h", 0),
            (msg("NOx, rough estimate") if is_rough(setup) else msg("NOx, estimated"), "nox_mg_nm3", "mg/Nm3", 0),
            (msg("CO2 emitted"), "co2_t_h", "t/h", 2),
        ]
        if "nox" in setup.signals:
            results.append((msg("NOx, measured, at the reference O2"), "nox_measured_mg_nm3", "mg/Nm3", 0))
        priced = setup.fuel.price is not None
        lost = ("lost_per_h", f"{currency}/h", 0) if priced else ("lost_mw", "MW LHV", 3)
        found["lost"] = entry(msg("Lost against target"), *lost)
    found |= {result[1]: entry(*result) for result in results}
    if setup.fuel and is_rough(setup):
        label, nox = found["nox_mg_nm3"]
        found["nox_mg_nm3"] = label, nox._replace(rough=True)
    for name, signal in setup.signals.items():
        if signal.channels:
            unit = signal_unit(name, setup.fuel)
            label = SIGNALS[name].label
            found[name] = label, Quantity(name, as_read.heading(label, unit), unit, signal_digits(unit), as_read)
    return found
