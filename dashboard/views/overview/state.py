"""What the overview reads about each boiler."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd
import streamlit as st

from boilerhouse.alarms import Alarm, active_alarms, alarms_between, update_history
from boilerhouse.jobs.status import not_alive
from boilerhouse.reports.overlap import cycling_left
from boilerhouse.sharing.advice_log import StoredAdvice, as_stored, standing_advice
from boilerhouse.sharing.job import decision_for
from boilerhouse.sharing.look_back import sharing_estimate
from boilerhouse.targets import Gap, Part, Standing, gap_columns, gap_step_columns, gaps, standing, total
from boilerhouse.targets.doubts import unconfirmed_loss
from boilerhouse.targets.frames import gap_rows
from boilerhouse.targets.pauses import Pauses, pauses_in
from boilerhouse.targets.probe_error import wrong_spans
from config.boilers import BoilerSetup
from config.calendar import Period
from config.headers import boilers_by_header
from dashboard.kit import Page
from engine.series import HOUR, Millis
from ingest.store.store import QUARTER

_SHOWN = (
    *("status", "notes", "starting", "load", "heat_output_mw", "steam_output", "efficiency", "efficiency_hhv"),
    *("o2", "ro2", "co", "flue_temp", "gas_in_temp", "nox_mg_nm3", "nox_measured_mg_nm3", "nox_calibrated"),
)
_TARGETS = ["target_o2", "target_flue_temp", "target_efficiency"]


class SpanLoss(NamedTuple):
    gap: Gap | None
    pauses: Pauses | None
    unconfirmed: bool  # a part of it rests on the O2 probe alone

    @property
    def whole(self) -> Part | None:
        """A cycling burner is not held to the map, so nothing is in both."""
        if self.gap and self.pauses:
            return Part(*(one + other for one, other in zip(self.gap.whole, self.pauses.lost, strict=True)))
        return self.gap.whole if self.gap else self.pauses and self.pauses.lost


@dataclass(frozen=True)
class BoilerNow:
    setup: BoilerSetup
    latest: Millis | None
    fresh: bool
    recent: pd.DataFrame  # steps with their targets; efficiencies are on the reader's basis
    standing: Standing
    shift: SpanLoss
    last_hour: Pauses | None
    probe_is_wrong: bool

    @property
    def name(self) -> str:
        return self.setup.name

    @cached_property
    def row(self) -> "pd.Series":
        return self.recent.iloc[-1]

    @property
    def status(self) -> str:
        return self.row["status"] if self.fresh else "missing"

    @property
    def notes(self) -> str:
        return self.row["notes"] if self.fresh else ""

    @property
    def may_be_firing(self) -> bool:
        return self.setup.fuel is not None and self.status != "off"

    @property
    def is_blind(self) -> bool:
        """It may be running, and its instruments give no balance."""
        return self.status in ("no_data", "missing") and not self.value("starting") > 0

    @property
    def gap(self) -> Gap | None:
        """Per hour. The last quarter of an hour says nothing once the boiler has stopped or lost its balance."""
        return self.standing.gap if self.status in ("ok", "estimated") else None

    @property
    def cycling(self) -> Pauses | None:
        return self.last_hour if self.status in ("ok", "estimated") else None

    @property
    def hourly(self) -> SpanLoss:
        pauses = self.cycling and self.cycling.per_hour()
        return SpanLoss(self.gap, pauses, bool(self.gap) and self.standing.unconfirmed)

    @property
    def loss(self) -> Part | None:
        """Per hour."""
        return self.hourly.whole

    def value(self, column: str) -> float:
        """An old figure is not passed off as the present's."""
        return float(self.row[column]) if self.fresh else math.nan


