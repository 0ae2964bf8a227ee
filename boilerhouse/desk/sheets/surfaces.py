"""A boiler's measured surface duties, and how clean the surfaces are."""

import pandas as pd

from boilerhouse.desk.evaluation import Desk
from boilerhouse.desk.points import balanced_moment, origin_of
from boilerhouse.desk.sheet import Sheet, one
from boilerhouse.diagnostics.cleanliness import SurfaceTrend, cleanliness, is_watched, why_no_cleanliness
from boilerhouse.diagnostics.fouling import Watch, label_of, watches
from boilerhouse.output.table import Cell, Column, Table
from engine.errors import InputError
from engine.messages import Message, Moment, msg
from engine.series import DAY, Millis

_SHOWN = 90 * DAY
END_TEMPERATURES = (
    Column("gas_in_temp", msg("Gas in"), "degC", 0),
    Column("gas_out_temp", msg("Gas out"), "degC", 0),
    Column("inner_in_temp", msg("Heated from"), "degC", 0),
    Column("inner_out_temp", msg("Heated to"), "degC", 0),
)


def duties(desk: Desk, at: Millis | None) -> Sheet:
    setup = desk.site.boiler(desk.boiler)
    if not is_watched(setup):
        raise InputError(desk.boiler, why_no_cleanliness(setup))
    found = balanced_moment(desk, at)
    assert desk.store is not None
    end = int(found.rows["time"].iloc[0]) + desk.site.step
    trends = {trend.name: trend for trend in cleanliness(desk.site, desk.store, desk.boiler, end - _SHOWN, end)}
    columns = [
        Column("surface", msg("Surface")),
        Column("duty", msg("Duty"), "MW", 2),
        Column("cleanliness", msg("Cleanliness"), "%"),
        *END_TEMPERATURES,
        Column("conductance", "K·F", "kW/K"),
        Column("fouling", msg("Fouling e, m²·K/W"), "", 4),
    ]
    rows = {watch.name: _row(watch, trends.get(watch.name)) for watch in watches(found)}
    used = [place for place in range(len(columns)) if any(row[place] is not None for row in rows.values())]
    columns, rows = [columns[place] for place in used], {name: [row[at] for at in used] for name, row in rows.items()}
    tables = [Table.of(columns, rows, msg("Duties"), key="surfaces")] if rows else []
    if not trends:
        return Sheet([], tables, [origin_of(found), why_no_cleanliness(setup)])
    notes = [
        _about(trend, text)
        for trend in trends.values()
        for text in (None if trend.due else trend.advice, trend.basis)
        if text
    ]
    due = [_about(trend, trend.advice) for trend in trends.values() if trend.due]
    return Sheet([], [*tables, _history(list(trends.values()))], [origin_of(found), *notes], due)


def _about(trend: SurfaceTrend, text: Message) -> Message:
    return Message("{surface}. {text}", {"surface": trend.label, "text": text})


def _row(watch: Watch, trend: SurfaceTrend | None) -> list[Cell]:
    seen = watch.seen
    corners = (seen.gas_in, seen.gas_out, seen.inner_in, seen.inner_out, seen.conductance) if seen else ()
    fouling = one(watch.fouling) if watch.basis == "design" and watch.name != "furnace" else None
    clean = trend.cleanliness if trend else float("nan")
    measured: list[Cell] = [*map(one, corners)] if seen else [None] * 5
    return [label_of(watch.name), one(watch.duty) / 1000, clean, *measured, fouling]


def _history(trends: list[SurfaceTrend]) -> Table:
    days = pd.concat([trend.days.set_index("time")["cleanliness"] for trend in trends], axis=1).sort_index()
    columns = [Column("time", msg("Day")), *(Column(trend.name, trend.label, "%") for trend in trends)]
    rows: list[list[Cell]] = [[Moment(int(time)), *values] for time, *values in days.itertuples()]
    return Table.of(columns, rows, msg("Cleanliness by day"), key="days", chart="lines", up=msg("Cleanliness"))
