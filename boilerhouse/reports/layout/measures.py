"""The figures that a report shows: each one's name, unit and precision, and which table it stands in."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from boilerhouse.output import Display
from boilerhouse.output.fuel_names import fuel_name
from boilerhouse.output.table import Style
from boilerhouse.reports.model import Report
from boilerhouse.targets import CAUSES
from engine.messages import Value, msg


class Measure(NamedTuple):
    key: str
    label: Value
    unit: str = ""
    digits: int | None = None  # None: by its size
    style: Style = "plain"
    scale: float = 1.0
    only_if_any: bool = False  # it is left out when it would show as zero throughout
    significant: int = 5  # figures of the largest value, where the digits go by size
    sized_by: str = ""  # the key whose size sets the digits, for a small difference of large figures
    in_si: bool = False  # whatever the reader's units


Groups = list[tuple[Value, list[Measure]]]
_Naming = Callable[[str], Value]

_OF_WHICH_ESTIMATED = msg("of which estimated (no balance)")
_LOSSES = {
    "q2": msg("q2, flue gas"),
    "q3": msg("q3, unburnt gas"),
    "q4": msg("q4, unburnt carbon"),
    "q5": msg("q5, casing"),
    "q6": msg("q6, slag"),
}
RUN_HOURS = Measure("run_hours", msg("Running time"), "h", 1)
COVERAGE = Measure("coverage", msg("Running time with a balance"), "%", 1)
HEAT = Measure("heat_output_mwh", msg("Heat output"), "MWh")
STEAM = Measure("steam_t", msg("Steam made"), "t steam")
STANDARD_FUEL = Measure("standard_fuel_t", msg("Standard fuel"), "tce")
PER_GCAL = Measure("standard_fuel_kg_per_gcal", msg("Specific fuel use"), "kgce/Gcal", 1)
PER_GJ = Measure("standard_fuel_kg_per_gj", msg("Specific fuel use"), "kgce/GJ", 2)
EFFICIENCY = Measure("efficiency", msg("Gross efficiency"), "% LHV", 2)
EFFICIENCY_HHV = Measure("efficiency_hhv", msg("Gross efficiency"), "% HHV", 2)
OVERALL = Measure("efficiency_overall", msg("Overall efficiency"), "% LHV", 2)
COMPARED = Measure("compared_efficiency", msg("Actual efficiency"), "% LHV", 2)
TARGET = Measure("target_efficiency", msg("Target efficiency"), "% LHV", 2)
GAP = Measure("efficiency_gap", msg("Efficiency below target"), "points", 2)
O2 = Measure("o2", msg("O2"), "%", 1)
FLUE_TEMP = Measure("flue_temp", msg("Flue temperature"), "degC", 0)
EXCESS_FUEL = Measure("excess_standard_fuel_t", msg("Excess fuel"), "tce", sized_by=STANDARD_FUEL.key)


def efficiencies(display: Display) -> list[Measure]:
    return [EFFICIENCY_HHV] if display.higher_value else [EFFICIENCY]


def specific_fuel(display: Display) -> Measure:
    return PER_GCAL if display.units == "ru" else PER_GJ


def cost(report: Report) -> Measure:
    return Measure("cost", msg("Fuel cost"), report.plant.currency, 0)


def excess_cost(report: Report) -> Measure:
    return Measure("excess_cost", msg("Cost of excess fuel"), report.plant.currency, 0)


def _part(key: str, label: Value, unit: str, digits: int | None = None, scale: float = 1.0) -> Measure:
    return Measure(key, label, unit, digits, "part", scale, only_if_any=True)


def balance(report: Report, display: Display, in_full: bool = False) -> Groups:
    named: _Naming = str if in_full and display.language == "en" else fuel_name  # scripts find a fuel's rows by its key
    currency = report.plant.currency
    output = [
        HEAT._replace(style="total"),
        _part("heat_recovered_mwh", msg("of which from waste heat"), "MWh"),
        STEAM,
        Measure("load", msg("Mean load while running"), "%", 0),
    ]
    fuel = [
        *_fuels(report, named),
        Measure("fuel_burnt_mwh", msg("Fuel heat, lower value"), "MWh"),
        Measure("fuel_burnt_uncertainty_mwh", msg("its uncertainty (95 %), ±"), "MWh", style="part"),
        *(_two_ways("fuel_metered_mwh", "fuel_input_mwh", "MWh") if _is_metered(report) else ()),
        Measure("fuel_difference_mwh", msg("meter less balance, while both were known"), "MWh", style="part"),
        Measure("fuel_difference", msg("the same, as a share of the balance"), "%", 1, "part"),
        Measure("cycling_loss_mwh", msg("Fuel lost in standby and purges"), "MWh", only_if_any=True, significant=3),
        STANDARD_FUEL._replace(style="total"),
        *_standard_by_fuel(report, named),
        _part("standard_fuel_unbalanced_t", _OF_WHICH_ESTIMATED, "tce"),
        PER_GCAL,
        PER_GJ._replace(in_si=display.units == "ru"),
        cost(report),
        _part("cost_unbalanced", _OF_WHICH_ESTIMATED, currency, 0),
        Measure("standard_fuel_saved_t", msg("Fuel saved by waste heat"), "tce"),
    ]
    efficiency = _efficiency(report)
    if display.higher_value:  # standard fuel would repeat the fuel's heat, and the losses have a table of their own
        shares = [one for one in fuel if one.key.startswith(("standard_fuel_t.", "standard_fuel_unbalanced"))]
        fuel = [one for one in fuel if one not in shares and one.key not in (STANDARD_FUEL.key, PER_GCAL.key)]
        after = [one.key for one in fuel].index("fuel_burnt_mwh") + 1
        fuel[after:after] = shares
        efficiency = [one for one in efficiency if one.key not in (*_LOSSES, EFFICIENCY_HHV.key)]
    return [
        (msg("Working time"), _time()),
        (msg("Heat and steam"), output),
        (msg("Fuel burnt"), fuel),
        (msg("Efficiency and losses"), efficiency),
        (msg("Electricity and emissions"), _stack()),
    ]


def _time() -> list[Measure]:
    return [
        RUN_HOURS._replace(style="total"),
        Measure("measured_hours", msg("balance from measured values"), "h", 1, "part"),
        Measure("replaced_hours", msg("balance with a replaced reading"), "h", 1, "part"),
        _part("by_cycles_hours", msg("balance over whole cycles of the burner"), "h", 1),
        _part("by_meters_hours", msg("balance from the fuel and output meters alone"), "h", 1),
        Measure("no_data_hours", msg("no balance, including start-ups"), "h", 1, "part"),
        Measure("off_hours", msg("Time stopped"), "h", 1),
        Measure("missing_hours", msg("Time with no readings"), "h", 1),
        Measure("starts", msg("Number of starts"), "", 0),
        Measure("starts_per_hour", msg("Starts an hour, while cycling"), "", 1),
        Measure("firing_share", msg("Time with a flame, while cycling"), "%", 0),
    ]


def _fuels(report: Report, named: _Naming) -> Iterator[Measure]:
    for name, own_unit in report.fuel_units.items():
        unit = "t" if own_unit == "kg" else "1000 Nm3"
        yield Measure(f"fuel_amount.{name}", msg("Fuel “{name}”", name=named(name)), unit, scale=0.001)
        yield _part(f"fuel_amount_unbalanced.{name}", _OF_WHICH_ESTIMATED, unit, scale=0.001)
        yield from _two_ways(f"fuel_amount_metered.{name}", f"fuel_amount_by_balance.{name}", unit, 0.001)


def _is_metered(report: Report) -> bool:
    return "fuel_metered_mwh" in report.whole.plant or "fuel_metered_mwh" in report.previous.plant


def _two_ways(metered: str, by_balance: str, unit: str, scale: float = 1.0) -> list[Measure]:
    labels = {metered: msg("by the meter"), by_balance: msg("by the balance")}
    return [Measure(key, label, unit, style="part", scale=scale) for key, label in labels.items()]


def _standard_by_fuel(report: Report, named: _Naming) -> list[Measure]:
    keys = [*report.whole.plant, *report.previous.plant]
    names = dict.fromkeys(key.partition(".")[2] for key in keys if key.startswith("fuel_amount."))
    parts = [_part(f"standard_fuel_t.{name}", msg("of which “{name}”", name=named(name)), "tce") for name in names]
    return parts if len(names) > 1 else []


def _efficiency(report: Report) -> list[Measure]:
    gross, net = msg("Gross efficiency, indirect balance"), msg("Net efficiency, indirect balance")
    figures = report.whole.plant
    if figures["by_meters_hours"] > 0.999 * (figures["measured_hours"] + figures["estimated_hours"]):
        gross, net = msg("Gross efficiency, by the meters"), msg("Net efficiency, by the meters")
    return [
        Measure("efficiency", gross, "% LHV", 2, "total"),
        Measure("efficiency_uncertainty", msg("its uncertainty (95 %), ±"), "points", 2, "part"),
        Measure("efficiency_hhv", msg("on the higher heating value"), "% HHV", 2, "part"),
        *(Measure(loss, label, "% LHV", 2) for loss, label in _LOSSES.items()),
        Measure("efficiency_net", net, "% LHV", 2),
        OVERALL._replace(label=msg("Overall efficiency: all heat over all fuel")),
        Measure("efficiency_direct", msg("Gross efficiency, direct balance"), "% LHV", 2),
        Measure("efficiency_direct_net", msg("Net efficiency, direct balance"), "% LHV", 2),
    ]


def _stack() -> list[Measure]:
    return [
        Measure("auxiliary_kwh", msg("Auxiliary electricity"), "kWh", 0),
        _part("auxiliary_assumed_kwh", msg("of which assumed, with no meter"), "kWh", 0),
        Measure("nox_t", "NOx", "t", significant=3),
        _part("nox_low_t", msg("the estimate is rough: it may be as low as"), "t"),
        _part("nox_high_t", msg("or as high as"), "t"),
        _part("nox_measured_t", msg("of which measured"), "t"),
        _part("nox_calibrated_t", msg("of which by a calibrated estimate"), "t"),
        _part("nox_uncalibrated_t", msg("of which by an estimate, not calibrated"), "t"),
        _part("nox_unbalanced_t", _OF_WHICH_ESTIMATED, "t"),
        Measure("so2_t", "SO2", "t", significant=3),
        _part("so2_unbalanced_t", _OF_WHICH_ESTIMATED, "t"),
        Measure("co2_t", "CO2", "t", significant=4),
        _part("co2_unbalanced_t", _OF_WHICH_ESTIMATED, "t"),
    ]


def by_cause(whole: Measure) -> list[Measure]:
    return [_part(f"{whole.key}.{cause}", label, whole.unit, whole.digits) for cause, label in CAUSES.items()]


def against_target(report: Report) -> Groups:
    state = [
        Measure("compared_hours", msg("Time with both a balance and a target"), "h", 1),
        *(COMPARED, TARGET, GAP._replace(style="total")),
        Measure("compared_o2", msg("O2, actual"), "%", 1),
        Measure("target_o2", msg("O2, target"), "%", 1),
        Measure("compared_flue_temp", msg("Flue temperature, actual"), "degC", 0),
        Measure("target_flue_temp", msg("Flue temperature, target"), "degC", 0),
    ]
    excess = [[whole._replace(style="total"), *by_cause(whole)] for whole in (EXCESS_FUEL, excess_cost(report))]
    return [("", state), (msg("Excess by cause; a minus is a saving"), [*excess[0], *excess[1]])]


def comparison(report: Report, display: Display) -> list[Measure]:
    """For shifts and for periods side by side."""
    return [
        *(RUN_HOURS, HEAT, STANDARD_FUEL, specific_fuel(display), *efficiencies(display), GAP),
        *(O2, FLUE_TEMP, EXCESS_FUEL, excess_cost(report), COVERAGE),
    ]


def by_boiler(report: Report, display: Display) -> list[Measure]:
    """For the first page."""
    return [
        *(
            RUN_HOURS,
            HEAT._replace(style="total"),
            STEAM,
            STANDARD_FUEL,
            specific_fuel(display),
            *efficiencies(display),
        ),
        *(GAP, O2, FLUE_TEMP, cost(report)),
    ]


def daily(display: Display) -> list[Measure]:
    return [
        *(RUN_HOURS, HEAT, STEAM, STANDARD_FUEL),
        _part("standard_fuel_unbalanced_t", msg("of which estimated"), "tce"),
        specific_fuel(display),
        *(Measure(loss, loss, "%", 2, only_if_any=True) for loss in _LOSSES if not display.higher_value),
        *(*efficiencies(display), GAP, EXCESS_FUEL, COVERAGE),
    ]