def sharing_advice(page: Page) -> list[StoredAdvice]:
    """For a past moment it is worked out again."""
    plant, store, then = page.plant, page.store, page.present
    if plant.fed_live and not page.looks_back:
        return [] if page.is_stale else standing_advice(store, page.now)
    shared = (header for header, names in boilers_by_header(plant).items() if len(names) > 1)
    decisions = (as_stored(header, decision_for(plant, store, header, then), then) for header in shared)
    return [one.advice for one in decisions if one.advice]


def alarms_now(page: Page) -> list[Alarm]:
    if not page.looks_back:
        return [alarm for alarm in active_alarms(page.store, page.now) if not alarm.shelved]
    if not_alive(page.store, page.now):
        update_history(page.plant, page.store, page.now)
    stood = alarms_between(page.store, page.present, page.present + 1)
    return sorted((one for one in stood if not one.withdrawn), key=lambda one: (one.level != "alarm", -one.start))


def trend_span(page: Page) -> Period:
    end = page.plant.calendar.ceil(page.present)
    return Period(end - max(8 * HOUR, 48 * page.plant.step), end)


def boiler_now(page: Page, name: str) -> BoilerNow:
    plant, store, present = page.plant, page.store, page.present
    setup, latest = plant.boiler(name, present), store.latest(name, present)
    recent = store.results.frame(name, trend_span(page).start, present + 1, [*_SHOWN, *gap_step_columns(setup)])
    recent[_TARGETS] = gaps(plant, store, name, recent)[_TARGETS]
    if setup.fuel and page.display.higher_value:
        recent["target_efficiency"] *= recent["efficiency_hhv"] / recent["efficiency"]
        recent["efficiency"] = recent["efficiency_hhv"]
    shift = loss_in(page, name, shift_so_far(page))
    fresh = latest is not None and not recent.empty and present - latest - plant.step <= page.stale_after
    last_hour = pauses_in(store, name, (present - HOUR - plant.step) // QUARTER * QUARTER, present + 1)
    wrong = any(span.test.time <= present for span in wrong_spans(plant, store, name, present, present + 1))
    return BoilerNow(setup, latest, fresh, recent, standing(plant, store, name, present), shift, last_hour, wrong)


def shift_so_far(page: Page) -> Period:
    return Period(page.plant.calendar.period("shift", page.present).start, page.present + 1)


def loss_in(page: Page, name: str, span: Period) -> SpanLoss:
    plant, store, start = page.plant, page.store, span.start // QUARTER * QUARTER
    sums = store.sums.read(name, start, span.end, gap_columns(plant.boiler(name, span.end - 1)))
    rows = gap_rows(plant, store, name, sums)
    doubted = unconfirmed_loss(plant, store, name, rows) is not None
    return SpanLoss(total(rows), pauses_in(store, name, start, span.end), doubted)


def beside_sharing(
    page: Page, losses: Mapping[str, SpanLoss], sharing: Part | None, end: Millis
) -> dict[str, SpanLoss]:
    """As in the reports, fuel that sharing would save is not counted again in a burner's pauses."""
    paused, found = {name: one.pauses for name, one in losses.items() if one.pauses}, dict(losses)
    cycling = {name: pauses.lost.fuel_mwh for name, pauses in paused.items()}
    for name, left in cycling_left(page.plant, page.store, end, cycling, sharing.fuel_mwh if sharing else 0.0).items():
        found[name] = found[name]._replace(pauses=paused[name]._replace(lost=paused[name].lost.times(left)))
    return found


def sharing_loss_in(page: Page, span: Period) -> Part | None:
    """As in the reports, over the quarters of an hour that have ended."""
    start, end = (time // QUARTER * QUARTER for time in span)
    return _sharing_loss(page, page.revision(end), start, end) if end > start else None


@st.cache_resource(max_entries=8, show_spinner=False)
def _sharing_loss(_page: Page, revision: str, start: Millis, end: Millis) -> Part | None:
    found = sharing_estimate(_page.plant, _page.store, start, end)
    return found and Part(math.nan, found.fuel_mwh, math.nan, found.cost)
