"""A tile for each boiler: its values beside their targets, each with a small trend."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from boilerhouse.alarms import Alarm
from boilerhouse.alarms.kinds import kind_of
from boilerhouse.output.fuel_names import fuel_name
from dashboard.kit import Page, show
from dashboard.kit.history import Rows, thinned
from dashboard.kit.markup import Html, tag
from dashboard.kit.words import KIND_NAMES, STATUS_NAMES, state_sentence
from dashboard.views.boiler.cycling import is_usual
from dashboard.views.overview.headline import waste
from dashboard.views.overview.sparkline import sparkline
from dashboard.views.overview.state import BoilerNow, trend_span
from dashboard.views.overview.todo import Todo
from engine.messages import Amount, Message, Moment, Value, msg
from engine.signals import SIGNALS
from ingest.pipeline.nox import is_rough, rough_range

_POINTS = 100
_STATES = STATUS_NAMES | {"ok": msg("Running"), "estimated": msg("Running, estimated")}
_GAUGE_OF_CAUSE = {"excess_air": "o2", "flue_temp": "flue_temp", "unburnt_gas": "co", "cycling": "starts"}


class Gauge(NamedTuple):
    label: Message
    column: str
    unit: str
    digits: int
    least_range: float  # of its trend, so that noise does not look like an event
    target: str = ""  # a column
    limit: float | None = None
    aside: Value = ""


def tile(page: Page, boiler: BoilerNow, alarms: Sequence[Alarm], todos: Sequence[Todo]) -> Html:
    own = [alarm for alarm in alarms if alarm.boiler == boiler.name]
    waiting = {one.piece.kind for one in todos if one.piece.boiler == boiler.name and not one.answer}
    causes = [advice.cause for advice in boiler.standing.advice if boiler.loss and advice.kind in waiting]
    levels = {_GAUGE_OF_CAUSE.get(cause, ""): "warning" for cause in causes}
    levels |= {kind.gauge or kind.table: kind.level for kind in (kind_of(alarm.kind) for alarm in reversed(own))}
    level = "alarm" if "alarm" in levels.values() else "warning" if levels or boiler.is_blind else ""
    gauges = [_gauge(page, boiler, gauge, levels.get(key, "")) for key, gauge in _gauges(page, boiler).items()]
    link = page.link("boiler", boiler=boiler.name)
    foot = _foot(page, boiler, levels.get("starts", ""))
    return tag(f"a.tile.{boiler.status}.{level}", _head(page, boiler, level), gauges, foot, href=link)


def _head(page: Page, boiler: BoilerNow, level: str) -> Html:
    display, setup = page.display, boiler.setup
    state = msg("Starting or stopping") if boiler.value("starting") > 0 else _STATES[boiler.status]
    if boiler.cycling and is_usual(boiler.status, boiler.notes):
        state = msg("Cycling")
    kind = " · ".join(
        [display(KIND_NAMES[setup.model.kind]), *([display(fuel_name(setup.fuel.name))] if setup.fuel else [])]
    )
    loss = None
    advised = any(advice.fuel_mw > 0 or advice.cause == "cycling" for advice in boiler.standing.advice)
    if boiler.loss and advised and boiler.loss.fuel_mwh > 0:
        amount = waste(page, [boiler.loss], True)
        sure, unsure = msg("losing {amount}", amount=amount), msg("{amount}, unconfirmed", amount=amount)
        loss = tag("b.loss", display(unsure if boiler.standing.unconfirmed else sure))
    return tag(
        "div.head",
        tag("div.split", tag(f"h2.mark.{level}", boiler.name), tag("span.chip", display(state))),
        tag("div.split", tag("span.kind", kind), loss),
    )


def _foot(page: Page, boiler: BoilerNow, level: str) -> Html:
    if (pauses := boiler.cycling) and (boiler.status == "ok" or is_usual(boiler.status, boiler.notes)):
        starts = msg("Starts an hour: {count}", count=Amount(pauses.starts / pauses.hours, "", 0))
        return tag(f"div.foot.why.mark.{level}", page.display(starts))
    if boiler.status == "ok" and boiler.latest is not None:
        if page.looks_back:
            return tag("div.foot", page.display(Moment(boiler.latest + page.plant.step)))
        age = page.display.duration(page.now - boiler.latest - page.plant.step)
        return tag("div.foot", page.display(msg("Data {age} old", age=age)))
    return tag("div.foot.why", state_sentence(page, boiler.status, boiler.notes, boiler.latest))


def _gauges(page: Page, boiler: BoilerNow) -> dict[str, Gauge]:
    setup, table = boiler.setup, boiler.setup.table
    steam, heat = Amount(3.6 * boiler.value("steam_output"), "t/h"), Amount(boiler.value("heat_output_mw"), "MW")
    output = steam if steam.value > 0 else heat if heat.value > 0 else ""
    efficiency = msg("Efficiency, {basis}", basis=page.display.efficiency(math.nan, setup.fuel).basis)
    gauges = {
        "load": Gauge(msg("Load"), "load", "%", 0, 30, aside=output),
        "efficiency": Gauge(efficiency, "efficiency", "%", 1, 2, "target_efficiency"),
    }
    if setup.fuel is None:
        gauges["gas_in_temp"] = Gauge(msg("Gas in"), "gas_in_temp", "degC", 0, 60)
    elif "o2" in setup.signals or "ro2" not in setup.signals:
        gauges["o2"] = _o2(boiler)
    else:
        gauges["o2"] = Gauge(SIGNALS["ro2"].label, "ro2", "%", 1, 2.5)
    gauges["flue_temp"] = Gauge(msg("Flue temp."), "flue_temp", "degC", 0, 25, "target_flue_temp")
    if setup.fuel:
        gauges["co"] = Gauge(SIGNALS["co"].label, "co", "ppm", 0, 100, limit=table.co_limit)
        measured = "nox" in setup.signals
        label = msg("NOx") if measured else msg("NOx, estimated")
        if not measured and is_rough(setup):
            label = msg("NOx, rough estimate")
        column = "nox_measured_mg_nm3" if measured else "nox_mg_nm3"
        gauges["nox"] = Gauge(label, column, "mg/Nm3", 0, 50, limit=table.nox_limit)
    return gauges


def _o2(boiler: BoilerNow) -> Gauge:
    """A target beside a wrong reading would invite a trim."""
    if boiler.probe_is_wrong:
        return Gauge(msg("O2: the probe is wrong"), "o2", "%", 1, 2.5)
    label = msg("O2, unchecked") if boiler.standing.unconfirmed else SIGNALS["o2"].label
    return Gauge(label, "o2", "%", 1, 2.5, "target_o2")


def _gauge(page: Page, boiler: BoilerNow, gauge: Gauge, level: str) -> Html:
    display, value = page.display.about(boiler.setup), boiler.value(gauge.column)
    label = tag(f"div.label.mark.{level}", display(gauge.label))
    if gauge.column in SIGNALS and gauge.column not in boiler.setup.signals:
        return tag("div.gauge", label, tag("div.value.word", display(msg("not measured"))))
    if gauge.column in SIGNALS and boiler.setup.table.signals[gauge.column].spot:
        return tag("div.gauge", label, tag("div.value.word", display(msg("by portable test"))))
    if gauge.column == "nox_mg_nm3" and is_rough(boiler.setup) and value > 0:
        return tag("div.gauge", label, tag("div.value.word", display(rough_range(value, gauge.unit))))
    rows, span = Rows(boiler.recent, page.plant.step, True), trend_span(page)
    trend = thinned(rows, gauge.column, span, _POINTS).mean
    aim, aside = np.full(len(trend), gauge.limit or np.nan), gauge.aside
    if gauge.limit:
        aside = msg("limit {value}", value=display.figure(gauge.limit, gauge.unit, gauge.digits))
    elif gauge.target:
        aim, target = thinned(rows, gauge.target, span, _POINTS).mean, boiler.value(gauge.target)
        aside = msg("target {value}", value=display.figure(target, gauge.unit, gauge.digits)) if target > 0 else ""
    quiet = math.isnan(value) and boiler.status == "off"
    return tag(
        f"div.gauge.{level}",
        tag("div.split", label, tag("div.aside", display(aside))),
        show.big("–" if quiet else display.amount(value, gauge.unit, gauge.digits)),
        tag("img", src=sparkline(trend, aim, gauge.least_range, level), alt=display(msg("Trend"))),
    )
