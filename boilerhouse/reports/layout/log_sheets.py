"""Each boiler's half-hourly log sheet, with the means of its shifts."""

import math
from collections.abc import Iterator

from boilerhouse.output import Display, signal_unit
from boilerhouse.output.document import Section
from boilerhouse.reports.layout.measures import Measure, efficiencies
from boilerhouse.reports.layout.names import half_hour_names, shift_name
from boilerhouse.reports.layout.tables import Entry, across
from boilerhouse.reports.log_sheet import logged_signals
from boilerhouse.reports.model import Part, Report
from config.boilers import BoilerSetup
from engine.messages import Message, msg
from engine.signals import SIGNALS

_DIGITS = {"degC": 0, "ppm": 0, "kW": 0, "%": 1, "MPa": 2}
# A half-hour is marked with the first of these that took any of its time.
_STATES: dict[str, Message | str] = {
    "missing_hours": msg("no readings"),
    "starting_hours": msg("start or stop"),
    "no_data_hours": msg("no balance"),
    "estimated_hours": msg("estimate"),
    "measured_hours": "",
    "off_hours": msg("stopped"),
}
_CAPTION = msg("Means of the half-hour that starts at each time. A dash: no good reading, or the boiler stood.")


def log_sheets(report: Report, display: Display) -> Iterator[Section]:
    for name, line in report.whole.log.items():
        if not report.whole.boilers[name]["run_hours"]:
            continue
        clocks = half_hour_names(display, list(report.steps))
        entries = [
            Entry([clock, _state(step, name)], _known(step, name))
            for clock, step in zip(clocks, report.steps, strict=True)
        ]
        for shift in report.shifts:
            hours = f"{display.clock(shift.start)}–{display.clock(shift.end)}"
            entries.append(Entry([shift_name(display, shift, False), hours], _known(shift, name), total=True))
        if report.kind == "day":
            entries.append(Entry([msg("Day"), ""], _known(report.whole, name), total=True))
        title, headings = msg("Log sheet: {boiler}", boiler=name), [msg("Time"), msg("State")]
        table = across(display, title, headings, _measures(line.setup, display), entries, _CAPTION)
        yield Section(name, [table], appendix=True)


def _state(step: Part, boiler: str) -> Message | str:
    figures = step.boilers[boiler]
    if figures["missing_hours"] > 1e-3 and figures["run_hours"] + figures["off_hours"]:
        return msg("gap")
    return next((state for key, state in _STATES.items() if figures[key] > 1e-3), "")


def _known(part: Part, boiler: str) -> dict[str, float]:
    if not part.boilers[boiler]["run_hours"]:
        return {}
    readings, setup = part.log[boiler]
    laboratory = {"slag_combustibles": setup.model.slag_combustibles}
    laboratory["lhv"] = setup.fuel.lhv if setup.fuel and setup.fuel.kind == "solid" else None
    figures = part.boilers[boiler] | readings | {key: value for key, value in laboratory.items() if value is not None}
    return {key: value for key, value in figures.items() if math.isfinite(value)}


def _measures(setup: BoilerSetup, display: Display) -> list[Measure]:
    units = {name: signal_unit(name, setup.fuel) for name in logged_signals(setup)}
    gas_heat = [Measure("efficiency", msg("Efficiency on the gas's heat"), "%", 2)]
    return [
        *(Measure(name, SIGNALS[name].label, unit, _DIGITS.get(unit), significant=4) for name, unit in units.items()),
        Measure("lhv", msg("Lower heating value"), "kJ/kg", significant=4),
        Measure("slag_combustibles", msg("Combustibles in slag"), "%", 1),
        Measure("heat_output_mw", msg("Heat output"), "MW", 1),
        *(efficiencies(display) if setup.fuel else gas_heat),
    ]
