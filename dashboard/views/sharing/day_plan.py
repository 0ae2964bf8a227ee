"""The plan for the coming day, as a chart."""

import math
import tempfile
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from boilerhouse.output.fuel_names import fuel_name
from boilerhouse.sharing.planning import plan_from_file, plan_from_like_days
from boilerhouse.sharing.situation import Situation
from dashboard.kit import Page, charts, pickers, show
from engine.errors import BoilerhouseError
from engine.messages import Amount, Moment, msg
from engine.series import HOUR
from engine.sharing.day_plan import DayPlan
from ingest.store.store import QUARTER

_SUFFIXES = ("csv", "tsv", "txt", "xlsx", "xls")


def draw(page: Page, situation: Situation) -> None:
    options = {"24": msg("Next 24 hours"), "48": msg("Next 48 hours"), "file": msg("Demand from a file")}
    chosen, upload = pickers.choice(page, "plan", "", options), None
    if chosen == "file":
        label = msg("A table of up to 48 hours, with a time and a column such as “demand [MW]”. It is not stored.")
        if (file := st.file_uploader(page.label(label), _SUFFIXES, max_upload_size=2)) is None:
            return
        upload = (Path(file.name).suffix.lower(), file.getvalue())
    header, plant = situation.header, page.plant
    settings = [plant.file.sharing, plant.changes, plant.file.boilers, plant.file.fuels]
    running = [(b.available, b.name in situation.states and situation.states[b.name].load > 0) for b in header.boilers]
    key = repr((plant.path, header.name, page.present // QUARTER, running, settings))
    try:
        plan = _planned(page, situation, key, chosen, upload)
    except BoilerhouseError as error:
        show.empty(page, page.display.error(error))
        return
    _chart(page, plan)
    _summary(page, plan)
    if plan.cramped:
        show.notice(page, msg("The demand is too high at times to leave every boiler room to regulate."), "warning")
    if upload is None:
        show.caption(page, msg("The demand is the median of recent like days, starting from the present one."))


@st.cache_resource(max_entries=16, ttl=900, show_spinner=False)
def _planned(_page: Page, _situation: Situation, key: str, chosen: str, upload: tuple[str, bytes] | None) -> DayPlan:
    """`key` stands for the arguments that can't be hashed."""
    if upload is None:
        return plan_from_like_days(_page.plant, _page.store, _situation, _page.present, int(chosen))
    suffix, content = upload
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"demand{suffix if suffix[1:] in _SUFFIXES else ''}")
        path.write_bytes(content)
        return plan_from_file(_page.plant, _situation, path)


def _chart(page: Page, plan: DayPlan) -> None:
    display, header, step = page.display, plan.sharings[0].header, plan.profile.step
    chart = charts.figure(page, y_title=display.heading(msg("Load"), header.told_in), height=340)
    colours = dict.fromkeys(header.must_take, charts.FAINT) | {
        b.name: charts.SERIES[k] for k, b in enumerate(header.boilers)
    }
    starts = display.wall_clock(plan.profile.times)
    for name, colour in colours.items():
        loads = display.convert(
            np.array([sharing.loads[name] for sharing in plan.sharings]) / header.per_told(name), header.told_in
        )
        bars = go.Bar(x=starts, y=loads.tolist(), name=charts.plain(name), marker_color=colour, opacity=0.8)
        chart.add_trace(bars.update(width=0.94 * step, offset=0.03 * step, yhoverformat=".1f"))
    chart.update_layout(barmode="stack", hovermode="x unified", legend_traceorder="normal")
    charts.draw(page, chart, "sharing-plan", f"{header.name} {plan.profile.start} {len(starts)}")


def _summary(page: Page, plan: DayPlan) -> None:
    events = [
        (
            time - round(b.start_h * HOUR),
            msg("Start {boiler}, to take load at {time}.", boiler=b.name, time=Moment(time)),
        )
        for time, b in plan.starts
    ]
    events += [(time, msg("Stop {boiler}.", boiler=boiler.name)) for time, boiler in plan.stops]
    before: dict[str, str] = {boiler.name: boiler.usual.fuel for boiler in plan.sharings[0].header.boilers}
    for time, sharing in zip(plan.profile.times, plan.sharings, strict=True):
        changed = {d.boiler.name: d.firing.fuel for d in sharing.duties if d.firing.fuel != before[d.boiler.name]}
        for name, fuel in changed.items():
            events.append((time, msg("Fire {boiler} on {fuel}.", boiler=name, fuel=fuel_name(fuel))))
        before |= changed
    cost, gap = plan.total("cost"), msg("No plan is better by more than {gap}", gap=Amount(100 * plan.gap, "%", 2))
    figures = [show.Figure(msg("Fuel with starts, LHV"), Amount(plan.total("fuel"), "MWh", 0), gap)]
    figures += [show.Figure(msg("Cost"), Amount(cost, page.plant.currency, 0))] * (not math.isnan(cost))
    left, right = st.columns(2)
    with left:
        show.figures(page, figures)
    with right:
        rows = [(Moment(time), what) for time, what in sorted(events, key=lambda event: event[0])]
        show.table(page, (msg("Time"), msg("What to do")), rows, nothing=msg("No boiler starts or stops."))
