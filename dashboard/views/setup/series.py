"""One column or signal: its small plot, and the questions that its unit raises."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import streamlit as st

from config.units import stated_unit
from dashboard.kit.fields import Fields, Put
from dashboard.kit.markup import tag
from dashboard.kit.page import Reader
from dashboard.views.overview.sparkline import sparkline
from dashboard.views.setup.questions import COUNTED_AT, HEATING_VALUES, is_unit_of
from engine.messages import Value, msg
from engine.series import Floats
from engine.signals import SIGNALS

SIGNAL_NAMES = {name: kind.label for name, kind in SIGNALS.items() if not name.startswith("shared_")}
_POINTS = 160
_PRESSURES = {True: msg("gauge"), False: msg("absolute")}
_SAMPLES = {"dry": msg("a dried sample"), "wet": msg("wet gas, in the duct")}
_AMOUNTS = {False: msg("a running total"), True: msg("each row's amount")}


def describe(
    reader: Reader, title: Value, values: Floats, notes: Iterable[Value], doubts: Iterable[Value] = ()
) -> None:
    display, plot = reader.display, None
    if len(values := values[np.isfinite(values)]):
        low, high = np.quantile(values, [0.01, 0.99]).tolist()  # one spike would flatten all the rest
        shown = np.clip(values[:: -(-len(values) // _POINTS)], low, high)
        digits = 0 if max(-low, high) >= 100 else 1 if max(-low, high) >= 10 else 2
        reads = display(msg("{low} to {high}", low=display.number(low, digits), high=display.number(high, digits)))
        plot = tag("div", tag("img", src=sparkline(shown, np.empty(0), 1e-9, ""), alt=reads), tag("small", reads))
    warnings = [tag("small.mark.warning", display(doubt)) for doubt in doubts]
    words = tag("div", tag("b", display(title)), tag("small", " ".join(map(display, notes))), warnings)
    st.html(tag("div.series", words, plot), width=440)


def about_unit(
    fields: Fields, signal: str, unit: str | None, keys: Mapping[str, Any], put: Callable[[str], Put], gas: bool
) -> None:
    """`gas` is whether a fuel meter counts a gas."""
    parsed = stated_unit(unit or "")
    if signal == "running":
        fields.number("above", msg("It runs above"), keys.get("above"), put("above"), 150)
    if signal in ("o2", "flue_o2", "ro2"):
        fields.choice("basis", msg("The analyser reads"), _SAMPLES, keys.get("basis", "dry"), put("basis"), 180)
    if parsed is None:
        return
    if parsed.fits("MPa") and parsed.gauge is None:
        fields.choice("gauge", msg("Pressure is"), _PRESSURES, keys.get("gauge"), put("gauge"), 180)
    if takes_reference(signal, unit, gas):
        label = msg("Its m³ is counted at")
        fields.choice("reference", label, COUNTED_AT, keys.get("reference_temp"), put("reference_temp"), 180)
    if signal == "fuel_flow" and is_unit_of(unit, "kW", "kJ"):
        taken = keys.get("heating_value") or ("higher" if parsed.in_btu else "lower")
        fields.choice("value", msg("On the heating value"), HEATING_VALUES, taken, put("heating_value"), 180)
    if parsed.is_amount:
        fields.choice("amount", msg("It holds"), _AMOUNTS, bool(keys.get("per_row")), put("per_row"), 180)


def takes_reference(signal: str, unit: str | None, gas: bool) -> bool:
    return (signal == "gas_flow" or (signal == "fuel_flow" and gas)) and is_unit_of(unit, "m3/s", "m3")
