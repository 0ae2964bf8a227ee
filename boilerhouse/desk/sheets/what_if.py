"""What a change would do to efficiency, NOx, fuel and money over a year."""

import math
from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from boilerhouse.desk.evaluation import Desk
from boilerhouse.desk.points import balanced_moment, latest_balance, nothing_stored, origin_of
from boilerhouse.desk.sheet import Figure, Sheet, figure
from boilerhouse.diagnostics.rebalanced import Replay, replayed
from boilerhouse.diagnostics.what_if import Changes, baseline, changed
from boilerhouse.output.display import Signed
from boilerhouse.output.table import Cell, Column, Table
from boilerhouse.output.units import Firing
from config.boilers import BoilerSetup
from engine.combustion.dew_point import acid_dew_point, water_dew_point
from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.errors import InputError
from engine.messages import Amount, Message, Moment, msg
from engine.notes import told
from engine.series import DAY, HOUR, Millis
from ingest.onboarding.capability import blowdown_basis
from ingest.pipeline.figures import figures
from ingest.pipeline.nox import has_estimate, is_rough, method_of, nox_method, rough_range, stated_level
from ingest.store.filters import balanced_hours, fit_for_what_if
from ingest.store.store import QUARTER

Lines = dict[str, tuple[Message, str, str | None, int]]  # a label, its unit, that of a change, and the decimals

_USUAL_SPAN, _YEAR = 30 * DAY, 365 * DAY
_STEAM_SIDE = ("feedwater_temp", "blowdown", "steam_pressure")
_WEIGHED_BY_HEAT = (
    "efficiency",
    "q2",
    "q3",
    "o2",
    "air_leakage",
    "excess_air",
    "flue_temp",
    "air_temp",
    "feedwater_temp",
)
_LEAST_SAFE_ALPHA = 1.05
_MOST_LEFT_OUT = 0.1  # of the time, for conditions that the changes make impossible


def what_if(
    desk: Desk, span: tuple[Millis, Millis] | None, at: Millis | None, hours: float | None, **given: Any
) -> Sheet:
    desk.only_one(o2=given["o2"], excess_air=given["excess_air"])
    desk.only_one(flue_temp_change=given["flue_temp_change"], flue_temp=given["flue_temp"])
    changes, setup = Changes(**given), desk.site.boiler(desk.boiler)
    for name in _STEAM_SIDE:
        if given[name] is not None and (setup.model.kind != "steam" or "heat_output" in setup.signals):
            raise desk.refusal(name, msg("This boiler's heat is not worked out from its steam"), msg("Leave it out"))
    parts, origin, end = _stored(desk, span, at)
    altered = [changed(part, _at_the_time_of(desk, part, changes)) for part in parts]
    before, after = _figures(baseline(part, changes) for part in parts), _figures(altered)
    possible = before["efficiency"].notna() & after["efficiency"].notna()
    if before.loc[possible, "weight"].sum() < (1 - _MOST_LEFT_OUT) * before["weight"].sum():
        raise InputError(desk.boiler, _impossible(altered), msg("Ask for a smaller change"))

    hours = hours or _hours_a_year(desk, end)
    was, would = (
        _year(_on_higher_value(rows) if desk.higher_value else rows, hours)
        for rows in (before[possible], after[possible])
    )
    lines = _lines(desk)
    money, last = desk.site.currency, altered[-1].setup
    _, nox_unit, _, nox_digits = lines["nox"]
    notes = [
        *_assumptions(changes),
        origin,
        msg("A year is taken as {hours} of running at these loads.", hours=Amount(hours, "h", 0)),
    ]
    if changes.blowdown is not None:
        notes.append(blowdown_basis(setup))
    notes.append(nox_method(last))
    new_air = (changes.o2, changes.excess_air) != (None, None)
    if is_rough(last) and not math.isnan(would["nox"]):
        level = rough_range(would["nox"], nox_unit, nox_digits)
        notes.append(msg("With the changes, NOx may be anywhere from {range}.", range=level))
    by_formula = has_estimate(last) and stated_level(last) is None
    if new_air and by_formula and method_of(last) == "correlation" and not last.table.nox.grate_area:
        notes.append(msg("The correlation does not know how NOx follows excess air."))
    if has_estimate(last) and math.isnan(would["nox"] - was["nox"]):
        notes.append(msg("The NOx method gives no figure for these conditions."))
    if math.isnan(would["cost"] - was["cost"]):
        notes.append(msg("Give each fuel a price in the plant file to see money."))
    saved = was["fuel_input"] - would["fuel_input"]
    headline = [
        Figure(
            "efficiency_gain",
            msg("Change in efficiency, HHV") if desk.higher_value else msg("Change in efficiency, LHV"),
            Signed(would["efficiency"] - was["efficiency"], "points", 2),
        ),
        figure("fuel_saved", msg("Fuel saved, HHV"), saved * hours, "MWh/year", 0)
        if desk.higher_value
        else figure(
            "standard_fuel_saved", msg("Standard fuel saved"), was["standard_fuel"] - would["standard_fuel"], "tce/year"
        ),
        figure("money_saved", msg("Money saved"), was["cost"] - would["cost"], f"{money}/year", 0),
        Figure(
            "nox_change", msg("Change in the NOx estimate"), Signed(would["nox"] - was["nox"], nox_unit, nox_digits)
        ),
    ]
    return Sheet(headline, [_comparison(was, would, lines)], notes, _warnings(changes, new_air, last, after))


