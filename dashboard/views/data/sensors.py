"""Each sensor's health, the cross-checks between them, and what they allow to be calculated."""

import math
from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from boilerhouse.diagnostics.findings import Finding, cross_check_columns, cross_checks, sensor_faults
from boilerhouse.output import signal_digits, signal_unit
from config.boilers import BoilerSetup
from config.calendar import Period
from config.signals import Signal
from dashboard.kit import Page, pickers, show
from dashboard.kit.words import still_needed
from engine.messages import Amount, Message, Moment, Value, msg
from engine.screening.flags import REASONS, Flag
from engine.series import DAY
from engine.signals import SIGNALS
from ingest.onboarding.capability import assess, assumptions

_SPAN = "week"
_RUNNING = ("hours_ok", "hours_estimated", "hours_no_data")
_FAULTS_OVER = 31 * DAY  # faults are found in the steps, which are slow to read for longer


def render(page: Page) -> None:
    with st.container(horizontal=True, gap="medium"):
        setup = page.plant.boiler(pickers.boiler(page), page.present)
        pickers.span(page, _SPAN)
    page.live(partial(_draw, setup=setup), 60)


def _draw(page: Page, setup: BoilerSetup) -> None:
    span, bad = pickers.chosen_span(page, _SPAN), [f"hours_bad.{name}" for name in setup.signals]
    sums = page.store.sums.frame(setup.name, *span, [*cross_check_columns(setup), "fuel", *_RUNNING, *bad])
    if page.data_end is None:
        show.nothing_stored(page)
    left, right = st.columns(2, gap="medium")
    with left:
        _health(page, setup, sums)
        _possible(page, setup)
    with right:
        show.heading(page, msg("Cross-checks between instruments"))
        nothing = msg("No instruments disagree in this span.") if len(sums) else msg("There are no readings to check.")
        show_findings(page, cross_checks(setup, sums), nothing)
        _faults(page, setup, span)


def _health(page: Page, setup: BoilerSetup, sums: pd.DataFrame) -> None:
    latest = page.store.latest(setup.name, page.now if page.chosen_moment is None else page.present)
    row = {} if latest is None else page.store.results.frame(setup.name, latest, latest + 1).iloc[0].to_dict()
    show.heading(page, msg("Sensors") if latest is None else msg("Sensors at {time}", time=Moment(latest)))
    running, rows, levels = sums[list(_RUNNING)].to_numpy().sum(), [], []
    for name, signal in setup.signals.items():
        unit, flag = signal_unit(name, setup.fuel), row.get(f"flag.{name}", math.nan)
        faulty = flag > 0 and row["status"] != "off"
        value = row.get(name, math.nan) if signal.constant is None else signal.constant
        sound = 100 * (1 - sums[f"hours_bad.{name}"].sum() / running) if running and signal.channels else math.nan
        reading = Amount(value, unit, signal_digits(unit)) if math.isfinite(value) else "–"
        share = Amount(math.floor(sound * 10 + 1e-6) / 10, "%") if math.isfinite(sound) else "–"
        tags = ", ".join(channel.tag for channel in signal.channels)
        rows.append((SIGNALS[name].label, tags, reading, _state(signal, flag), share))
        levels.append("warning" if faulty else "")
    headings = [msg("Signal"), msg("Tag"), msg("Value"), msg("State"), msg("Sound while running")]
    show.table(page, headings, rows, (2, 4), levels, scroll=False)


def _state(signal: Signal, flag: float) -> Message:
    if not signal.channels:
        return msg("constant")
    return msg("sound") if flag == 0 else REASONS[Flag.NO_READING if math.isnan(flag) else Flag(int(flag))]


def _faults(page: Page, setup: BoilerSetup, span: Period) -> None:
    end = min(span.end, page.data_end or page.now)
    start = max(span.start, end - _FAULTS_OVER)
    show.heading(
        page, msg("Sensor faults") if start == span.start else msg("Sensor faults since {time}", time=Moment(start))
    )
    results = page.store.results.frame(
        setup.name, start, end, ["seconds", "status", *(f"flag.{n}" for n in setup.signals)]
    )
    ran = (results["status"] != "off").any()
    nothing = msg("No sensor failed while the boiler ran.") if ran else msg("No running time is stored for this span.")
    show_findings(page, sensor_faults(setup, results), nothing)


def show_findings(page: Page, findings: Sequence[Finding], nothing: Message) -> None:
    """Each kind once, in the words of its latest span."""
    kinds: dict[tuple[str, str], list[Finding]] = {}
    for finding in sorted(findings, key=lambda one: -one.end):
        reason = finding.message.values.get("reason", finding.message.template)
        kinds.setdefault((finding.check, str(reason)), []).append(finding)
    rows: list[Sequence[Value]] = [
        (
            spans[0].message,
            page.display.span(spans[0].start, spans[0].end),
            len(spans),
            page.display.duration(sum(one.end - one.start for one in spans)),
        )
        for spans in kinds.values()
    ]
    headings = [msg("Finding"), msg("Last time"), msg("Times"), msg("Time in all")]
    show.table(page, headings, rows, (2, 3), nothing=nothing)


def _possible(page: Page, setup: BoilerSetup) -> None:
    show.heading(page, msg("What can be calculated"))
    rows = [(result, still_needed(page, missing)) for result, missing in assess(setup)]
    show.table(page, ["", ""], rows)
    if taken := assumptions(setup):
        show.caption(page, "\n".join(map(page.display, taken)))