def _at_the_time_of(desk: Desk, part: Replay, changes: Changes) -> Changes:
    """Another fuel has the price and analysis of that time, as the one that was fired does."""
    time, named = int(part.rows["time"].iloc[-1]), changes.fuel and changes.fuel.name in desk.fuel_names
    return replace(changes, fuel=desk.site.fuel(changes.fuel.name, time)) if named and changes.fuel else changes


def _stored(desk: Desk, span: tuple[Millis, Millis] | None, at: Millis | None) -> tuple[list[Replay], Message, Millis]:
    """Rows with a `weight` in hours, what they are, and where they end."""
    if at is not None:
        found = balanced_moment(desk, at)
        return [found._replace(rows=found.rows.assign(weight=1.0))], origin_of(found), at + desk.site.step
    if span is None and (latest := latest_balance(desk)) is not None:
        span = latest + desk.site.step - _USUAL_SPAN, latest + desk.site.step
    if span is None or desk.store is None or desk.store.span(desk.boiler) is None:
        raise nothing_stored(desk)
    names = ["hours_ok", "hours_estimated", "hours_no_data", *desk.site.signals_of(desk.boiler, *span)]
    sums = desk.store.sums.frame(desk.boiler, *span, names)
    rows = sums.assign(weight=balanced_hours(sums))[fit_for_what_if(sums)]
    if rows.empty:
        raise desk.refusal("span", msg("The boiler has no balance in this span"), msg("Choose another span"))
    start, end = int(rows["time"].iloc[0]), int(rows["time"].iloc[-1]) + QUARTER
    origin = msg(
        "From {hours} with a balance between {start} and {end}.",
        hours=Amount(rows["weight"].sum(), "h", 0),
        start=Moment(start),
        end=Moment(end),
    )
    return list(replayed(desk.site, desk.boiler, rows)), origin, end


def _figures(parts: Iterable[Replay]) -> pd.DataFrame:
    tables = []
    for setup, rows, signals, balance in parts:
        table = pd.DataFrame(figures(setup, signals, balance, setup.accuracy))
        conditions = {name: signals.get(name, np.nan) for name in ("o2", "flue_temp", "air_temp", "feedwater_temp")}
        leakage = table["excess_air"] - table["probe_alpha"]
        assert setup.fuel is not None
        conditions |= Firing.of(setup.fuel, setup.reference_o2)._asdict()
        tables.append(table.assign(**conditions, air_leakage=leakage, weight=rows["weight"].to_numpy()))
    return pd.concat(tables, ignore_index=True)


def _on_higher_value(rows: pd.DataFrame) -> pd.DataFrame:
    """Each row by its own fuel, with NOx in lb/MMBtu."""
    scale = rows["efficiency_hhv"] / rows["efficiency"]
    return rows.assign(
        **{name: rows[name] * scale for name in ("efficiency", "q2", "q3")},
        heat_input_mw=rows["heat_input_mw"] / scale,
        fuel_input_mw=rows["fuel_input_mw"] * rows["higher_per_lower"],
        nox_mg_nm3=rows["nox_mg_nm3"] * rows["nox_rate"],
    )


def _hours_a_year(desk: Desk, end: Millis) -> float:
    """At the share of the last year's recorded time that the boiler ran."""
    assert desk.store is not None
    names = ["hours_ok", "hours_estimated", "hours_no_data", "hours_off"]
    hours = desk.store.sums.frame(desk.boiler, end - _YEAR, end, names)[names].sum()
    return float(_YEAR / HOUR * (1 - hours["hours_off"] / hours.sum()))


def _year(rows: pd.DataFrame, hours: float) -> dict[str, float]:
    def mean(name: str, by: str | None = None) -> float:
        weights = rows["weight"] * (rows[by] if by else 1) * rows[name].notna()
        return float((rows[name] * weights).sum() / weights.sum()) if weights.sum() else math.nan

    by_heat = {name: mean(name, "heat_input_mw") for name in _WEIGHED_BY_HEAT}
    return by_heat | {
        "fuel_input": mean("fuel_input_mw"),
        "standard_fuel": mean("fuel_input_mw") * hours * STANDARD_FUEL_T_PER_MWH,
        "fuel": mean("fuel_input_mw") * hours,
        "cost": mean("cost_per_h") * hours,
        "nox": mean("nox_mg_nm3", "heat_input_mw"),
        "nox_mass": mean("nox_kg_h") * hours / 1000,
        "co2": mean("co2_t_h") * hours,
    }


def _lines(desk: Desk) -> Lines:
    money = desk.site.currency
    lines: Lines = {
        "efficiency": (msg("Efficiency"), "% LHV", "points", 2),
        "q2": (msg("Flue-gas loss q2"), "%", "points", 2),
        "q3": (msg("Unburnt gas q3"), "%", "points", 2),
        "o2": (msg("O2, dry"), "%", "points", 1),
        "air_leakage": (msg("Air leaking in after the probe, Δα"), "", "", 3),
        "excess_air": (msg("Excess air at the flue"), "", "", 3),
        "flue_temp": (msg("Flue temperature"), "degC", "K", 0),
        "air_temp": (msg("Cold air temperature"), "degC", "K", 0),
        "feedwater_temp": (msg("Feedwater temperature"), "degC", "K", 0),
        "fuel_input": (msg("Fuel heat input"), "MW", None, 2),
        "standard_fuel": (msg("Standard fuel"), "tce/year", None, 0),
        "cost": (msg("Fuel cost"), f"{money}/year", None, 0),
        "nox": (msg("NOx, estimated"), "mg/Nm3", None, 0),
        "nox_mass": (msg("NOx, estimated"), "t/year", None, 1),
        "co2": (msg("CO2"), "t/year", None, 0),
    }
    if desk.higher_value:
        lines |= {
            "efficiency": (msg("Efficiency"), "% HHV", "points", 2),
            "fuel_input": (msg("Fuel heat, higher value"), "MW", None, 2),
            "standard_fuel": (msg("Fuel heat, higher value"), "MWh/year", None, 0),
            "nox": (msg("NOx, estimated"), "lb/MMBtu", None, 3),
        }
        return {"fuel" if name == "standard_fuel" else name: line for name, line in lines.items()}
    return lines


def _comparison(was: dict[str, float], would: dict[str, float], lines: Lines) -> Table:
    lines = {name: line for name, line in lines.items() if not math.isnan(was[name]) or not math.isnan(would[name])}
    rows: dict[str, list[Cell]] = {
        name: [
            label,
            Amount(was[name], unit, digits),
            Amount(would[name], unit, digits),
            Signed(would[name] - was[name], step or unit, digits),
        ]
        for name, (label, unit, step, digits) in lines.items()
    }
    columns = [
        Column("figure", ""),
        Column("before", msg("As it ran")),
        Column("after", msg("With the changes")),
        Column("change", msg("Difference")),
    ]
    return Table.of(columns, rows, msg("Before and after"), key="comparison")


def _impossible(altered: list[Replay]) -> Message:
    reasons = (told(note) for part in altered for note in part.balance.notes if note.subject != "q3")
    return msg("The changes give no balance ({reason})", reason=next(reasons, ""))


def _assumptions(changes: Changes) -> list[Message]:
    if all(getattr(changes, field.name) is None for field in fields(changes)):
        return [msg("Nothing is changed yet. Give a new value for any condition.")]
    notes = [msg("Whatever is not changed stays as it was, the flue temperature, CO and the steam flow included.")]
    if changes.feedwater_temp is not None or changes.air_temp is not None:
        notes.append(msg("Warmer feedwater or air saves fuel only if its heat would otherwise be wasted."))
    if changes.fuel:
        notes.append(msg("Both fuels have the prices and analyses of that time."))
    if changes.steam_pressure is not None:
        notes.append(msg("What the steam is worth to its users at another pressure is not counted."))
    return notes


def _warnings(changes: Changes, new_air: bool, setup: BoilerSetup, after: pd.DataFrame) -> list[Message]:
    fuel, model, warnings = setup.fuel, setup.model, []
    assert fuel is not None
    tuned = min((point.o2 for point in setup.regime if point.o2), default=0.0)
    o2 = after["o2"].median() if changes.o2 is None else changes.o2
    if new_air and (o2 < tuned or after["probe_alpha"].median() < _LEAST_SAFE_ALPHA):
        warnings.append(msg("With this little air CO may rise and take the saving back. Try it with a CO analyser."))
    alpha, flue = after["excess_air"].median(), after["flue_temp"].quantile(0.1)
    dew = np.fmax(
        water_dew_point(fuel, alpha, model.barometric), acid_dew_point(fuel, alpha, model.so3_share, model.barometric)
    )
    if flue < dew and not model.condensing and (changes.flue_temp or changes.flue_temp_change or changes.fuel):
        warnings.append(
            msg("The flue would run below its dew point of {temp}, and corrode.", temp=Amount(float(dew), "degC", 0))
        )
    return warnings
